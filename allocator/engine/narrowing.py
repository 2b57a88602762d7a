"""Where the local search for a selection starts, and which choices it is given."""

from dataclasses import replace
from math import inf

import numpy as np

from allocator.engine.cutting import only
from allocator.engine.effort import Work
from allocator.engine.local_search import MOST_PATHS_PAID, better_selection, selection_steps
from allocator.engine.plan import Plan
from allocator.engine.precedent import Precedent
from allocator.engine.problem import ABSENT, Ints, Mask, Problem, total

# What a choice may lose at the quotas' prices in each stage, as a share of the mean gain of the profitable paths.
_MARGINS = (0.02, 0.06, 0.2)
_WEIGHT_OF_GAIN = 0.1  # beside the profit, which is near 0 for most paths


def searched(
    problem: Problem,
    gain: Ints,
    shifts: Ints,
    settled: Mask,
    bound: int,
    tolls: dict[int, Ints],
    work: Work,
    precedent: Precedent | None,
) -> Ints:
    """Decides all but the tied paths, and those that the best selection of their part left out.

    `tolls` has, for some paths, what each shift costs at the quotas' prices. Few choices come near to paying for that,
    and a search that begins with those alone gets much further.
    """
    optional = (gain > 0) & ~problem.paths["required"]
    for floor in problem.floors:
        optional &= floor.weights == 0
    undecided, shifts = optional & ~settled, shifts.copy()
    if (shifts[undecided] != ABSENT).all():
        return shifts
    guide = _Guide(problem, gain, {} if precedent else {path: toll for path, toll in tolls.items() if undecided[path]})
    if not precedent:
        shifts = max((shifts, guide.start(shifts, undecided)), key=lambda option: total(gain, option))
    margins, present = _margins(guide, undecided), undecided | (shifts != ABSENT)
    steps = selection_steps(int((optional & present).sum()), int(present.sum()), work)
    temperature = work.effort.warmth * guide.usual_gain if guide.tolls else 0
    for margin in margins:
        narrowed = guide.narrowed(margin, shifts)
        waiting, gap = undecided & narrowed.possible & (shifts == ABSENT), bound - total(gain, shifts)
        if waiting.any() and gap:
            free = waiting | (shifts != ABSENT)
            local = only(narrowed.requiring(~optional), free)
            shifts[free] = better_selection(
                local, gain[free], shifts[free], gap, steps // len(margins), work, precedent, temperature
            )
    return shifts


def _margins(guide: "_Guide", undecided: Mask) -> tuple[float, ...]:
    """Prices know no separations, so the last stage has every choice, unless its steps would be lost among them."""
    if not guide.tolls:
        return (inf,)
    return _MARGINS if undecided.sum() > MOST_PATHS_PAID else (*_MARGINS, inf)


class _Guide:
    def __init__(self, problem: Problem, gain: Ints, tolls: dict[int, Ints]) -> None:
        self._problem, self._gain, self.tolls = problem, gain, tolls
        self._profits = {path: int(gain[path] - toll.min()) for path, toll in tolls.items()}
        paying = [int(gain[path]) for path, profit in self._profits.items() if profit >= 0]
        self.usual_gain = sum(paying) / len(paying) if paying else float(gain.max())

    def narrowed(self, margin: float, shifts: Ints) -> Problem:
        """With the choices that lose no more than the margin, and those that these shifts have made."""
        allowed = list(self._problem.allowed)
        for path, toll in self.tolls.items() if margin < inf else ():
            near = toll <= self._gain[path] - max(self._profits[path], 0) + int(margin * self.usual_gain)
            if shifts[path] != ABSENT:
                near |= toll == toll[shifts[path] - self._problem.earliest[path]]
            allowed[path] = allowed[path] & near
        return replace(self._problem, allowed=tuple(allowed)) if margin < inf else self._problem

    def start(self, shifts: Ints, undecided: Mask) -> Ints:
        """First fit for the undecided: those with tolls by profit and at their cheapest shifts, then the others."""
        plan = Plan(self._problem, np.where(undecided, ABSENT, shifts))
        narrowed = self.narrowed(_MARGINS[0], plan.shifts)
        for path in sorted(self.tolls, key=lambda path: -self._profits[path] - _WEIGHT_OF_GAIN * self._gain[path]):
            if narrowed.allowed[path].any() and (free := plan.free(path) & narrowed.allowed[path]).any():
                plan.move(path, plan.nearest(path, free & (self.tolls[path] == self.tolls[path][free].min())))
        others = undecided.copy()
        others[list(self.tolls)] = False
        return plan.fill(self._by_yield(others) if others.any() else ()).shifts

    def _by_yield(self, paths: Mask) -> Ints:
        """Between the order of gain and that of gain per room taken. It beats both far above capacity."""
        problem = self._problem
        quota, path, first, last, weight = problem.terms.T
        room = np.bincount(path, (last - first + 1) * weight / problem.limits[quota], len(problem))
        order = np.argsort(-self._gain / np.sqrt(room / np.diff(problem.offsets) + 1e-9), kind="stable")
        return order[paths[order]]
