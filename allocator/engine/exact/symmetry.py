"""Symmetry breaking spares a solver from trying every order of paths that are interchangeable."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from allocator.engine.arrays import table
from allocator.engine.constraints import SEPARATION_WIDTH, Separations, ends_of, minimum_lag
from allocator.engine.problem import Ints, Mask, Problem

_PARTNER = -1  # stands for either of two paths in the separations of the other


def interchangeable_sets(problem: Problem, among: Mask, columns: Iterable[Ints | Mask]) -> list[list[int]]:
    """Find the sets of paths with the same shifts, terms and separations, no links, and equal values in the columns."""
    values = np.column_stack([problem.paths["earliest"], *columns]).tolist()
    linked = np.isin(np.arange(len(problem)), ends_of(problem.links))
    alike: dict[object, list[int]] = {}
    for path in np.flatnonzero(among & ~linked).tolist():
        key = (problem.allowed[path].tobytes(), problem.terms_of[path].tobytes(), *values[path])
        alike.setdefault(key, []).append(path)
    return [paths for paths in alike.values() if len(paths) > 1 and _are_separated_alike(problem, paths)]


def _are_separated_alike(problem: Problem, paths: list[int]) -> bool:
    return all(
        np.array_equal(_canonical_separations(problem, a, b), _canonical_separations(problem, b, a))
        for a, b in pairwise(paths)
    )


def _canonical_separations(problem: Problem, path: int, partner: int) -> Ints:
    """Return the path's separations in a form that is equal to its partner's if the two are interchangeable."""
    columns = problem.separations_of[path].copy()
    separations = Separations(*columns)
    separations.a[separations.a == partner] = _PARTNER
    separations.b[:] = 0
    return columns[:, np.lexsort(columns)]


def ordering_separations(sets: list[list[int]]) -> Ints:
    """Return the separations by which no path of a set has an earlier shift than the one before it."""
    return table((minimum_lag(a, b, 0) for paths in sets for a, b in pairwise(paths)), SEPARATION_WIDTH)


def with_symmetry_broken(problem: Problem, sets: list[list[int]]) -> Problem:
    """Return the problem in which the paths of each set must keep their order."""
    return replace(problem, separations=np.concatenate([problem.separations, ordering_separations(sets)]))


def surplus_paths(problem: Problem, preferred: Mask) -> dict[int, int | None]:
    """Find the interchangeable paths that the search can do without.

    Only so many of a set fit. With that many of the most valuable and one more, a search sees every choice and tie.
    Each of the others is mapped to the searched path of equal worth whose tie it shares, or to None.
    """
    worth = list(zip(problem.paths["value"].tolist(), problem.paths["bid"].tolist(), strict=True))
    surplus: dict[int, int | None] = {}
    for paths in interchangeable_sets(problem, ~problem.paths["required"], [problem.paths["rank"]]):
        paths.sort(key=lambda path: (worth[path], preferred[path]), reverse=True)
        searched = _most_that_fit(problem, paths[0]) + 1
        for path in paths[searched:]:
            last_searched = paths[searched - 1]
            surplus[path] = last_searched if worth[path] == worth[last_searched] else None
    return surplus


def _most_that_fit(problem: Problem, path: int) -> int:
    """Bound the copies of a path that fit, by the least room in knapsacks that together cover all its intervals."""
    knapsack, first, last, weight = problem.terms_of[path]
    starts, _ = problem.intervals_of[path]
    room = problem.limits[knapsack] // weight
    first_interval = np.searchsorted(starts, first)
    # By dynamic programming, most[n] is the bound for the first n intervals.
    most = np.zeros(len(starts) + 1, dtype=np.int64)
    for interval, start in enumerate(starts):
        covers = (first <= start) & (start <= last)
        most[interval + 1] = (most[first_interval] + room)[covers].min(initial=len(problem))
    return int(most[-1])
