"""Smaller problems from a larger one: without what cannot bind, for some paths only, or in independent parts."""

from dataclasses import replace

import numpy as np

from allocator.engine.problem import (
    ABSENT,
    FIXED,
    Floor,
    Ints,
    Mask,
    Problem,
    barred_by,
    both_ways,
    covered,
    indices_by,
    rows_of,
)

_PAIRS_PER_NODE = 16
_FREE, _STAYS = 3, 1  # so that each pair of states has a sum of its own


def binding_columns(uses: Mask, weights: Ints, limits: Ints) -> Ints:
    """Of quotas over the same terms (one column of `uses` each), those that no other one implies."""
    total = weights @ uses
    columns = np.flatnonzero(total > limits)
    if len(columns) < 2:
        return columns
    # Counting bits beats a matrix product, whose threads stall on a busy machine.
    shared = np.zeros((len(columns), len(columns)), dtype=np.int64)
    for weight in np.unique(weights):
        alike = np.pad(uses[weights == weight][:, columns], ((0, -(weights == weight).sum() % 64), (0, 0)))
        for words in np.packbits(alike.T.copy(), axis=1).view(np.uint64).T:
            shared += weight * np.bitwise_count(words[:, None] & words)
    implies = limits[columns, None] + total[columns] - shared <= limits[columns]
    # Of two that imply each other, the first stays.
    return columns[~(implies & ~np.tril(implies.T)).any(axis=0)]


def pruned(problem: Problem) -> Problem:
    """The same problem without the terms, quotas and separations that cannot bind."""
    if not len(problem):
        return problem
    allowed, earliest = list(problem.allowed), problem.paths["earliest"]
    too_heavy = problem.terms[problem.terms[:, 4] > problem.limits[problem.terms[:, 0]]]
    _bar(allowed, earliest, too_heavy[:, 1], too_heavy[:, 2], too_heavy[:, 3])
    sizes, zero, before = np.diff(problem.offsets), problem.zeros, np.append(0, np.cumsum(np.concatenate(allowed)))

    _, path, first, last, _ = problem.terms.T
    terms = rows_of(problem.terms, before[zero[path] + last + 1] > before[zero[path] + first])
    binds = _greatest_loads(terms, len(problem), len(problem.limits)) > problem.limits
    terms = rows_of(terms, binds[terms[:, 0]])
    terms[:, 0] = (np.cumsum(binds) - 1)[terms[:, 0]]

    low = earliest + [mask.argmax() for mask in allowed]
    high = earliest + sizes - 1 - [mask[::-1].argmax() for mask in allowed]
    impossible = np.diff(before[problem.offsets]) == 0
    low[impossible], high[impossible] = -ABSENT, ABSENT
    a, b, first, last = problem.separations.T[:4]
    reached = (first <= high.take(b) - low.take(a)) & (low.take(b) - high.take(a) <= last)
    separations = problem.separations if reached.all() else rows_of(problem.separations, reached)
    return replace(problem, allowed=tuple(allowed), limits=problem.limits[binds], terms=terms, separations=separations)


def _greatest_loads(terms: Ints, size: int, quotas: int) -> Ints:
    """For each quota, were each path there with its heaviest term."""
    pairs = terms[:, 0] * size + terms[:, 1]
    order = np.argsort(pairs, kind="stable")
    begins = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    return np.bincount(terms[order[begins], 0], np.maximum.reduceat(terms[order, 4], begins), quotas).astype(np.int64)


def _bar(allowed: list[Mask], earliest: Ints, paths: Ints, first: Ints, last: Ints) -> None:
    for path, at in enumerate(indices_by(paths, len(allowed))):
        if len(at):
            barred = covered(len(allowed[path]), first[at] - earliest[path], last[at] - earliest[path])
            allowed[path] = allowed[path] & (barred == 0)


def only(problem: Problem, free: Mask, others: Ints | None = None) -> Problem:
    """The problem of the `free` paths, while the others keep the shifts given or are absent."""
    fixed = np.where(free, ABSENT, ABSENT if others is None else others)
    stays, position = fixed != ABSENT, np.append(np.cumsum(free) - 1, FIXED)
    paths = problem.paths[free]
    paths["origin"] = np.flatnonzero(free)
    allowed = [problem.allowed[path] for path in paths["origin"]]
    terms = rows_of(problem.terms, free[problem.terms[:, 1]])
    terms[:, 1] = position[terms[:, 1]]

    state = free * np.int8(_FREE) + stays * np.int8(_STAYS)
    together = state.take(problem.separations[:, 0]) + state.take(problem.separations[:, 1])
    outward = both_ways(rows_of(problem.separations, together == _FREE + _STAYS))
    inward = outward[free[outward[:, 1]]].T
    _bar(allowed, paths["earliest"], position[inward[1]], *barred_by(inward, fixed))
    separations = _renumbered(rows_of(problem.separations, together == 2 * _FREE), position)

    is_free, runs, offset = np.append(free, False), np.append(free | stays, True), np.append(fixed * stays, 0)
    links = problem.links[is_free[problem.links[:, :2]].any(axis=1) & runs[problem.links[:, :2]].all(axis=1)]
    links[:, 2] += offset[links[:, 0]] - offset[links[:, 1]]
    links[:, :2] = np.where(is_free[links[:, :2]], position[links[:, :2]], FIXED)

    floors = tuple(
        Floor(weights[free], least - int(weights[stays].sum()))
        for weights, least in problem.floors
        if weights[free].any()
    )
    limits = problem.limits - problem.loads(fixed) if stays.any() else problem.limits
    return pruned(Problem(paths, tuple(allowed), limits, terms, separations, links, floors))


def _renumbered(separations: Ints, position: Ints) -> Ints:
    for side in (0, 1):
        separations[:, side] = position.take(separations[:, side])
    return separations


def without_separations(problem: Problem) -> Problem:
    """A relaxation: no selection of the problem is better than its best."""
    return replace(problem, separations=problem.separations[:0], links=problem.links[:0])


def joined_labels(size: int, a: Ints, b: Ints) -> Ints:
    """For each of `size` nodes, the lowest node that the pairs join it to."""
    labels = np.arange(size)
    # A sample joins most nodes of a dense graph, and then few of the other pairs are left to look at.
    if len(a) > _PAIRS_PER_NODE * size:
        labels = joined_labels(size, a[::_PAIRS_PER_NODE], b[::_PAIRS_PER_NODE])
    while True:
        a, b = labels.take(a), labels.take(b)
        if not (apart := a != b).any():
            return labels
        a, b = a[apart], b[apart]
        np.minimum.at(labels, np.maximum(a, b), np.minimum(a, b))
        while (labels[labels] != labels).any():
            labels = labels[labels]


def parts(problem: Problem) -> list[Problem]:
    """The parts that no quota, separation, link or floor joins."""
    size = len(problem)
    leader = np.zeros(len(problem.limits), dtype=np.int64)
    leader[problem.terms[:, 0]] = problem.terms[:, 1]
    pairs = [
        np.stack([problem.terms[:, 1], leader[problem.terms[:, 0]]], axis=1),
        problem.separations[:, :2],
        problem.links[(problem.links[:, :2] != FIXED).all(axis=1), :2],
    ]
    weighed = [np.flatnonzero(floor.weights) for floor in problem.floors]
    pairs += [np.stack([members[1:], members[:-1]], axis=1) for members in weighed]
    leaders, part_of = np.unique(joined_labels(size, *np.concatenate(pairs).T), return_inverse=True)
    owners = (np.arange(size), problem.terms[:, 1], problem.separations[:, 0], problem.links[:, :2].max(axis=1))
    position, found = np.full(size + 1, FIXED), []
    for part, (members, *cuts) in enumerate(zip(*(indices_by(part_of[o], len(leaders)) for o in owners), strict=True)):
        position[members] = np.arange(len(members))
        paths, terms, links = problem.paths[members], rows_of(problem.terms, cuts[0]), problem.links[cuts[2]]
        separations = _renumbered(rows_of(problem.separations, cuts[1]), position)
        paths["origin"], terms[:, 1] = members, position[terms[:, 1]]
        quotas, terms[:, 0] = np.unique(terms[:, 0], return_inverse=True)
        links[:, :2] = position[links[:, :2]]
        floors = tuple(
            Floor(floor.weights[members], floor.least)
            for floor, inside in zip(problem.floors, weighed, strict=True)
            if len(inside) and part_of[inside[0]] == part
        )
        allowed = tuple(problem.allowed[path] for path in members)
        found.append(Problem(paths, allowed, problem.limits[quotas], terms, separations, links, floors))
    return found
