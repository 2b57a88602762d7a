"""Decomposition makes smaller problems from a larger one: for some of its paths, or for its independent parts.

In each smaller problem, `origins` gives the paths' positions in the larger one.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from allocator.engine.arrays import Ints, Mask, component_labels, positions_among_kept, positions_by_key, rows_of
from allocator.engine.constraints import (
    ABSENT,
    FIXED,
    KnapsackTerms,
    Links,
    Separations,
    barred_ranges,
    both_ways,
    ends_of,
)
from allocator.engine.presolve import pruned, without_ranges
from allocator.engine.problem import Floor, Problem

# An absent path has the code 0. The sum of two codes tells which they were, so one pass sorts millions of separations.
_FREE = 3
_PINNED = 1


def subproblem(problem: Problem, free: Mask, others: Ints | None = None) -> Problem:
    """Return the problem of the `free` paths, while the others are pinned to the shifts given or are absent."""
    pinned_shifts = problem.all_absent() if others is None else np.where(free, ABSENT, others)
    pinned = pinned_shifts != ABSENT
    position = np.append(positions_among_kept(free), FIXED)  # FIXED is the index of the last entry

    paths = problem.paths[free]
    paths["origin"] = np.flatnonzero(free)
    terms = rows_of(problem.terms, free[KnapsackTerms(*problem.terms.T).path])
    _renumber(position, KnapsackTerms(*terms.T).path)
    limits = problem.limits
    if pinned.any():
        limits = limits - problem.loads(pinned_shifts)

    among_free, from_pinned = _split_separations(problem, free, pinned)
    _renumber(position, *ends_of(among_free).T)
    allowed = without_ranges(
        [problem.allowed[path] for path in paths["origin"]],
        paths["earliest"],
        position[Separations(*from_pinned.T).b],
        *barred_ranges(from_pinned.T, pinned_shifts),
    )

    links = _links_of_free(problem, free, pinned_shifts, position)
    floors = tuple(
        Floor(floor.weights[free], floor.least - int(floor.weights[pinned].sum()))
        for floor in problem.floors
        if floor.weights[free].any()
    )
    return pruned(Problem(paths, allowed, limits, terms, among_free, links, floors))


def placement_problem(problem: Problem, selected: Mask) -> Problem:
    """Return the problem of finding shifts for exactly the selected paths."""
    return subproblem(problem.requiring(selected), selected)


def without_separations(problem: Problem) -> Problem:
    """Return the relaxation that has neither separations nor links."""
    return replace(problem, separations=problem.separations[:0], links=problem.links[:0])


def _renumber(position: Ints, *columns: Ints) -> None:
    for column in columns:
        column[:] = position.take(column)


def _split_separations(problem: Problem, free: Mask, pinned: Mask) -> tuple[Ints, Ints]:
    """Return the separations among free paths, and those with a pinned path as a and a free one as b."""
    code = free * np.int8(_FREE) + pinned * np.int8(_PINNED)
    columns = Separations(*problem.separations.T)
    pair_code = code.take(columns.a) + code.take(columns.b)
    mixed = both_ways(rows_of(problem.separations, pair_code == _FREE + _PINNED))
    from_pinned = mixed[free[Separations(*mixed.T).b]]
    return rows_of(problem.separations, pair_code == 2 * _FREE), from_pinned


def _links_of_free(problem: Problem, free: Mask, pinned_shifts: Ints, position: Ints) -> Ints:
    """Return the links that a free path can still break. A pinned partner becomes FIXED, its shift in the lag."""
    pinned = pinned_shifts != ABSENT
    # The last entry of each stands for FIXED.
    is_free = np.append(free, False)
    is_present = np.append(free | pinned, True)
    known_shift = np.append(np.where(pinned, pinned_shifts, 0), 0)

    ends = ends_of(problem.links)
    links = problem.links[is_free[ends].any(axis=1) & is_present[ends].all(axis=1)]
    a, b, least = Links(*links.T)
    least += known_shift[a] - known_shift[b]
    _renumber(np.where(is_free, position, FIXED), a, b)
    return links


def components(problem: Problem) -> list[Problem]:
    """Split the problem into the parts that no knapsack, separation, link or floor joins."""
    floor_members = [np.flatnonzero(floor.weights) for floor in problem.floors]
    labels = component_labels(len(problem), *_edges(problem, floor_members).T)
    distinct, component_of = np.unique(labels, return_inverse=True)
    count = len(distinct)

    paths_in = positions_by_key(component_of, count)
    terms_in = positions_by_key(component_of[KnapsackTerms(*problem.terms.T).path], count)
    separations_in = positions_by_key(component_of[Separations(*problem.separations.T).a], count)
    links_in = positions_by_key(component_of[ends_of(problem.links).max(axis=1)], count)  # an end that is not FIXED
    floors_in: list[list[Floor]] = [[] for _ in range(count)]
    for floor, members in zip(problem.floors, floor_members, strict=True):
        if len(members):
            floors_in[component_of[members[0]]].append(floor)

    position = np.full(len(problem) + 1, FIXED)  # FIXED is the index of the last entry
    parts = []
    for component, members in enumerate(paths_in):
        position[members] = np.arange(len(members))
        paths = problem.paths[members]
        paths["origin"] = members
        terms = rows_of(problem.terms, terms_in[component])
        separations = rows_of(problem.separations, separations_in[component])
        links = problem.links[links_in[component]]
        columns = KnapsackTerms(*terms.T)
        _renumber(position, columns.path, *ends_of(separations).T, *ends_of(links).T)
        knapsacks, columns.knapsack[:] = np.unique(columns.knapsack, return_inverse=True)
        allowed = tuple(problem.allowed[path] for path in members)
        floors = tuple(Floor(floor.weights[members], floor.least) for floor in floors_in[component])
        parts.append(Problem(paths, allowed, problem.limits[knapsacks], terms, separations, links, floors))
    return parts


def components_with_origins(part: Problem) -> Iterator[tuple[Problem, Ints]]:
    """Yield the components of a subproblem, each with its paths' positions in the problem above that subproblem."""
    for component in components(part):
        yield component, part.origins[component.origins]


def _edges(problem: Problem, floor_members: list[Ints]) -> Ints:
    """Return enough pairs of paths to connect all that share a constraint."""
    terms = KnapsackTerms(*problem.terms.T)
    some_member = np.zeros(len(problem.limits), dtype=np.int64)
    some_member[terms.knapsack] = terms.path
    link_ends = ends_of(problem.links)
    return np.concatenate(
        [
            np.stack([terms.path, some_member[terms.knapsack]], axis=1),
            ends_of(problem.separations),
            link_ends[(link_ends != FIXED).all(axis=1)],
            *(np.stack([members[1:], members[:-1]], axis=1) for members in floor_members),
        ]
    )
