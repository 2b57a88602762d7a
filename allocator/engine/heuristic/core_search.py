"""The local search for a selection works on a core problem: the choices whose reduced cost is small.

Few choices come near to paying their Lagrangian cost, and a search that begins with those alone gets much further.
"""

from dataclasses import replace
from math import inf

import numpy as np

from allocator.engine.decompose import subproblem
from allocator.engine.effort import Work
from allocator.engine.heuristic.local_search import MOST_PATHS_BUDGETED, improved_selection, selection_steps
from allocator.engine.heuristic.schedule import Schedule
from allocator.engine.problem import ABSENT, Ints, Mask, Problem, total
from allocator.engine.warm_start import WarmStart

# The greatest reduced cost in each stage's core, as a share of the mean gain of the profitable paths.
_MARGINS = (0.02, 0.06, 0.2)
_WEIGHT_OF_GAIN = 0.1  # beside the profit, which is near 0 for most paths


def search_growing_cores(
    problem: Problem,
    gain: Ints,
    shifts: Ints,
    settled: Mask,
    bound: int,
    lagrangian_costs: dict[int, Ints],
    work: Work,
    warm_start: WarmStart | None,
) -> Ints:
    """Improve the selection in stages, each with more choices than the last.

    Tied paths stay as they are, and settled ones that are out stay out. `lagrangian_costs` has, for some paths, what
    each shift costs at the knapsacks' multipliers.
    """
    optional = (gain > 0) & ~problem.paths["required"]
    for floor in problem.floors:
        optional &= floor.weights == 0
    undecided = optional & ~settled
    shifts = shifts.copy()
    if (shifts[undecided] != ABSENT).all():
        return shifts

    if warm_start:
        guide = _LagrangianGuide(problem, gain, {})
    else:
        guide = _LagrangianGuide(problem, gain, {path: c for path, c in lagrangian_costs.items() if undecided[path]})
        shifts = max(shifts, guide.first_fit(shifts, undecided), key=lambda option: total(gain, option))
    margins = guide.margins(undecided)
    in_play = undecided | (shifts != ABSENT)
    steps = selection_steps(int((optional & in_play).sum()), int(in_play.sum()), work) // len(margins)
    temperature = work.effort.temperature * guide.usual_gain if guide.costs else 0

    for margin in margins:
        core = guide.core(margin, shifts)
        waiting = undecided & core.possible & (shifts == ABSENT)
        gap = bound - total(gain, shifts)
        if waiting.any() and gap:
            free = waiting | (shifts != ABSENT)
            local = subproblem(core.requiring(~optional), free)
            shifts[free] = improved_selection(
                local, gain[free], shifts[free], gap, steps, work, warm_start, temperature
            )
    return shifts


class _LagrangianGuide:
    """A path's profit is its gain less the Lagrangian cost of its cheapest shift."""

    def __init__(self, problem: Problem, gain: Ints, costs: dict[int, Ints]) -> None:
        self._problem = problem
        self._gain = gain
        self.costs = costs
        self._profits = {path: int(gain[path] - cost.min()) for path, cost in costs.items()}
        profitable = [int(gain[path]) for path, profit in self._profits.items() if profit >= 0]
        self.usual_gain = sum(profitable) / len(profitable) if profitable else float(gain.max())

    def margins(self, undecided: Mask) -> tuple[float, ...]:
        """Return the margin of each stage."""
        if not self.costs:
            return (inf,)
        # Multipliers know no separations, so the last stage has every choice, unless its steps would be lost in them.
        if undecided.sum() > MOST_PATHS_BUDGETED:
            return _MARGINS
        return (*_MARGINS, inf)

    def core(self, margin: float, shifts: Ints) -> Problem:
        """Return the problem with the choices that lose no more than the margin, and those that these shifts made."""
        if margin == inf:
            return self._problem
        allowed = list(self._problem.allowed)
        for path, cost in self.costs.items():
            in_core = cost <= self._gain[path] - max(self._profits[path], 0) + int(margin * self.usual_gain)
            if shifts[path] != ABSENT:
                in_core |= cost == cost[shifts[path] - self._problem.earliest[path]]
            allowed[path] = allowed[path] & in_core
        return replace(self._problem, allowed=tuple(allowed))

    def first_fit(self, shifts: Ints, undecided: Mask) -> Ints:
        """Insert the undecided paths anew: those with costs by profit and at their cheapest shifts, then the others."""
        schedule = Schedule(self._problem, np.where(undecided, ABSENT, shifts))
        core = self.core(_MARGINS[0], schedule.shifts)
        for path in sorted(self.costs, key=lambda path: -self._profits[path] - _WEIGHT_OF_GAIN * self._gain[path]):
            if not core.allowed[path].any():
                continue
            free = schedule.free_shifts(path) & core.allowed[path]
            if free.any():
                cheapest = free & (self.costs[path] == self.costs[path][free].min())
                schedule.move(path, schedule.nearest_shift(path, cheapest))
        others = undecided.copy()
        others[list(self.costs)] = False
        if others.any():
            schedule.first_fit(self._by_efficiency(others))
        return schedule.shifts

    def _by_efficiency(self, paths: Mask) -> Ints:
        """Order the paths by gain per root of the room taken. Far above capacity, that beats gain and gain per room."""
        problem = self._problem
        knapsack, path, first, last, weight = problem.terms.T
        room_at_all_shifts = np.bincount(path, (last - first + 1) * weight / problem.limits[knapsack], len(problem))
        mean_room = room_at_all_shifts / np.diff(problem.offsets)
        order = np.argsort(-self._gain / np.sqrt(mean_room + 1e-9), kind="stable")
        return order[paths[order]]
