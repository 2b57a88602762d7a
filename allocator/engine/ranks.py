"""One conflict group is solved lexicographically: its ranks in turn, then the placement, then the guarantees."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocator.engine.arrays import mask_of
from allocator.engine.decompose import components_with_origins, subproblem
from allocator.engine.effort import Work
from allocator.engine.exact.symmetry import surplus_paths
from allocator.engine.heuristic.repair import equal_swaps, pulled_to_targets, repaired
from allocator.engine.heuristic.schedule import Schedule
from allocator.engine.placement import place
from allocator.engine.problem import ABSENT, Floor, Ints, Mask, Problem, total
from allocator.engine.selection import Selection, select
from allocator.engine.solution import GroupAnswer, RankOutcome
from allocator.engine.ties import TieSearch
from allocator.engine.warm_start import WarmStart


class _Decision(NamedTuple):
    shifts: Ints
    bound: int
    proven: bool  # the selection and its ties


class LexicographicSearch:
    """This search maximises the value of each rank in turn, while the higher ranks keep theirs but may move.

    `start` suggests a shift for each path, and is valid for the required ones.
    """

    def __init__(self, group: Problem, start: Ints, work: Work, warm_start: WarmStart | None) -> None:
        self._group = group
        self._start = start
        self._work = work
        self._warm_start = warm_start
        self._surplus = surplus_paths(group, preferred=start != ABSENT)
        # The ranks decided so far leave each path required, lost, or tied. Floors hold the value of the tied ones.
        self._required: Mask = group.paths["required"].copy()
        self._lost = ~group.possible | mask_of(len(group), list(self._surplus))
        self._ties: list[list[int]] = []
        self._floors: list[Floor] = []
        self._hard = np.zeros(len(group), dtype=bool)  # CP-SAT has failed on these paths
        self._gaps = np.zeros(len(group), dtype=np.int64)
        self._schedule = Schedule(group, np.where(self._required, start, ABSENT))

    def run(self) -> GroupAnswer:
        """Decide all ranks, place the selected paths, and return the group's answer."""
        outcomes = self._decide_ranks()
        proven = all(outcome.proven for outcome in outcomes)
        selected = self._schedule.shifts
        shifts, placed = self._place_and_repair(selected, proven)
        changed_by_repair = (shifts == ABSENT) != (selected == ABSENT)
        ties = self._final_ties(shifts, changed_by_repair, proven)
        self._work.share = 1
        dropped = changed_by_repair & (shifts == ABSENT)
        outcomes = [self._final_outcome(outcome, shifts, dropped) for outcome in outcomes]
        return GroupAnswer(shifts, outcomes, ties, self._gaps, placed, _at_stake(self._group, shifts, ties))

    def _decide_ranks(self) -> list[RankOutcome]:
        """Decide the ranks from the highest down. Their values stay 0 until the repair is done."""
        ranks = self._group.paths["rank"]
        optional = ~self._group.paths["required"]
        outcomes = []
        proven = True
        for rank in np.unique(ranks[optional]):
            members = optional & (ranks == rank)
            decision = self._decide_rank(members & ~self._lost, reached=ranks <= rank)
            proven = proven and decision.proven
            outcomes.append(RankOutcome(np.flatnonzero(members), value=0, bound=decision.bound, proven=proven))
        return outcomes

    def _decide_rank(self, members: Mask, reached: Mask) -> _Decision:
        """Select among one rank's paths. `reached` marks those of this rank and of all higher ones."""
        self._work.control.check()
        group = self._group
        candidates = np.flatnonzero(members)
        start = self._schedule.restore(candidates, self._start).shifts.copy()
        first_fit = self._schedule.first_fit(candidates).shifts
        if (first_fit[members] != ABSENT).all():
            self._required |= members
            return _Decision(first_fit, int(group.paths["value"][members].sum()), proven=True)

        so_far = group.requiring(self._required).with_floors(tuple(self._floors))
        in_play = subproblem(so_far, (reached | self._required) & ~self._lost)
        shifts = first_fit.copy()
        bound = 0
        proven = True
        for component, paths in components_with_origins(in_play):
            own = members[paths]
            if (first_fit[paths][own] != ABSENT).all():
                self._required[paths] |= own
                bound += int(component.paths["value"][own].sum())
            else:
                decision = self._decide_component(component, paths, own, start[paths])
                shifts[paths] = decision.shifts
                bound += decision.bound
                proven = proven and decision.proven
        self._schedule = Schedule(group, shifts)
        self._work.reporting = proven
        return _Decision(shifts, bound, proven)

    def _decide_component(self, component: Problem, paths: Ints, members: Mask, start: Ints) -> _Decision:
        """Select by value, then by bids, and find the ties. `paths` are the component's positions in the group."""
        value = component.paths["value"] * members
        selection = select(component, value, start, self._hard[paths], self._work, self._warm_start)
        self._gaps[paths[members]] = selection.bound - total(value, selection.shifts)
        bids = component.paths["bid"] * (members & selection.settled)
        if bids.any():
            selection = self._refined_by_bids(component, selection, bids)

        best, kept = _best_selections(component, selection)
        settled = selection.settled
        search = TieSearch(best, (members & settled)[kept], settled[kept], selection.shifts[kept], self._work)
        ties, all_ties_found = search.run()
        self._ties += [paths[kept][tie].tolist() for tie in ties]
        self._bind_lower_ranks(paths, selection)
        return _Decision(selection.shifts, selection.bound, all_ties_found and bool(settled.all()))

    def _refined_by_bids(self, component: Problem, by_value: Selection, bids: Ints) -> Selection:
        """Among the selections of the best value, take the one with the highest bids."""
        best, kept = _best_selections(component, by_value)
        by_bids = self._highest_bids(best, bids[kept], by_value.shifts[kept], hard=~by_value.settled[kept])
        shifts = by_value.shifts.copy()
        shifts[kept] = by_bids.shifts
        settled = by_value.settled.copy()
        settled[kept] &= by_bids.settled
        floors = tuple(_widened(floor, np.flatnonzero(kept), len(component)) for floor in by_bids.floors)
        return Selection(shifts, by_value.bound, settled, by_value.floors + floors)

    def _highest_bids(self, problem: Problem, bids: Ints, start: Ints, hard: Mask) -> Selection:
        work = replace(self._work, effort=self._work.effort.for_bids())
        together = select(problem, bids, start, hard, work, self._warm_start)
        if not self._warm_start or together.settled[bids > 0].all():
            return together
        # No minutes were found for the winners of all ties together, so each tie is settled by itself.
        shifts = together.shifts
        for tie in self._warm_start.ties(problem):
            others_stay = problem.requiring(problem.paths["required"] | (~tie & (shifts != ABSENT)))
            shifts = select(others_stay, bids * tie, shifts, hard, work, self._warm_start).shifts
        return together._replace(shifts=shifts)

    def _bind_lower_ranks(self, paths: Ints, selection: Selection) -> None:
        """Fix each path as in or out, except the tied ones: a lower rank may choose among those at equal value."""
        tied = _members_of(self._ties, len(self._group))[paths] & selection.settled
        selected = selection.shifts != ABSENT
        self._required[paths] |= ~tied & selected
        self._lost[paths] |= ~tied & ~selected
        self._hard[paths] |= ~selection.settled
        for floor in selection.floors:
            weights = floor.weights * tied
            if weights.any():
                among_tied = Floor(weights, total(weights, selection.shifts))
                self._floors.append(_widened(among_tied, paths, len(self._group)))

    def _place_and_repair(self, shifts: Ints, proven: bool) -> tuple[Ints, Mask]:
        """Place the selection. One that is not proven is repaired before, and after until nothing changes."""
        if proven:
            return self._place(shifts)
        group = self._group
        shifts, placed = self._place(repaired(group, shifts, self._work.control))
        while True:
            better = repaired(group, shifts, self._work.control)
            if (better == shifts).all():
                return shifts, placed
            shifts = pulled_to_targets(group, better)
            placed = np.zeros_like(placed)

    def _place(self, shifts: Ints) -> tuple[Ints, Mask]:
        group = self._group
        required = group.paths["required"]
        if (shifts[~required] == ABSENT).all():
            # Nothing has joined, so nothing needs to move.
            return np.where(required, self._start, ABSENT), np.ones(len(group), dtype=bool)
        shifts, placed = place(group, shifts, self._work, self._warm_start)
        if not placed.all():
            shifts = pulled_to_targets(group, shifts)
        return shifts, placed

    def _final_ties(self, shifts: Ints, changed_by_repair: Mask, proven: bool) -> list[list[int]]:
        ties = [tie for tie in self._ties if not changed_by_repair[tie].any()]
        if not proven:
            ties += equal_swaps(self._group, shifts)
        tied = _members_of(ties, len(self._group))
        for path, equal in self._surplus.items():
            if equal is not None and tied[equal]:
                ties.append([path, equal])
        return ties

    def _final_outcome(self, outcome: RankOutcome, shifts: Ints, dropped: Mask) -> RankOutcome:
        ranks = self._group.paths["rank"]
        values = self._group.paths["value"][outcome.members]
        outcome = outcome._replace(value=total(values, shifts[outcome.members]))
        if (ranks[dropped] < ranks[outcome.members[0]]).any():
            # The bound counted on a higher path that the repair has since replaced.
            outcome = outcome._replace(bound=int(values.sum()))
        return outcome


def _at_stake(group: Problem, shifts: Ints, ties: list[list[int]]) -> Mask:
    """Mark the paths of lower rank that a chain of conflicts joins to a tie."""
    ranks = group.paths["rank"]
    tied = _members_of(ties, len(group))
    at_stake = np.zeros(len(group), dtype=bool)
    for rank in np.unique(ranks[tied]):
        rivals = tied & (ranks == rank)
        lower = (ranks > rank) & ~group.paths["required"]
        if lower.any():
            for _, paths in components_with_origins(subproblem(group, rivals | lower, shifts)):
                at_stake[paths] |= rivals[paths].any()
    return at_stake & ~tied


def _members_of(ties: list[list[int]], size: int) -> Mask:
    return mask_of(size, [path for tie in ties for path in tie])


def _best_selections(problem: Problem, selection: Selection) -> tuple[Problem, Mask]:
    """Return the subproblem that admits only selections as good as this one, and mark the paths that it has.

    Paths outside the proof stay in or out as they are.
    """
    kept = selection.settled | (selection.shifts != ABSENT)
    required = problem.paths["required"] | ~selection.settled
    bound_to_best = problem.requiring(required).with_floors(problem.floors + selection.floors)
    return subproblem(bound_to_best, kept), kept


def _widened(floor: Floor, origins: Ints, size: int) -> Floor:
    """Carry a subproblem's floor over to the larger problem."""
    weights = np.zeros(size, dtype=np.int64)
    weights[origins] = floor.weights
    return Floor(weights, floor.least)
