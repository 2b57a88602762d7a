"""Paths that can stand in for each other. Left alone, they make a solver try every order of them."""

from itertools import pairwise

import numpy as np

from allocator.engine.costs import Tier
from allocator.engine.problem import ABSENT, ALWAYS, Ints, Mask, Problem, table


def _alike(problem: Problem, paths: Mask, *columns: Ints) -> list[list[int]]:
    """Those with the same shifts and quotas, and the same values in these columns."""
    found: dict[object, list[int]] = {}
    for path in np.flatnonzero(paths).tolist():
        shape = (problem.earliest[path], problem.allowed[path].tobytes(), problem.terms_of[path].tobytes())
        found.setdefault((*shape, *(int(column[path]) for column in columns)), []).append(path)
    return [twins for twins in found.values() if len(twins) > 1]


def surplus(problem: Problem, gain: Ints, selected: Ints) -> Mask:
    """Without separations, only so many alike paths fit, and those that gain most are as good as any. The others."""
    free, spare = ~problem.paths["required"] & (selected == ABSENT), np.zeros(len(problem), dtype=bool)
    for floor in problem.floors:
        free &= floor.weights == 0
    for twins in _alike(problem, free) if not len(problem.separations) else ():
        spare[sorted(twins, key=lambda path: -gain[path])[_most_that_fit(problem, twins[0]) :]] = True
    return spare


def _most_that_fit(problem: Problem, path: int) -> int:
    """The least sum of limits over quotas that together cover all its segments."""
    quota, first, last, weight = problem.terms_of[path]
    starts, room = problem.segments_of[path][0], problem.limits[quota] // weight
    most, since = np.zeros(len(starts) + 1, dtype=np.int64), np.searchsorted(starts, first)
    for at, start in enumerate(starts):
        most[at + 1] = (most[since] + room)[(first <= start) & (start <= last)].min(initial=len(problem))
    return int(most[-1])


def in_line(problem: Problem, tiers: list[Tier], shifts: Ints) -> tuple[Ints, Ints]:
    """Separations that keep interchangeable paths in their order, and the shifts exchanged so as to keep them."""
    columns = [column for tier in tiers for column in (tier.counts, tier.first, tier.last)]
    unlinked, rows, shifts = ~np.isin(np.arange(len(problem)), problem.links[:, :2]), [], shifts.copy()
    for twins in _alike(problem, unlinked, *columns):
        if all(_neighbours(problem, a, b) == _neighbours(problem, b, a) for a, b in pairwise(twins)):
            rows += [(a, b, ALWAYS[0], -1, *ALWAYS, *ALWAYS) for a, b in pairwise(twins)]
            shifts[twins] = np.sort(shifts[twins])
    return table(rows, 8), shifts


def _neighbours(problem: Problem, path: int, twin: int) -> list[list[int]]:
    return sorted([-1 if other == twin else other, *rest] for other, _, *rest in problem.neighbours_of[path].T.tolist())
