"""What-ifs beside their base: changes, key figures, and how far to trust a difference."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from allocator.domain.allocation import Allocation
from allocator.domain.vocabulary import TrafficType
from allocator.domain.words import counted, euro_text, euros
from allocator.formats.io.table_out import Table
from allocator.report.changes import Answer, Change, answers, changes_between
from allocator.report.figures import EVERYTHING, Figures, Scope, figures_of, path_fee_cents, train_days
from allocator.report.summary import headline

FIGURES = {
    "requests": "Requests",
    "paths": "Paths",
    "auction": "In auction",
    "rejected": "Rejected",
    "implausible": "Implausible",
    "borrowed": "Borrowed paths",
    "train_days": "Train-days",
    "fees_eur": "Fees (€)",
    "shifted": "Shifted paths",
    "extended": "Beyond standard tolerance",
    "mean_shift_min": "Mean shift (min)",
}
"""Attributes of `Figures`, and what a reader calls them."""
_SIDE_COLUMNS = ("status", "shift_min", "capacity", "train_days", "fees_eur", "track", "route")


def changes_table(base: Allocation, others: Sequence[Allocation]) -> Table:
    paired = [f"{column}_{side}" for column in _SIDE_COLUMNS for side in ("before", "after")]
    rows = []
    for other in others:
        for change in changes_between(base, other):
            request, offer = change.latest
            head = (other.scenario.name, request.id, change.kind.value, request.applicant, request.type.value)
            sides = [cell for pair in zip(_side(change.before), _side(change.after), strict=True) for cell in pair]
            rows.append((*head, " ".join(change.differs), *sides, offer.reason if change.after else ""))
    return Table(("scenario", "id", "change", "applicant", "type", "differs", *paired, "reason"), rows)


def _side(answer: Answer | None) -> tuple[str | int | Decimal | None, ...]:
    if answer is None:
        return (None,) * len(_SIDE_COLUMNS)
    request, offer = answer
    capacity = offer.capacity.value if offer.capacity else ""
    amounts = train_days(request, offer), euros(path_fee_cents(request, offer))
    return offer.status.value, offer.shift, capacity, *amounts, offer.track, str(offer.route or request.route)


def key_figures_table(base: Allocation, others: Sequence[Allocation]) -> Table:
    """A row for each figure of each scope, and a column for each scenario."""
    runs = [base, *others]
    figures = [figures_of(run) for run in runs]
    rows = [
        (*scope, figure, *(getattr(of_run[scope], figure) for of_run in figures))
        for scope in scopes_of(figures)
        for figure in FIGURES
    ]
    return Table(tuple(distinct_names(["by", "name", "figure", *(run.scenario.name for run in runs)])), rows)


def scopes_of(figures: Sequence[dict[Scope, Figures]]) -> list[Scope]:
    found = {scope for of_run in figures for scope in of_run}
    types = [("type", traffic.value) for traffic in TrafficType if ("type", traffic) in found]
    return [EVERYTHING, *types, *sorted(scope for scope in found if scope[0] == "applicant")]


def distinct_names(names: Sequence[str]) -> list[str]:
    labels: list[str] = []
    for name in names:
        label, copies = name, 1
        while label in labels:
            copies += 1
            label = f"{name} ({copies})"
        labels.append(label)
    return labels


def caveats(base: Allocation, others: Sequence[Allocation]) -> list[str]:
    return [
        f"{other.scenario.name}: {text}"
        for other in others
        for text in caveats_of(base, other, changes_between(base, other))
    ]


def caveats_of(base: Allocation, other: Allocation, changes: Sequence[Change]) -> Iterator[str]:
    old, new = base.scenario, other.scenario
    if (old.first_day, old.last_day) != (new.first_day, new.last_day):
        yield "Its period differs from the base's, so train-days and fees do not compare like with like."
    if base.proven and other.proven:
        return
    changed = {change.latest.request.id for change in changes}
    before, after = answers(base), answers(other)
    touched = [doubt for doubt in _doubts(base, other) if not changed.isdisjoint(doubt.members)]
    small = [
        f"{euros(difference):+,} € against {euro_text(max(doubt.gaps))} at {'; '.join(sorted(doubt.places))}."
        for doubt in touched
        if abs(difference := _fees(after, doubt.members) - _fees(before, doubt.members)) < max(doubt.gaps)
    ]
    if small:
        yield (
            f"In {counted(len(small), 'unproven group')} the difference in fees is smaller than the gap, so a longer "
            f"search could enlarge it, remove it or turn it round: {' '.join(small)}"
        )
    if touched and (new.base is None or new.base.input_hash != old.input_hash):
        yield (
            "It did not start from this base's allocation, so where a group is not proven, "
            "a difference may come from the search and not from the scenario."
        )


@dataclass
class _Doubt:
    """Unproven groups that share requests. A change can split or join groups, so they do not pair one to one."""

    members: set[str]
    places: set[str]
    gaps: list[int] = field(default_factory=lambda: [0, 0])  # cents, in the base and in the what-if


def _doubts(base: Allocation, other: Allocation) -> list[_Doubt]:
    doubts: list[_Doubt] = []
    for side, run in enumerate((base, other)):
        for group in run.groups:
            if group.proven:
                continue
            joined = _Doubt(set(group.members), {group.place})
            joined.gaps[side] = headline(group).bound_cents - headline(group).fees_cents
            for doubt in [doubt for doubt in doubts if not doubt.members.isdisjoint(group.members)]:
                doubts.remove(doubt)
                joined.members |= doubt.members
                joined.places |= doubt.places
                joined.gaps = [a + b for a, b in zip(joined.gaps, doubt.gaps, strict=True)]
            doubts.append(joined)
    return doubts


def _fees(by_id: dict[str, Answer], members: set[str]) -> int:
    return sum(path_fee_cents(*by_id[member]) for member in members if member in by_id)
