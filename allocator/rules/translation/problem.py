"""Puts a set of trains, against the paths already given out, into the engine's terms."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from allocator.domain.links import Link
from allocator.domain.vocabulary import Capacity
from allocator.engine.cutting import binding_columns, pruned
from allocator.engine.problem import FIXED, NEW, PATH, Ints, Mask, Problem, table
from allocator.rules.claims import Pool, Train, Use
from allocator.rules.ledger import Ledger
from allocator.rules.shifts import Shifts
from allocator.rules.translation.separations import PathSpan, separations_among


@dataclass(frozen=True, eq=False)
class Candidate:
    """One path of the problem: a train, or related trains that count as one."""

    trains: tuple[Train, ...]
    capacity: Capacity
    window: tuple[int, int]
    rank: int = 0
    bid: int = 0
    required: bool = False
    target: int = 0
    standard: int = 0

    @property
    def ids(self) -> tuple[str, ...]:
        return tuple(train.request.id for train in self.trains)

    @property
    def fee(self) -> int:
        return sum(train.request.fee_cents for train in self.trains)

    def as_one(self) -> Train:
        first, *others = self.trains
        if not others:
            return first
        whole = Train(first.request, first.terms, first.horizon)
        for train in self.trains:
            whole.counts += train.counts
            whole.spans += train.spans
            whole.bars += train.bars
        return whole


def problem_of(entries: Sequence[Candidate], ledger: Ledger, links: Iterable[Link]) -> Problem:
    trains = [entry.as_one() for entry in entries]
    free = [ledger.free(train, entry.capacity, entry.window) for entry, train in zip(entries, trains, strict=True)]
    paths = [
        (at, NEW, e.window[0], e.rank, e.fee, e.bid, e.required, e.target, e.standard, train.request.is_passenger)
        for at, (e, train) in enumerate(zip(entries, trains, strict=True))
    ]
    positions: dict[str, list[int]] = {}
    for path, entry in enumerate(entries):
        for name in entry.ids:
            positions.setdefault(name, []).append(path)
    limits, terms = _quotas(entries, trains, free, ledger)
    for twins in (twins for twins in positions.values() if len(twins) > 1):
        terms.append(table(((len(limits), path, *entries[path].window, 1) for path in twins), 5))
        limits.append(1)
    spans = [
        PathSpan(span, path, *shifts.bounds)
        for path, (train, shifts) in enumerate(zip(trains, free, strict=True))
        for span in (train.spans if shifts else ())
    ]
    return pruned(
        Problem(
            paths=np.array(paths, dtype=PATH),
            allowed=tuple(_flags(shifts, entry.window) for shifts, entry in zip(free, entries, strict=True)),
            limits=np.array(limits, dtype=np.int64),
            terms=np.concatenate([table([], 5), *terms]),
            separations=separations_among(spans, ledger.horizon),
            links=table(sorted(_links(links, positions, ledger)), 3),
        )
    )


def _flags(shifts: Shifts, window: tuple[int, int]) -> Mask:
    size = max(1, window[1] - window[0] + 1)
    packed = np.frombuffer(shifts.bits.to_bytes(size // 8 + 1, "little"), np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little").view(bool)


def _quotas(
    entries: Sequence[Candidate], trains: list[Train], free: list[Shifts], ledger: Ledger
) -> tuple[list[int], list[Ints]]:
    """One quota per pool, cell and date, less those that others imply."""
    in_use = {entry.capacity for entry in entries}
    cells: dict[tuple[Pool, int], list[tuple[int, Use]]] = {}
    for path, (entry, train, shifts) in enumerate(zip(entries, trains, free, strict=True)):
        for use in train.uses(*entry.window, ledger.counting(entry.capacity, in_use)) if shifts else ():
            if shifts.within(use.first, use.last):
                cells.setdefault(use[:2], []).append((path, use))
    limits: list[int] = []
    terms = []
    for (pool, cell), members in sorted(cells.items(), key=lambda item: (item[0][0].id, item[0][0].scope, item[0][1])):
        spare = ledger.spare(pool)[cell]
        if len(members) > 1 and sum(use.weight for _, use in members) > spare.min():
            ranges = table(((path, use.first, use.last, use.weight) for path, use in members), 4)
            dates = ledger.horizon.flags(use.dates for _, use in members)
            binding = binding_columns(dates, ranges[:, 3], spare)
            quota, member = np.nonzero(dates[:, binding].T)
            terms.append(np.column_stack([quota + len(limits), ranges[member]]))
            limits += spare[binding].tolist()
    return limits, terms


def _links(links: Iterable[Link], positions: Mapping[str, list[int]], ledger: Ledger) -> list[tuple[int, int, int]]:
    def ends(name: str) -> list[tuple[int, int]]:
        held = ledger.by_id.get(name)
        return [(FIXED, ledger.paths[held].shift)] if held else [(path, 0) for path in positions.get(name, ())]

    return [
        (a, b, link.least_lag + shift_a - shift_b)
        for link in links
        for a, shift_a in ends(link.arriving)
        for b, shift_b in ends(link.departing)
        if a != b
    ]
