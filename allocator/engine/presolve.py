"""Presolving removes the constraints that cannot bind, and so keeps exactly the same valid answers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from allocator.engine.arrays import Ints, Mask, coverage, positions_among_kept, positions_by_key, rows_of
from allocator.engine.constraints import ABSENT, OUT_OF_REACH, KnapsackTerms, Separations
from allocator.engine.problem import Problem

_WORD_BITS = 64


def binding_columns(uses: Mask, weights: Ints, limits: Ints) -> Ints:
    """Return those knapsacks that can bind and that no other one implies.

    `uses` has a row for each term, whose weight is given, and a column for each knapsack, whose limit is given.
    """
    full_loads = weights @ uses
    columns = np.flatnonzero(full_loads > limits)
    if len(columns) < 2:
        return columns
    # While knapsack i holds, j carries at most i's limit and the weight that the two do not share.
    shared = _shared_weights(uses[:, columns], weights)
    implies = limits[columns, None] + full_loads[columns] - shared <= limits[columns]
    # Of two that imply each other, the first stays.
    dominates = implies & ~np.tril(implies.T)
    return columns[~dominates.any(axis=0)]


def _shared_weights(uses: Mask, weights: Ints) -> Ints:
    """Return, for each pair of columns, the weight of the terms that are in both."""
    # Counting bits beats a matrix product, whose threads stall on a busy machine.
    shared = np.zeros((uses.shape[1], uses.shape[1]), dtype=np.int64)
    for weight in np.unique(weights):
        alike = uses[weights == weight]
        padded = np.pad(alike, ((0, -len(alike) % _WORD_BITS), (0, 0)))
        for words in np.packbits(padded.T.copy(), axis=1).view(np.uint64).T:
            shared += weight * np.bitwise_count(words[:, None] & words)
    return shared


def pruned(problem: Problem) -> Problem:
    """Return the same problem without the terms, knapsacks and separations that cannot bind."""
    if not len(problem):
        return problem
    allowed = _allowed_without_overweight(problem)
    allowed_before = np.append(0, np.cumsum(np.concatenate(allowed)))

    _, path, first, last, _ = problem.terms.T
    zero = problem.zero_offsets[path]
    has_allowed_shift = allowed_before[zero + last + 1] > allowed_before[zero + first]
    terms = rows_of(problem.terms, has_allowed_shift)
    binds = _greatest_loads(KnapsackTerms(*terms.T), len(problem), len(problem.limits)) > problem.limits

    impossible = np.diff(allowed_before[problem.offsets]) == 0
    return replace(
        problem,
        allowed=allowed,
        limits=problem.limits[binds],
        terms=terms_in(terms, binds),
        separations=_reachable_separations(problem, allowed, impossible),
    )


def terms_in(terms: Ints, kept: Mask) -> Ints:
    """Return the terms of the kept knapsacks, with those numbered anew."""
    terms = rows_of(terms, kept[KnapsackTerms(*terms.T).knapsack])
    knapsack = KnapsackTerms(*terms.T).knapsack
    knapsack[:] = positions_among_kept(kept)[knapsack]
    return terms


def without_ranges(allowed: Sequence[Mask], earliest: Ints, paths: Ints, first: Ints, last: Ints) -> tuple[Mask, ...]:
    """Return the allowed shifts less some ranges, each of which is given by its path and its first and last shift."""
    left = list(allowed)
    for path, ranges in enumerate(positions_by_key(paths, len(allowed))):
        if len(ranges):
            bars = coverage(len(allowed[path]), first[ranges] - earliest[path], last[ranges] - earliest[path])
            left[path] = allowed[path] & (bars == 0)
    return tuple(left)


def _allowed_without_overweight(problem: Problem) -> tuple[Mask, ...]:
    """Bar the shifts at which a path alone would overfill a knapsack."""
    terms = KnapsackTerms(*problem.terms.T)
    heavy = KnapsackTerms(*problem.terms[terms.weight > problem.limits[terms.knapsack]].T)
    return without_ranges(problem.allowed, problem.paths["earliest"], heavy.path, heavy.first, heavy.last)


def _greatest_loads(terms: KnapsackTerms, path_count: int, knapsack_count: int) -> Ints:
    """Return each knapsack's load if every path were in it with its heaviest term."""
    pairs = terms.knapsack * path_count + terms.path
    order = np.argsort(pairs, kind="stable")
    pair_starts = np.flatnonzero(np.diff(pairs[order], prepend=-1))
    heaviest = np.maximum.reduceat(terms.weight[order], pair_starts)
    return np.bincount(terms.knapsack[order[pair_starts]], heaviest, knapsack_count).astype(np.int64)


def _reachable_separations(problem: Problem, allowed: Sequence[Mask], impossible: Mask) -> Ints:
    """Keep the separations whose two paths can come near enough to break them."""
    earliest = problem.paths["earliest"]
    latest = earliest + np.diff(problem.offsets) - 1
    low = earliest + [mask.argmax() for mask in allowed]
    high = latest - [mask[::-1].argmax() for mask in allowed]
    low[impossible] = OUT_OF_REACH
    high[impossible] = ABSENT
    rows = Separations(*problem.separations.T)
    reachable = rows.first <= high.take(rows.b) - low.take(rows.a)
    reachable &= low.take(rows.b) - high.take(rows.a) <= rows.last
    if reachable.all():
        return problem.separations  # spares the copy of what may be millions of rows
    return rows_of(problem.separations, reachable)
