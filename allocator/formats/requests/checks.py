"""Checks that need all requests of a scenario at once."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from allocator.domain.days import Days
from allocator.domain.errors import suggestion
from allocator.domain.links import link_between
from allocator.domain.vocabulary import Phase
from allocator.domain.ways.unchecked import UncheckedLegs
from allocator.formats.io.findings import Findings, quoted, some_of
from allocator.formats.requests.reading import RequestRow
from allocator.formats.requests.row_ids import RowIds
from allocator.formats.rulebooks.loading import Rules


def check_together(entries: Mapping[str, RequestRow], ids: RowIds, rules: Rules, findings: Findings) -> None:
    """`ids` includes withdrawn requests, to which links lapse."""
    fresh = [entry for entry in entries.values() if entry.request.settled is None]
    _check_links(fresh, entries, ids, findings)
    _check_related(fresh, findings)
    _warn_of_unchecked_legs(fresh, rules, findings)
    undated = [entry for entry in fresh if entry.request.phase is not Phase.FIRST and entry.request.received is None]
    if undated:
        names = some_of(sorted(entry.request.id for entry in undated))
        findings.warn(f"{undated[0].file}: without `received`, these come last in their phase: {names}")


def _check_links(fresh: list[RequestRow], entries: Mapping[str, RequestRow], ids: RowIds, findings: Findings) -> None:
    for entry in fresh:
        request = entry.request
        links = [("connects_to", name) for name in request.connects_to]
        for column, name in [("turns_into", request.turns_into), *links] if request.turns_into else links:
            try:
                if name == request.id or not ids.may_hold(name):
                    hint = suggestion(name, entries.keys() - {request.id}) if len(findings.errors) < 10 else ""
                    raise ValueError(f"expected the id of another request (several are separated by commas).{hint}")
                if name in entries:
                    link_between(request, entries[name].request, column == "turns_into", 0)
            except ValueError as error:
                findings.error(f"{entry.place}, column {column}: {quoted(name)}: {error}")


def _check_related(fresh: list[RequestRow], findings: Findings) -> None:
    groups: dict[tuple[str, str], list[RequestRow]] = defaultdict(list)
    for entry in fresh:
        if entry.request.related:
            groups[entry.request.applicant, entry.request.related].append(entry)
    for (_, label), members in groups.items():
        first, taken = members[0].request, Days()
        if len(members) == 1:
            findings.warn(f"{members[0].place}: no other request of this applicant is related as {quoted(label)}")
        for entry in members:
            request, where = entry.request, f"{entry.place}, column related: {quoted(label)}"
            ends = [
                (r.route.stops[0].point, r.route.departure, r.route.stops[-1].point, r.route.arrival)
                for r in (first, request)
            ]
            if ends[0] != ends[1]:
                findings.error(f"{where}: expected the same origin, destination and times as {quoted(first.id)}")
            elif taken & request.days:
                findings.error(
                    f"{where}: expected days that do not overlap, but two run on {(taken & request.days).first}"
                )
            taken |= request.days


def _warn_of_unchecked_legs(fresh: list[RequestRow], rules: Rules, findings: Findings) -> None:
    """Between two points of the lines that the rules name, a `~` is likely to be a slip for a `>`."""
    network = rules.network
    core = {point.code for point in network.points.values() if point.is_core} or network.points.keys()
    unchecked = UncheckedLegs(network, rules.books, rules.closed_lines)
    suspects: dict[tuple[str, str], list[RequestRow]] = defaultdict(list)
    for entry in fresh:
        legs = pairwise(entry.request.route.stops)
        slips = [
            (start, end) for start, end in legs if not end.by_network and start.point in core and end.point in core
        ]
        for start, end, _, _ in unchecked.doubts(entry.request) if slips else ():
            if (start, end) in slips:
                suspects[network.name_of(start.point), network.name_of(end.point)].append(entry)
    for (origin, destination), entries in sorted(suspects.items()):
        findings.warn(
            f"{entries[0].place}: the leg {origin} ~ {destination} counts against no limit, though it may pass one. "
            f"To have it checked, write >. This concerns {some_of(sorted(entry.request.id for entry in entries))}"
        )
