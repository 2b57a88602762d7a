"""The compiled moves of the local search, on a timetable that may have faults for a while."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numba
import numpy as np

from allocator.engine.problem import ABSENT, Ints, Problem, both_ways, grouped, rows_of

F = TypeVar("F", bound=Callable[..., Any])

NEVER = 2**58
"""The cost of leaving out a required path."""
OUT = -1
"""The segment of an absent path."""
FAULTS, COST, BEST, STEPS, RANDOM = range(5)
"""Positions in `State.totals`."""


def compiled(function: F) -> F:
    # Nothing here allocates, and counting references to two dozen arrays would cost more than a move.
    options = {"nogil": True, "_nrt": False, "error_model": "numpy"}
    try:
        result: F = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder for the cache can be written
        result = numba.njit(**options)(function)
    return result


class State(NamedTuple):
    """A `*_at` array says where the rows of each path, stretch or quota begin in the array that it names."""

    segment_at: Ints
    segments: Ints  # first shift, last shift, least cost
    stretch_at: Ints
    stretches: Ints  # the terms of a path that share their shifts: first segment, last segment, weight, path
    quota_at: Ints
    quotas: Any  # of each stretch
    member_at: Ints
    members: Ints  # the stretches of each quota
    neighbour_at: Ints
    neighbours: Any  # separations in which the path stands as b
    cost_at: Ints  # where shift 0 would stand
    costs: Ints
    absence: Ints  # the cost of leaving each path out
    shift: Ints
    segment: Ints
    best: Ints  # the shifts of the cheapest valid timetable so far
    spare: Any
    clashes: Ints
    quota_price: Ints  # of each path too many
    clash_price: Ints  # a broken separation costs that of both paths
    segment_price: Ints  # scratch, for one path
    minute_price: Ints
    totals: Ints


def state_of(problem: Problem, costs: list[Ints], absence: Ints) -> State:
    """With every path absent."""
    size, segments = len(problem), problem.segments_of
    segment_at = np.cumsum([0, *(ranges.shape[1] for ranges in segments)])
    sizes, cost_at, flat = np.diff(problem.offsets), problem.zeros, np.concatenate(costs)
    bounds, zero = np.hstack(segments).T, np.repeat(cost_at, np.diff(segment_at))
    least = np.minimum.reduceat(np.append(flat, 0), (bounds + zero[:, None] + [0, 1]).ravel())[::2]

    quota, path, first, last, weight = problem.terms.T
    first = np.searchsorted(bounds[:, 0] + zero, first + cost_at[path])
    last = np.searchsorted(bounds[:, 0] + zero, last + cost_at[path], side="right") - 1
    key = (first * len(bounds) + last) * (weight.max(initial=0) + 1) + weight
    _, sample, stretch_of = np.unique(key, return_index=True, return_inverse=True)
    (by_stretch, quota_at), (by_quota, member_at) = (
        grouped(stretch_of, len(sample)),
        grouped(quota, len(problem.limits)),
    )
    neighbours = both_ways(problem.separations)
    by_path, neighbour_at = grouped(neighbours[:, 1], size)
    return State(
        segment_at=segment_at,
        segments=np.column_stack([bounds, least]).copy(),
        stretch_at=np.searchsorted(path[sample], np.arange(size + 1)),
        stretches=np.stack([first, last, weight, path], axis=1)[sample],
        quota_at=quota_at,
        quotas=quota[by_stretch].astype(np.uint32),
        member_at=member_at,
        members=stretch_of[by_quota],
        neighbour_at=neighbour_at,
        neighbours=np.ascontiguousarray(rows_of(neighbours, by_path), dtype=np.int32),
        cost_at=cost_at,
        costs=flat,
        absence=absence,
        shift=np.full(size, ABSENT),
        segment=np.full(size, OUT),
        best=np.full(size, ABSENT),
        spare=problem.limits.copy(),
        clashes=np.zeros(size, np.int64),
        quota_price=np.ones(len(problem.limits), np.int64),
        clash_price=np.ones(size, np.int64),
        segment_price=np.zeros(sizes.max() + 2, np.int64),
        minute_price=np.zeros(sizes.max() + 2, np.int64),
        totals=np.array([0, absence[absence < NEVER].sum(), NEVER, 0, 1]),
    )


@compiled
def random_below(state: State, count: int) -> int:
    """Knuth's 64-bit linear congruential generator, so that no library release changes a result."""
    state.totals[RANDOM] = state.totals[RANDOM] * 6364136223846793005 + 1442695040888963407
    return ((state.totals[RANDOM] >> 33 & 0x7FFFFFFF) * count) >> 31


@compiled
def unsigned(since: int, until: int) -> range:
    """Indices that Numba need not test for being negative."""
    return range(np.uint64(since), np.uint64(until))


@compiled
def cost_of(state: State, path: int, shift: int) -> int:
    return state.absence[path] if shift == ABSENT else state.costs[state.cost_at[path] + shift]


@compiled
def barred(state: State, row: int) -> tuple[int, int]:
    """The first and last shift that one neighbour bars."""
    rows = state.neighbours
    at = state.shift[np.uint32(rows[row, 0])]
    last = min(at + rows[row, 3], rows[row, 7]) if (rows[row, 4] <= at) & (at <= rows[row, 5]) else 2 * ABSENT
    return max(at + rows[row, 2], rows[row, 6]), last


@compiled
def move(state: State, path: int, shift: int) -> None:
    was, segment, faults = state.segment[path], OUT, 0
    if shift != ABSENT:
        segment = state.segment_at[path]
        while state.segments[segment, 1] < shift:
            segment += 1
    for stretch in range(state.stretch_at[path], state.stretch_at[path + 1] if segment != was else 0):
        first, last = state.stretches[stretch, 0], state.stretches[stretch, 1]
        change = (int(first <= was <= last) - int(first <= segment <= last)) * state.stretches[stretch, 2]
        for at in unsigned(state.quota_at[stretch], state.quota_at[stretch + 1] if change else 0):
            spare = state.spare[state.quotas[at]]
            state.spare[state.quotas[at]] = spare + change
            faults += min(spare, 0) - min(spare + change, 0)
    before = state.shift[path]
    for row in unsigned(state.neighbour_at[path], state.neighbour_at[path + 1]):
        first, last = barred(state, row)
        change = int((first <= shift) & (shift <= last)) - int((first <= before) & (before <= last))
        if change:
            state.clashes[state.neighbours[row, 0]] += change
            state.clashes[path] += change
            faults += change
    state.totals[FAULTS] += faults
    state.totals[COST] += cost_of(state, path, shift) % NEVER - cost_of(state, path, before) % NEVER
    state.totals[STEPS] += state.neighbour_at[path + 1] - state.neighbour_at[path] + 100
    state.shift[path], state.segment[path] = shift, segment


@compiled
def start_from(state: State, shifts: Ints) -> None:
    for path in range(len(shifts)):
        move(state, path, shifts[path])
    keep_if_best(state)


@compiled
def keep_if_best(state: State) -> None:
    if state.totals[FAULTS] == 0 and state.totals[COST] < state.totals[BEST]:
        state.totals[BEST] = state.totals[COST]
        for path in range(len(state.shift)):
            state.best[path] = state.shift[path]


@compiled
def price_segments(state: State, path: int) -> None:
    """What the path would pay for overfull quotas in each of its segments."""
    base, now = state.segment_at[path], state.segment[path]
    for at in range(state.segment_at[path + 1] - base + 1):
        state.segment_price[at] = 0
    for stretch in range(state.stretch_at[path], state.stretch_at[path + 1]):
        first, last, weight = state.stretches[stretch, 0], state.stretches[stretch, 1], state.stretches[stretch, 2]
        needed, price = 0 if first <= now <= last else weight, 0
        for at in unsigned(state.quota_at[stretch], state.quota_at[stretch + 1]):
            quota = state.quotas[at]
            price += state.quota_price[quota] * min(max(needed - state.spare[quota], 0), weight)
        state.segment_price[first - base] += price
        state.segment_price[last + 1 - base] -= price
    for at in range(state.segment_at[path + 1] - base):
        state.segment_price[at + 1] += state.segment_price[at]
    state.totals[STEPS] += state.quota_at[state.stretch_at[path + 1]] - state.quota_at[state.stretch_at[path]] + 50


@compiled
def price_minutes(state: State, path: int, since: int, until: int) -> None:
    """What the path would pay for broken separations at each of these shifts, the first at position 0."""
    for at in range(until - since + 2):
        state.minute_price[at] = 0
    for row in unsigned(state.neighbour_at[path], state.neighbour_at[path + 1]):
        first, last = barred(state, row)
        first, last = max(first, since), min(last, until)
        if first <= last:
            price = state.clash_price[path] + state.clash_price[state.neighbours[row, 0]]
            state.minute_price[first - since] += price
            state.minute_price[last + 1 - since] -= price
    price = 0
    for at in unsigned(0, until - since + 1):
        price += state.minute_price[at]
        state.minute_price[at] = price
    state.totals[STEPS] += 2 * (state.neighbour_at[path + 1] - state.neighbour_at[path] + until - since)
