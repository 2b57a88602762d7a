"""The kernels see a problem, and the schedule that they work on, as flat arrays.

Where each owner has several entries, those of owner n run from `start[n]` to just before `start[n + 1]`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.engine.arrays import Ints, grouped
from allocator.engine.constraints import ABSENT, KnapsackTerms, Separations, both_ways
from allocator.engine.problem import Problem

NarrowInts = NDArray[np.int32]
"""The longest arrays are kept narrow, so that more of them stays in the processor's cache."""

INFINITE = 2**58
"""This exceeds every cost and penalty. It is what leaving out a required path costs."""
NO_INTERVAL = -1
"""This is the interval of an absent path."""
LONGEST_CHAIN = 40

# These are the positions in `SearchState.counters`, since a kernel can change an array but not a tuple.
VIOLATIONS = 0  # the overweight of all knapsacks, and the broken separations
COST = 1
BEST_COST = 2
STEPS = 3  # the work done: one step is about one look at a knapsack or a separation
RANDOM = 4  # the state of the random generator


class IntervalTable(NamedTuple):
    """This table has the intervals of all paths."""

    start: Ints  # by path
    first: Ints
    last: Ints
    least_cost: Ints


class BundleTable(NamedTuple):
    """A bundle is those terms of one path that have the same shifts and weight. One test serves for all of them."""

    start: Ints  # by path
    first_interval: Ints
    last_interval: Ints
    weight: Ints
    path: Ints
    knapsack_start: Ints  # by bundle
    knapsacks: NarrowInts
    member_start: Ints  # by knapsack
    members: Ints  # the bundles in each knapsack


class NeighbourTable(NamedTuple):
    """This table has each path's separations, in which it stands as b and its neighbour as a."""

    start: Ints  # by path
    a: NarrowInts
    first: NarrowInts
    last: NarrowInts
    a_first: NarrowInts
    a_last: NarrowInts
    b_first: NarrowInts
    b_last: NarrowInts


class SearchState(NamedTuple):
    """This is the problem and the current schedule of a local search, which may violate constraints for a while."""

    path_count: int
    knapsack_count: int
    intervals: IntervalTable
    bundles: BundleTable
    neighbours: NeighbourTable
    zero_offset: Ints  # where each path's shift 0 would stand in `shift_cost`
    shift_cost: Ints
    absence_cost: Ints

    shift: Ints
    interval: Ints
    spare: Ints  # the room left in each knapsack
    clashes: Ints  # the number of each path's broken separations
    best_shift: Ints  # in the cheapest valid schedule so far
    counters: Ints

    knapsack_penalty: Ints  # for each unit of overweight
    clash_penalty: Ints  # a broken separation costs that of both its paths
    chain_path: Ints  # the moves of the current chain, so that they can be undone
    chain_former_shift: Ints
    interval_penalty: Ints  # room to work in, for one path at a time
    minute_penalty: Ints  # likewise


def empty_state(problem: Problem, absence_cost: Ints, shift_costs: list[Ints] | None = None) -> SearchState:
    """Return the state in which every path is absent. Without `shift_costs`, no shift costs anything."""
    size = len(problem)
    shift_cost = np.zeros(problem.offsets[-1], np.int64) if shift_costs is None else np.concatenate(shift_costs)
    intervals = _interval_table(problem, shift_cost)
    most_shifts = np.diff(problem.offsets).max()
    counters = np.zeros(RANDOM + 1, np.int64)
    counters[COST] = absence_cost[absence_cost < INFINITE].sum()
    counters[BEST_COST] = INFINITE
    counters[RANDOM] = 1
    return SearchState(
        path_count=size,
        knapsack_count=len(problem.limits),
        intervals=intervals,
        bundles=_bundle_table(problem, intervals),
        neighbours=_neighbour_table(problem),
        zero_offset=problem.zero_offsets,
        shift_cost=shift_cost,
        absence_cost=absence_cost,
        shift=problem.all_absent(),
        interval=np.full(size, NO_INTERVAL),
        spare=problem.limits.copy(),
        clashes=np.zeros(size, np.int64),
        best_shift=problem.all_absent(),
        counters=counters,
        knapsack_penalty=np.ones(len(problem.limits), np.int64),
        clash_penalty=np.ones(size, np.int64),
        chain_path=np.zeros(LONGEST_CHAIN, np.int64),
        chain_former_shift=np.full(LONGEST_CHAIN, ABSENT),
        interval_penalty=np.zeros(most_shifts + 2, np.int64),
        minute_penalty=np.zeros(most_shifts + 2, np.int64),
    )


def _interval_table(problem: Problem, shift_cost: Ints) -> IntervalTable:
    counts = [intervals.shape[1] for intervals in problem.intervals_of]
    first, last = np.ascontiguousarray(np.hstack(problem.intervals_of))
    zero = np.repeat(problem.zero_offsets, counts)
    edges = np.column_stack([zero + first, zero + last + 1]).ravel()
    # Every second result is for the gap between two intervals.
    least_cost = np.minimum.reduceat(np.append(shift_cost, 0), edges)[::2].copy()
    return IntervalTable(np.cumsum([0, *counts]), first, last, least_cost)


def _bundle_table(problem: Problem, intervals: IntervalTable) -> BundleTable:
    terms = KnapsackTerms(*problem.terms.T)
    interval_offsets = intervals.first + np.repeat(problem.zero_offsets, np.diff(intervals.start))
    zero = problem.zero_offsets[terms.path]
    first_interval = np.searchsorted(interval_offsets, zero + terms.first)
    last_interval = np.searchsorted(interval_offsets, zero + terms.last, side="right") - 1

    range_key = first_interval * len(interval_offsets) + last_interval
    bundle_key = range_key * (terms.weight.max(initial=0) + 1) + terms.weight
    _, first_term, bundle_of_term = np.unique(bundle_key, return_index=True, return_inverse=True)
    by_bundle = grouped(bundle_of_term, len(first_term))
    by_knapsack = grouped(terms.knapsack, len(problem.limits))
    return BundleTable(
        start=np.searchsorted(terms.path[first_term], np.arange(len(problem) + 1)),
        first_interval=first_interval[first_term],
        last_interval=last_interval[first_term],
        weight=terms.weight[first_term],
        path=terms.path[first_term],
        knapsack_start=by_bundle.starts,
        knapsacks=terms.knapsack[by_bundle.order].astype(np.int32),
        member_start=by_knapsack.starts,
        members=bundle_of_term[by_knapsack.order],
    )


def _neighbour_table(problem: Problem) -> NeighbourTable:
    rows = Separations(*both_ways(problem.separations).T)
    order, start = grouped(rows.b, len(problem))
    columns = (rows.a, rows.first, rows.last, rows.a_first, rows.a_last, rows.b_first, rows.b_last)
    return NeighbourTable(start, *(column[order].astype(np.int32, copy=False) for column in columns))
