"""This module finds the faults that no single cell shows: within one request, and among all of a scenario."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise

from allocator.domain.clock import DAY, HOUR, Window
from allocator.domain.days import Days
from allocator.domain.errors import suggestion
from allocator.domain.links import link_between
from allocator.domain.request import Request
from allocator.domain.vocabulary import Category, Phase
from allocator.domain.ways.unchecked import UncheckedLegs
from allocator.domain.words import euro_text
from allocator.formats.io.findings import Findings, quoted, some_of
from allocator.formats.io.sheet import Row
from allocator.formats.requests.entry import RequestEntry
from allocator.formats.requests.nights import refuse_nights
from allocator.formats.requests.related import days_later, tolerance_min, whole_run_of
from allocator.formats.requests.row_ids import RowIds
from allocator.formats.rulebooks.loading import LoadedRules

_NIGHT = Window(22 * HOUR, DAY + 6 * HOUR)  # only a train out in these hours can mean a night by `Sa/So`


def check_request(request: Request, row: Row) -> None:
    """Report the cells of a request's row that are sound each, but contradict one another."""
    if "/" in row.cells.get("days", "") and _NIGHT.overlaps_daily(request.route.departure, request.route.arrival):
        row.get("days", refuse_nights)
    if request.bid_cents and request.bid_cents <= request.fee_cents:
        row.error("bid_eur", f"expected a bid above the fee of {euro_text(request.fee_cents)}, or `declined`")
    if request.etcs is Category.REISEZUG and request.has_freight_wagons:
        row.error("etcs", "a train with freight wagons is always a Güterzug")
    if request.etcs is Category.GUETERZUG and request.is_passenger:
        row.error("etcs", "a train with passengers is always a Reisezug")
    if request.operational_stops:
        listed = {stop.point for stop in request.route.stops}
        if request.alternative:
            listed.update(stop.point for stop in request.alternative.route.stops)
        if missing := request.operational_stops - listed:
            row.error("operational_stops", f"expected points that the route lists, but {min(missing)!r} is not one")


def check_together(entries: Mapping[str, RequestEntry], ids: RowIds, rules: LoadedRules, findings: Findings) -> None:
    """Report what is wrong among the requests of a scenario. `ids` includes withdrawn ones, to which links lapse."""
    unsettled = [entry for entry in entries.values() if entry.request.earlier_offer is None]
    for entry in unsettled:
        if entry.request.turns_into:
            _check_link(entry, "turns_into", entry.request.turns_into, entries, ids, findings)
        for other_id in entry.request.connects_to:
            _check_link(entry, "connects_to", other_id, entries, ids, findings)
    _check_related(unsettled, rules, findings)
    _warn_of_unchecked_legs(unsettled, rules, findings)
    _warn_of_missing_receipt(unsettled, findings)


def _check_link(
    entry: RequestEntry,
    column: str,
    other_id: str,
    entries: Mapping[str, RequestEntry],
    ids: RowIds,
    findings: Findings,
) -> None:
    request = entry.request
    where = f"{entry.place}, column {column}: {quoted(other_id)}"
    if other_id == request.id or not ids.may_hold(other_id):
        hint = suggestion(other_id, entries.keys() - {request.id}) if findings.wants_suggestions else ""
        findings.error(f"{where}: expected the id of another request (several are separated by commas).{hint}")
    elif other_id in entries:
        try:
            link_between(request, entries[other_id].request, is_turn_round=column == "turns_into", default_min=0)
        except ValueError as error:
            findings.error(f"{where}: {error}")


def _check_related(unsettled: list[RequestEntry], rules: LoadedRules, findings: Findings) -> None:
    groups: dict[tuple[str, str], list[RequestEntry]] = defaultdict(list)
    for entry in unsettled:
        if entry.request.related:
            groups[entry.request.applicant, entry.request.related].append(entry)
    for members in groups.values():
        _check_related_group(members, rules, findings)


def _check_related_group(members: list[RequestEntry], rules: LoadedRules, findings: Findings) -> None:
    """Related requests are the same train on different days."""
    whole = whole_run_of([entry.request for entry in members], rules.books)
    label = quoted(whole.related)
    if len(members) == 1:
        findings.warn(f"{members[0].place}: no other request of this applicant is related as {label}")
    days_taken = Days()
    for entry in members:
        where = f"{entry.place}, column related: {label}"
        tolerance = tolerance_min(entry.request, rules.books)
        later = days_later(entry.request, whole, tolerance)
        if later is None:
            findings.error(
                f"{where}: expected the same origin, destination and times as {quoted(whole.id)}, "
                f"or a part of its run. The times may differ by {tolerance} min"
            )
            continue
        days = entry.request.days.moved(-later)  # as running days of the whole run
        if overlap := days_taken & days:
            findings.error(f"{where}: expected days that do not overlap, but two run on {overlap.first}")
        days_taken |= days


def _warn_of_unchecked_legs(unsettled: list[RequestEntry], rules: LoadedRules, findings: Findings) -> None:
    """Between two points of the lines that the rules name, a `~` is likely to be a slip for a `>`."""
    network = rules.network
    core = {point.code for point in network.points.values() if point.is_core} or network.points.keys()
    unchecked = UncheckedLegs(network, rules.books, rules.closed_lines)
    entries_by_leg: dict[tuple[str, str], list[RequestEntry]] = defaultdict(list)
    for entry in unsettled:
        likely_slips = [
            (start, end)
            for start, end in pairwise(entry.request.route.stops)
            if not end.by_network and start.point in core and end.point in core
        ]
        if not likely_slips:  # as for nearly all requests, which spares the search for limits
            continue
        for start, end, _, _ in unchecked.doubts(entry.request):
            if (start, end) in likely_slips:
                entries_by_leg[network.name_of(start.point), network.name_of(end.point)].append(entry)
    for (origin, destination), entries in sorted(entries_by_leg.items()):
        findings.warn(
            f"{entries[0].place}: the leg {origin} ~ {destination} counts against no limit, though it may pass one. "
            f"To have it checked, write >. This concerns {_some_ids(entries)}"
        )


def _warn_of_missing_receipt(unsettled: list[RequestEntry], findings: Findings) -> None:
    undated = [
        entry for entry in unsettled if entry.request.phase is not Phase.FIRST and entry.request.received is None
    ]
    if undated:
        findings.warn(f"{undated[0].file}: without `received`, these come last in their phase: {_some_ids(undated)}")


def _some_ids(entries: list[RequestEntry]) -> str:
    return some_of(sorted(entry.request.id for entry in entries))
