"""CP-SAT finds the best minutes for a given selection."""

from dataclasses import replace
from itertools import count

import numpy as np

from allocator.engine.arrays import mask_of
from allocator.engine.constraints import Separations, ends_of
from allocator.engine.costs import CostTier
from allocator.engine.decompose import components
from allocator.engine.effort import Work
from allocator.engine.exact.model import CpSatModel, LinearSum
from allocator.engine.exact.symmetry import interchangeable_sets, ordering_separations
from allocator.engine.problem import FIXED, Ints, Mask, Problem

_MOST_LAZY_ROUNDS = 8  # after these, all separations join


def optimal_placement(problem: Problem, tiers: list[CostTier], valid: Ints, work: Work) -> Ints | None:
    """Return the shifts that are proven best, or None if that takes too much work. `valid` are shifts to start from.

    Most separations never matter, so they are lazy constraints: they join only once a result breaks them.
    """
    valid, ordering = _break_symmetry(problem, tiers, valid)
    ends = ends_of(problem.separations)
    active = np.isin(_pair_keys(problem.separations, len(problem)), _pair_keys(ordering, len(problem)))
    # Paths that have the shift they want give the solver little to do.
    displaced = valid != problem.paths["target"]
    shifts = valid.copy()
    unsolved = np.ones(len(problem), dtype=bool)
    deadline = work.solver_deadline(0.5)
    for rounds in count():
        parts = components(replace(problem, separations=np.concatenate([problem.separations[active], ordering])))
        size = max(part.size * displaced[part.origins].mean() for part in parts)
        if size > work.effort.placement_size or active.sum() > work.effort.model_size:
            break
        for part in parts:
            paths = part.origins
            if unsolved[paths].any():
                own_tiers = [tier.restricted_to(paths) for tier in tiers]
                shifts[paths], proven = solve_placement(part, own_tiers, valid[paths], work)
                if not proven:
                    return None
        broken = problem.broken_separations(shifts)
        if not broken.any():
            return shifts
        if work.solver_time > deadline:
            break
        unsolved = mask_of(len(problem), ends[broken].ravel())
        if rounds >= _MOST_LAZY_ROUNDS:
            unsolved[:] = True
        active |= unsolved[ends].all(axis=1)
    return None


def _break_symmetry(problem: Problem, tiers: list[CostTier], valid: Ints) -> tuple[Ints, Ints]:
    """Return the shifts with interchangeable paths put in order, and the separations that keep them so."""
    everyone: Mask = np.ones(len(problem), dtype=bool)
    columns = [column for tier in tiers for column in (tier.counts, tier.first, tier.last)]
    sets = interchangeable_sets(problem, everyone, columns)
    ordered = valid.copy()
    for paths in sets:
        ordered[paths] = np.sort(valid[paths])
    return ordered, ordering_separations(sets)


def _pair_keys(separations: Ints, size: int) -> Ints:
    columns = Separations(*separations.T)
    return columns.a.astype(np.int64) * size + columns.b


def solve_placement(problem: Problem, tiers: list[CostTier], valid: Ints, work: Work) -> tuple[Ints, bool]:
    """Optimise the links and then each tier in one model. Return the shifts, and whether they are proven best."""
    if len(problem) == 1 and not len(problem.links):
        options = _best_shift_per_interval(problem, tiers, 0)
        best_first = np.lexsort([tier.cost(0, options) for tier in reversed(tiers)])
        return options[best_first[:1]], True
    return _LexicographicPlacement(problem, tiers, valid, work).run()


class _LexicographicPlacement:
    """Each objective is optimised in turn, and then held at what it reached."""

    def __init__(self, problem: Problem, tiers: list[CostTier], valid: Ints, work: Work) -> None:
        self._problem = problem
        self._tiers = tiers
        self._work = work
        self._best_per_interval = [_best_shift_per_interval(problem, tiers, path) for path in range(len(problem))]
        self._model = CpSatModel(problem, timed=set(ends_of(problem.links).ravel().tolist()) - {FIXED})
        self._shifts = valid
        self._proven = True

    def run(self) -> tuple[Ints, bool]:
        if len(self._problem.links):
            self._keep_most_links()
        for tier in self._tiers:
            self._minimise(tier)
        return self._best_in_their_intervals(self._shifts), self._proven

    def _keep_most_links(self) -> None:
        kept = [(self._model.new_link_indicator(*link), 1) for link in self._problem.links.tolist()]
        if self._problem.broken_links(self._shifts).any():
            self._maximise(kept)
        self._model.add_at_least(kept, int((~self._problem.broken_links(self._shifts)).sum()))

    def _minimise(self, tier: CostTier) -> None:
        negated_cost = [(variable, -factor) for variable, factor in self._cost(tier)]
        if tier.total(self._shifts) > tier.lower_bound(self._problem):
            self._maximise(negated_cost)
        self._model.add_at_least(negated_cost, -tier.total(self._shifts))

    def _maximise(self, objective: LinearSum) -> None:
        result = self._model.maximise(objective, self._work, self._model.hint(self._shifts), time_share=0.3)
        self._proven &= result.proven
        if result.shifts is not None:
            self._shifts = min(self._shifts, self._best_in_their_intervals(result.shifts), key=self._all_costs)

    def _all_costs(self, shifts: Ints) -> list[int]:
        return [int(self._problem.broken_links(shifts).sum()), *(tier.total(shifts) for tier in self._tiers)]

    def _best_in_their_intervals(self, shifts: Ints) -> Ints:
        """Move each path of which the model knows only the interval to the best shift in it."""
        shifts = shifts.copy()
        for path, best in enumerate(self._best_per_interval):
            if path not in self._model.shift:
                _, last = self._problem.intervals_of[path]
                shifts[path] = best[np.searchsorted(last, shifts[path])]
        return shifts

    def _cost(self, tier: CostTier) -> LinearSum:
        cost: LinearSum = []
        for path in np.flatnonzero(tier.counts).tolist():
            if path in self._model.shift:
                cost += self._cost_of_timed_path(tier, path)
            else:
                cost += self._model.amount_by_interval(path, tier.cost(path, self._best_per_interval[path]))
        return cost

    def _cost_of_timed_path(self, tier: CostTier, path: int) -> LinearSum:
        model = self._model
        most = int(tier.cost(path, self._problem.shifts_of(path)).max())
        if not most:
            return []
        cost = model.new_variable(0, most)
        shift = model.shift[path]
        first, last = int(tier.first[path]), int(tier.last[path])
        if tier.by_minute:
            model.add_at_least([(cost, 1), (shift, 1)], first)
            model.add_at_least([(cost, 1), (shift, -1)], -last)
        else:
            model.add_linear([(shift, 1)], (first, last), only_if=[~cost])
        # This is implied, but it is what the linear relaxation can see.
        least_per_interval = tier.cost(path, np.clip(first, *self._problem.intervals_of[path]))
        model.add_at_least([(cost, 1), *model.amount_by_interval(path, -least_per_interval)], 0)
        return [(cost, 1)]


def _best_shift_per_interval(problem: Problem, tiers: list[CostTier], path: int) -> Ints:
    """Return the cheapest shift in each of the path's intervals, and of equals the latest."""
    shifts = problem.allowed_shifts_of(path)
    _, last = problem.intervals_of[path]
    interval = np.searchsorted(last, shifts)
    costs = [tier.cost(path, shifts) for tier in reversed(tiers)]
    order = np.lexsort([-shifts, *costs, interval])  # the last key counts most
    interval_starts = np.searchsorted(interval, np.arange(len(last)))
    return shifts[order[interval_starts]]
