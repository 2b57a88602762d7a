"""A set of trains, against the paths already given out, becomes a problem for the engine."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from allocator.domain.links import Link
from allocator.domain.vocabulary import Capacity
from allocator.engine.arrays import table
from allocator.engine.constraints import LINK_WIDTH
from allocator.engine.presolve import pruned
from allocator.engine.problem import FIXED, NEW, PATH, Ints, Mask, Problem
from allocator.rules.claims import Train
from allocator.rules.ledger import Ledger
from allocator.rules.shifts import Shifts
from allocator.rules.translation.knapsacks import Knapsacks, PathUse
from allocator.rules.translation.separations import PathSpan, separations_among


@dataclass(frozen=True, eq=False)
class Candidate:
    """A candidate is one path of the problem: a train, or related trains that count as one."""

    trains: tuple[Train, ...]
    capacity: Capacity
    window: tuple[int, int]  # the first and the last shift that it accepts
    rank: int = 0
    bid: int = 0
    required: bool = False
    target: int = 0  # the shift it would like
    standard: int = 0  # further from the target than this, it counts as displaced

    @property
    def ids(self) -> tuple[str, ...]:
        """These are the ids of the trains' requests."""
        return tuple(train.request.id for train in self.trains)

    @property
    def fee(self) -> int:
        """The fee is that of all the trains together, in cents."""
        return sum(train.request.fee_cents for train in self.trains)

    def as_one(self) -> Train:
        """Return one train that has the claims of all."""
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
    """Return the problem with one path per candidate, in their order, in the room that the ledger leaves."""
    capacities_in_use = {candidate.capacity for candidate in entries}
    allowed = []
    uses = []
    spans = []
    for path, candidate in enumerate(entries):
        train = candidate.as_one()
        free = ledger.free(train, candidate.capacity, candidate.window)
        allowed.append(_mask_of(free, candidate.window))
        if not free:
            continue
        for use in train.uses(*candidate.window, ledger.counting(candidate.capacity, capacities_in_use)):
            if free.within(use.first, use.last):
                uses.append(PathUse(path, use))
        spans += [PathSpan(span, path, *free.bounds) for span in train.spans]

    paths_by_request = _paths_by_request(entries)
    knapsacks = Knapsacks()
    knapsacks.add_pools(uses, ledger)
    for paths in paths_by_request.values():
        if len(paths) > 1:
            knapsacks.add_at_most_one({path: entries[path].window for path in paths})
    problem = Problem(
        paths=_path_records(entries),
        allowed=tuple(allowed),
        limits=knapsacks.limits(),
        terms=knapsacks.terms(),
        separations=separations_among(spans, ledger.horizon),
        links=_link_table(links, paths_by_request, ledger),
    )
    return pruned(problem)


def _path_records(candidates: Sequence[Candidate]) -> NDArray[Any]:
    paths = np.zeros(len(candidates), dtype=PATH)
    paths["origin"] = np.arange(len(candidates))
    paths["earlier"] = NEW
    paths["earliest"] = [candidate.window[0] for candidate in candidates]
    paths["rank"] = [candidate.rank for candidate in candidates]
    paths["value"] = [candidate.fee for candidate in candidates]
    paths["bid"] = [candidate.bid for candidate in candidates]
    paths["required"] = [candidate.required for candidate in candidates]
    paths["target"] = [candidate.target for candidate in candidates]
    paths["standard"] = [candidate.standard for candidate in candidates]
    paths["passenger"] = [candidate.trains[0].request.is_passenger for candidate in candidates]
    return paths


def _paths_by_request(candidates: Sequence[Candidate]) -> dict[str, list[int]]:
    """A request may stand in several paths, such as with its related ones and alone."""
    paths: dict[str, list[int]] = {}
    for path, candidate in enumerate(candidates):
        for request_id in candidate.ids:
            paths.setdefault(request_id, []).append(path)
    return paths


def _mask_of(shifts: Shifts, window: tuple[int, int]) -> Mask:
    """Unpack the bits of the shifts. An empty window gets one entry too, since the engine needs that."""
    first, last = window
    size = max(1, last - first + 1)
    packed = np.frombuffer(shifts.bits.to_bytes(size // 8 + 1, "little"), np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little").view(bool)


def _link_table(links: Iterable[Link], paths_by_request: Mapping[str, list[int]], ledger: Ledger) -> Ints:
    def ends(request_id: str) -> list[tuple[int, int]]:
        """Return the paths that stand for a request, each with the shift that it has been given already."""
        held = ledger.by_id.get(request_id)
        if held:
            return [(FIXED, ledger.paths[held].shift)]
        return [(path, 0) for path in paths_by_request.get(request_id, ())]

    rows = []
    for link in links:
        for (a, a_shift), (b, b_shift) in product(ends(link.arriving), ends(link.departing)):
            if a != b:
                rows.append((a, b, link.least_lag + a_shift - b_shift))
    return table(sorted(rows), LINK_WIDTH)
