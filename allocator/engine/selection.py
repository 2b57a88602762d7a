"""The selection with the greatest gain is proven where CP-SAT can do that, and searched for where it cannot."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from allocator.engine.effort import Work
from allocator.engine.exact.model import CpSatModel, CpSatResult
from allocator.engine.exact.relaxation import Relaxation, with_fewest_moves
from allocator.engine.exact.symmetry import interchangeable_sets, with_symmetry_broken
from allocator.engine.exact.timing import find_minutes
from allocator.engine.heuristic.schedule import Schedule
from allocator.engine.problem import ABSENT, Floor, Ints, Mask, Problem, total
from allocator.engine.warm_start import WarmStart


class Selection(NamedTuple):
    """A selection comes with valid shifts, an upper bound on the gain, and what is proven about it."""

    shifts: Ints
    bound: int
    settled: Mask  # the paths of which no selection could gain more
    floors: tuple[Floor, ...]  # every best selection reaches them


class _PartBound(NamedTuple):
    """No selection gains more than `bound` from these paths."""

    paths: Ints
    bound: int


class _PartResult(NamedTuple):
    paths: Ints
    result: CpSatResult


def select(
    problem: Problem, gain: Ints, start: Ints, hard: Mask, work: Work, warm_start: WarmStart | None
) -> Selection:
    """Return the selection with the greatest gain that can be found.

    `start` is valid and has the required paths. `hard` marks those with which CP-SAT has failed before.
    """
    return _SelectionSearch(problem, gain, start, hard, work, warm_start).run()


class _SelectionSearch:
    def __init__(
        self, problem: Problem, gain: Ints, start: Ints, hard: Mask, work: Work, warm_start: WarmStart | None
    ) -> None:
        self._problem = problem
        self._gain = gain
        self._start = start
        self._hard = hard
        self._work = work
        self._warm_start = warm_start
        self._relaxation = Relaxation(problem, ~hard, work)
        self._first_fit = self._filled(start)
        self._part_bounds: list[_PartBound] = []
        self._solved = np.zeros(len(problem), dtype=bool)  # the paths whose part of the relaxation has a proven optimum
        self._lagrangian_costs: dict[int, Ints] = {}

    def run(self) -> Selection:
        """Take the best selection of a relaxation if minutes can be found for it.

        If not, CP-SAT gets the whole problem where that is small, and the local search does the rest.
        """
        shifts = self._filled(self._relax_and_time())
        if not self._problem.is_complete(shifts):
            shifts = self._first_fit
        selection = self._judged(shifts, self._part_bounds)
        self._work.report(self._gain_of(shifts), selection.bound)
        if selection.settled.all():
            return selection
        if self._solved.all() and self._relaxation.can_be_whole:
            selection = self._improved_exactly(selection)
        if not selection.settled.all():
            selection = self._improved_heuristically(selection)
        return selection

    def _gain_of(self, shifts: Ints) -> int:
        return total(self._gain, shifts)

    def _filled(self, shifts: Ints) -> Ints:
        return Schedule(self._problem, shifts).first_fit(np.flatnonzero(self._gain > 0)).shifts

    def _judged(self, shifts: Ints, part_bounds: list[_PartBound]) -> Selection:
        """Call each part settled in which the shifts reach the bound."""
        settled = np.zeros(len(shifts), dtype=bool)
        floors = []
        for paths, bound in part_bounds:
            if total(self._gain[paths], shifts[paths]) == bound:
                settled[paths] = True
                if bound:
                    floors.append(Floor(self._gain_among(paths), bound))
        return Selection(shifts, sum(part.bound for part in part_bounds), settled, tuple(floors))

    def _judged_as_one(self, shifts: Ints, bound: int) -> Selection:
        return self._judged(shifts, [_PartBound(np.arange(len(shifts)), bound)])

    def _gain_among(self, paths: Ints) -> Ints:
        weights = np.zeros_like(self._gain)
        weights[paths] = self._gain[paths]
        return weights

    def _relax_and_time(self) -> Ints:
        """Solve the relaxation, find minutes for its selection, and tighten it where there are none, in rounds."""
        results: dict[tuple[bytes, int], _PartResult] = {}
        shifts = self._start
        wanted = self._start
        while not results or self._relaxation.is_worth_another_round:
            tighter = {}
            for part in self._relaxation.next_round(self._problem):
                key = (part.origins.tobytes(), len(part.separations))
                tighter[key] = results.get(key) or _PartResult(part.origins, self._solve_and_bound(part))
            if any(self._solved[paths].any() and not result.proven for paths, result in tighter.values()):
                break  # tightening has made a solved part too hard
            new = [part_result for key, part_result in tighter.items() if key not in results]
            results = tighter
            if self._warm_start:
                # Each part must show its own cause for change.
                for part_result in new:
                    shifts = self._timed(shifts, self._wanting(shifts, [part_result]))
            else:
                wanted = self._wanting(np.where(shifts == ABSENT, wanted, shifts), new)
                shifts = self._timed(shifts, wanted)
        self._part_bounds = [_PartBound(paths, result.bound or 0) for paths, result in results.values()]
        return shifts

    def _wanting(self, shifts: Ints, part_results: list[_PartResult]) -> Ints:
        """Lay the parts' selections over the shifts, and note which of the parts are solved."""
        wanted = shifts.copy()
        for paths, result in part_results:
            if result.shifts is not None:
                wanted[paths] = result.shifts
            self._solved[paths] = result.proven
        return wanted

    def _timed(self, shifts: Ints, wanted: Ints) -> Ints:
        """Go from valid shifts as far towards the wanted ones as the separations allow."""
        if (wanted == shifts).all():
            return shifts
        reached = find_minutes(self._problem, shifts, wanted, self._work)
        self._relaxation.tighten(wanted, reached, self._solved)
        if self._warm_start and not self._warm_start.has_cause(self._problem, self._gain, shifts, reached):
            return shifts
        return reached

    def _solve_and_bound(self, part: Problem) -> CpSatResult:
        """Solve one part of the relaxation, or failing that give it a Lagrangian bound."""
        is_hard = bool(self._hard[part.origins].any())
        result = self._solve_part(part, is_hard)
        if result.proven or (is_hard and not self._work.effort.bounds_lower_ranks):
            return result

        from allocator.engine.bounds.lagrangian import lagrangian_bound  # loads Numba

        lagrangian = lagrangian_bound(part, self._gain[part.origins], self._work)
        # Beside a rank that is itself too hard to prove, the multipliers say little about what fits.
        if not is_hard:
            self._lagrangian_costs.update(zip(part.origins.tolist(), lagrangian.costs, strict=True))
        return replace(result, bound=min(lagrangian.bound, result.bound or 0))

    def _solve_part(self, part: Problem, is_hard: bool) -> CpSatResult:
        gain = self._gain[part.origins]
        first_fit = self._first_fit[part.origins]
        whole_gain = int(gain[part.possible].sum())
        if total(gain, first_fit) == whole_gain:
            return CpSatResult(first_fit, whole_gain, proven=True)
        if len(part) == 1:
            return CpSatResult(Schedule(part, first_fit).first_fit([0]).shifts, whole_gain, proven=True)
        if is_hard or part.size > self._work.effort.relaxation_size:
            return CpSatResult(None, whole_gain, proven=False)

        model = CpSatModel(part)
        result = model.maximise(model.selected_weight(gain), self._work, model.hint(first_fit))
        if not result.proven:
            bound = whole_gain if result.bound is None else min(whole_gain, result.bound)
            # Against a warm start, a selection without a proof is no cause for change.
            return CpSatResult(None if self._warm_start else result.shifts, bound, proven=False)
        if result.bound == total(gain, first_fit):
            return replace(result, shifts=first_fit)
        if self._warm_start and result.shifts is not None:
            return replace(result, shifts=with_fewest_moves(part, first_fit, result.shifts, self._work))
        return result

    def _improved_exactly(self, selection: Selection) -> Selection:
        result = self._solve_whole(hint=selection.shifts)
        if result.shifts is not None and self._gain_of(result.shifts) > self._gain_of(selection.shifts):
            selection = self._judged(result.shifts, self._part_bounds)
        if result.bound is not None and result.bound < selection.bound:
            selection = selection._replace(bound=result.bound)
        if result.proven and not selection.settled.all():
            return self._judged_as_one(selection.shifts, selection.bound)
        return selection

    def _solve_whole(self, hint: Ints) -> CpSatResult:
        """Give CP-SAT the problem with all its separations, and with the parts' bounds as cuts."""
        problem = self._problem
        sets = interchangeable_sets(problem, ~problem.paths["required"], [floor.weights for floor in problem.floors])
        sets = [sorted(paths, key=lambda path: -self._gain[path]) for paths in sets]
        model = CpSatModel(with_symmetry_broken(problem, sets))
        hint = hint.copy()
        for paths in sets:
            hint[paths] = sorted(hint[paths], key=lambda shift: (shift == ABSENT, shift))
            for better, worse in pairwise(paths):
                model.add_at_least([(model.selected[better], 1), (model.selected[worse], -1)], 0)
        for members, bound in self._part_bounds:
            if len(members) > 1 and bound:
                model.add_floor(Floor(-self._gain_among(members), -bound))
        return model.maximise(model.selected_weight(self._gain), self._work, model.hint(hint))

    def _improved_heuristically(self, selection: Selection) -> Selection:
        from allocator.engine.heuristic.core_search import search_growing_cores  # loads Numba

        shifts, bound, settled, _ = selection
        searched = search_growing_cores(
            self._problem, self._gain, shifts, settled, bound, self._lagrangian_costs, self._work, self._warm_start
        )
        best = max(searched, self._first_fit, key=self._gain_of)
        is_tighter_than_parts = bound < sum(part.bound for part in self._part_bounds)
        if is_tighter_than_parts and self._gain_of(best) == bound:
            return self._judged_as_one(best, bound)
        return self._judged(best, self._part_bounds)._replace(bound=bound)
