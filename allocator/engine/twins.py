"""Paths that can stand in for each other. Left alone, they make a solver try every order of them."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from allocator.engine.problem import ALWAYS, Ints, Mask, Problem, table


def twins_among(problem: Problem, paths: Mask, columns: Iterable[Ints | Mask]) -> list[list[int]]:
    """Those with the same shifts, quotas and separations, no links, and the same values in these columns."""
    alike: dict[object, list[int]] = {}
    values = np.column_stack([problem.paths["earliest"], *columns]).tolist()
    for path in np.flatnonzero(paths & ~np.isin(np.arange(len(problem)), problem.links[:, :2])).tolist():
        shape = (problem.allowed[path].tobytes(), problem.terms_of[path].tobytes(), *values[path])
        alike.setdefault(shape, []).append(path)
    return [
        twins
        for twins in alike.values()
        if len(twins) > 1
        and all(np.array_equal(_neighbours(problem, a, b), _neighbours(problem, b, a)) for a, b in pairwise(twins))
    ]


def _neighbours(problem: Problem, path: int, twin: int) -> Ints:
    columns = np.delete(problem.neighbours_of[path], 1, axis=0)
    columns[0, columns[0] == twin] = -1
    return columns[:, np.lexsort(columns)]


def understudies(problem: Problem, preferred: Mask) -> dict[int, int | None]:
    """Only so many twins fit. With those that are worth most and one more, a search sees every choice and tie.

    Gives each of the others, with the twin of equal worth whose tie it shares, if there is one.
    """
    paths = problem.paths
    found: dict[int, int | None] = {}
    worth = list(zip(paths["value"].tolist(), paths["bid"].tolist(), strict=True))
    for twins in twins_among(problem, ~paths["required"], [paths["rank"]]):
        twins.sort(key=lambda path: (worth[path], preferred[path]), reverse=True)
        last = _most_that_fit(problem, twins[0])
        found |= {path: twins[last] if worth[path] == worth[twins[last]] else None for path in twins[last + 1 :]}
    return found


def _most_that_fit(problem: Problem, path: int) -> int:
    """The least sum of limits over quotas that together cover all its segments."""
    quota, first, last, weight = problem.terms_of[path]
    starts, room = problem.segments_of[path][0], problem.limits[quota] // weight
    most, since = np.zeros(len(starts) + 1, dtype=np.int64), np.searchsorted(starts, first)
    for at, start in enumerate(starts):
        most[at + 1] = (most[since] + room)[(first <= start) & (start <= last)].min(initial=len(problem))
    return int(most[-1])


def in_line(twins: list[list[int]]) -> Ints:
    """Separations by which no twin has an earlier shift than the one before it."""
    return table(((a, b, ALWAYS[0], -1, *ALWAYS, *ALWAYS) for line in twins for a, b in pairwise(line)), 8)
