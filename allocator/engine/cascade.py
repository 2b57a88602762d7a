"""One conflict group: its ranks in turn, then placement, then the guarantees."""

from dataclasses import replace

import numpy as np

from allocator.engine.cutting import only, parts
from allocator.engine.effort import Work
from allocator.engine.placement import place
from allocator.engine.plan import Plan
from allocator.engine.precedent import Precedent
from allocator.engine.problem import ABSENT, Floor, Ints, Mask, Problem, total
from allocator.engine.repair import repaired, swaps, tidied
from allocator.engine.selection import Selection, select
from allocator.engine.solution import GroupAnswer, RankOutcome
from allocator.engine.ties import TieSearch
from allocator.engine.twins import understudies


class Cascade:
    """`start` suggests a shift for each path, and is valid for the required ones."""

    def __init__(self, group: Problem, start: Ints, work: Work, precedent: Precedent | None) -> None:
        self._group, self._start, self._work, self._precedent = group, start, work, precedent
        self._required: Mask = group.paths["required"].copy()
        self._understudies = understudies(group, start != ABSENT)
        self._lost = ~group.possible
        self._lost[list(self._understudies)] = True
        self._hard = np.zeros(len(group), dtype=bool)
        self._gaps = np.zeros(len(group), dtype=np.int64)
        self._floors: list[Floor] = []
        self._ties: list[list[int]] = []
        self._plan = Plan(group, np.where(self._required, start, ABSENT))

    def answer(self) -> GroupAnswer:
        group, paths = self._group, self._group.paths
        ranks: list[RankOutcome] = []
        for rank in np.unique(paths["rank"][~paths["required"]]):
            members = (paths["rank"] == rank) & ~paths["required"]
            bound, proven = self._decide(members & ~self._lost, paths["rank"] <= rank)
            ranks.append(RankOutcome(np.flatnonzero(members), 0, bound, proven and (not ranks or ranks[-1].proven)))
        selected = shifts = self._plan.shifts
        proven = not ranks or ranks[-1].proven
        if not proven:
            shifts = repaired(group, shifts, self._work.control)
        if (shifts[~paths["required"]] == ABSENT).all():
            # Nothing has joined, so nothing needs to move.
            shifts, placed = np.where(paths["required"], self._start, ABSENT), np.ones(len(group), dtype=bool)
        else:
            shifts, placed = place(group, shifts, self._work, self._precedent)
            shifts = shifts if placed.all() else tidied(group, shifts)
        while not proven and ((better := repaired(group, shifts, self._work.control)) != shifts).any():
            shifts, placed = tidied(group, better), np.zeros_like(placed)
        changed = (shifts == ABSENT) != (selected == ABSENT)
        ties = [tie for tie in self._ties if not changed[tie].any()] + ([] if proven else list(swaps(group, shifts)))
        tied = {path for tie in ties for path in tie}
        ties += [[path, twin] for path, twin in self._understudies.items() if twin is not None and twin in tied]
        self._work.share = 1
        ranks = [self._reckoned(outcome, shifts, changed & (shifts == ABSENT)) for outcome in ranks]
        return GroupAnswer(shifts, ranks, ties, self._gaps, placed, self._at_stake(shifts, ties))

    def _decide(self, members: Mask, reached: Mask) -> tuple[int, bool]:
        """Selects among one rank's paths. Gives the bound, and whether selection and ties are proven."""
        self._work.control.check()
        group, wishes = self._group, np.flatnonzero(members)
        start = self._plan.restore(wishes, self._start).shifts.copy()
        greedy = self._plan.fill(wishes).shifts
        if (greedy[members] != ABSENT).all():
            self._required |= members
            return total(group.paths["value"] * members, greedy), True
        bound, proven, shifts = 0, True, greedy.copy()
        stage = only(
            group.requiring(self._required).changed(floors=tuple(self._floors)),
            (reached | self._required) & ~self._lost,
        )
        for piece in parts(stage):
            at = stage.paths["origin"][piece.paths["origin"]]
            if (greedy[at][members[at]] != ABSENT).all():
                self._required[at] |= members[at]
                bound += int(piece.paths["value"][members[at]].sum())
            else:
                shifts[at], most, exact = self._decide_piece(piece, at, members[at], start[at])
                bound, proven = bound + most, proven and exact
        self._plan = Plan(group, shifts)
        self._work.reporting = proven
        return bound, proven

    def _decide_piece(self, piece: Problem, at: Ints, members: Mask, start: Ints) -> tuple[Ints, int, bool]:
        value, bids = piece.paths["value"] * members, piece.paths["bid"] * members
        shifts, bound, settled, floors = select(piece, value, start, self._hard[at], self._work, self._precedent)
        self._gaps[at[members]] = bound - total(value, shifts)
        if bids[settled].any():
            frozen, kept = _frozen(piece, shifts, settled, floors)
            second = self._highest_bids(frozen, (bids * settled)[kept], shifts[kept], ~settled[kept])
            shifts[kept], settled[kept] = second.shifts, settled[kept] & second.settled
            floors += tuple(_widened(floor, np.flatnonzero(kept), len(piece)) for floor in second.floors)
        frozen, kept = _frozen(piece, shifts, settled, floors)
        ties, complete = TieSearch(frozen, (members & settled)[kept], settled[kept], shifts[kept], self._work).ties()
        self._ties += [at[kept][tie].tolist() for tie in ties]

        tied = np.isin(at, [path for tie in self._ties for path in tie]) & settled
        self._required[at] |= ~tied & (shifts != ABSENT)
        self._lost[at] |= ~tied & (shifts == ABSENT)
        self._hard[at] |= ~settled
        for weights in (floor.weights * tied for floor in floors):
            if weights.any():
                self._floors.append(_widened(Floor(weights, total(weights, shifts)), at, len(self._group)))
        return shifts, bound, complete and bool(settled.all())

    def _highest_bids(self, problem: Problem, bids: Ints, shifts: Ints, hard: Mask) -> Selection:
        """If no minutes are found for the winners of all ties together, each tie is settled by itself."""
        work = replace(self._work, effort=self._work.effort.for_bids())
        found = select(problem, bids, shifts, hard, work, self._precedent)
        for tie in self._precedent.ties(problem) if self._precedent and not found.settled[bids > 0].all() else ():
            others_stay = problem.requiring(problem.paths["required"] | (~tie & (found.shifts != ABSENT)))
            found = found._replace(
                shifts=select(others_stay, bids * tie, found.shifts, hard, work, self._precedent).shifts
            )
        return found

    def _reckoned(self, outcome: RankOutcome, shifts: Ints, dropped: Mask) -> RankOutcome:
        paths, members, bound = self._group.paths, outcome.members, outcome.bound
        if (paths["rank"][dropped] < paths["rank"][members[0]]).any():
            # The bound counted on a higher path that the guarantees have since replaced.
            bound = int(paths["value"][members].sum())
        return RankOutcome(members, total(paths["value"][members], shifts[members]), bound, outcome.proven)

    def _at_stake(self, shifts: Ints, ties: list[list[int]]) -> Mask:
        """Paths of lower rank that a chain of conflicts joins to a tie."""
        paths, at_stake = self._group.paths, np.zeros(len(self._group), dtype=bool)
        tied = np.isin(np.arange(len(paths)), [path for tie in ties for path in tie])
        for rank in np.unique(paths["rank"][tied]):
            rivals, lower = tied & (paths["rank"] == rank), (paths["rank"] > rank) & ~paths["required"]
            if lower.any():
                below = only(self._group, rivals | lower, shifts)
                for piece in parts(below):
                    at = below.paths["origin"][piece.paths["origin"]]
                    at_stake[at] |= rivals[at].any()
        return at_stake & ~tied


def _frozen(piece: Problem, shifts: Ints, settled: Mask, floors: tuple[Floor, ...]) -> tuple[Problem, Mask]:
    """The problem of the best selections, with the paths outside a proof kept in or out as they are."""
    kept = settled | (shifts != ABSENT)
    return only(piece.requiring(piece.paths["required"] | ~settled).changed(floors=piece.floors + floors), kept), kept


def _widened(floor: Floor, at: Ints, size: int) -> Floor:
    weights = np.zeros(size, dtype=np.int64)
    weights[at] = floor.weights
    return Floor(weights, floor.least)
