"""These kernels move one path, and tell what a move would violate.

They are written as bare loops, since a search runs them billions of times. The steps that they count decide when a
search ends, so changing a count changes results.
"""

from allocator.engine.arrays import Ints
from allocator.engine.compilation import as_pointers, compiled
from allocator.engine.constraints import ABSENT
from allocator.engine.heuristic.state import (
    BEST_COST,
    COST,
    INFINITE,
    NO_INTERVAL,
    RANDOM,
    STEPS,
    VIOLATIONS,
    SearchState,
)

_STEPS_PER_MOVE = 100
_STEPS_PER_INTERVAL_PENALTIES = 50
_BELOW_ALL_SHIFTS = 2 * ABSENT


@compiled
def start_from(arrays: SearchState, shifts: Ints) -> None:
    """Move every path to the shift given."""
    state = as_pointers(arrays)
    for path in range(state.path_count):
        move(state, path, shifts[path])
    keep_if_best(state)


@compiled
def random_below(state: SearchState, count: int) -> int:
    """Draw a number with Knuth's 64-bit linear congruential generator, so that no library release changes a result."""
    state.counters[RANDOM] = state.counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    upper_31_bits = (state.counters[RANDOM] >> 33) & 0x7FFFFFFF
    return (upper_31_bits * count) >> 31


@compiled
def cost_of(state: SearchState, path: int, shift: int) -> int:
    """Return what the path costs at this shift, or when absent."""
    if shift == ABSENT:
        return state.absence_cost[path]
    return state.shift_cost[state.zero_offset[path] + shift]


@compiled
def covers(state: SearchState, bundle: int, interval: int) -> bool:
    """Tell whether a path in this interval loads the knapsacks of this bundle."""
    return state.bundles.first_interval[bundle] <= interval <= state.bundles.last_interval[bundle]


@compiled
def barred_range(state: SearchState, row: int) -> tuple[int, int]:
    """Return the first and last shift that the neighbour in this row bars. The range is empty if it bars none."""
    rows = state.neighbours
    a_shift = state.shift[rows.a[row]]
    first = max(a_shift + rows.first[row], rows.b_first[row])
    last = min(a_shift + rows.last[row], rows.b_last[row])
    # Unlike `and`, `&` needs no branch, which the processor would often guess wrong.
    in_window = (rows.a_first[row] <= a_shift) & (a_shift <= rows.a_last[row])
    return first, last if in_window else _BELOW_ALL_SHIFTS


@compiled
def move(state: SearchState, path: int, shift: int) -> None:
    """Put the path at an allowed shift, or take it out, whatever that violates."""
    interval = NO_INTERVAL
    if shift != ABSENT:
        interval = state.intervals.start[path]
        while state.intervals.last[interval] < shift:
            interval += 1
    if interval != state.interval[path]:
        _update_knapsacks(state, path, interval)
    _update_clashes(state, path, shift)
    # The remainder leaves out the infinite cost of a required path that has not been put in yet.
    cost_before = cost_of(state, path, state.shift[path]) % INFINITE
    state.counters[COST] += cost_of(state, path, shift) % INFINITE - cost_before
    state.counters[STEPS] += state.neighbours.start[path + 1] - state.neighbours.start[path] + _STEPS_PER_MOVE
    state.shift[path] = shift
    state.interval[path] = interval


@compiled
def _update_knapsacks(state: SearchState, path: int, interval: int) -> None:
    bundles = state.bundles
    before = state.interval[path]
    violations = 0
    for bundle in range(bundles.start[path], bundles.start[path + 1]):
        freed = (int(covers(state, bundle, before)) - int(covers(state, bundle, interval))) * bundles.weight[bundle]
        if freed:
            for entry in range(bundles.knapsack_start[bundle], bundles.knapsack_start[bundle + 1]):
                knapsack = bundles.knapsacks[entry]
                spare = state.spare[knapsack]
                state.spare[knapsack] = spare + freed
                violations += min(spare, 0) - min(spare + freed, 0)
    state.counters[VIOLATIONS] += violations


@compiled
def _update_clashes(state: SearchState, path: int, shift: int) -> None:
    before = state.shift[path]
    for row in range(state.neighbours.start[path], state.neighbours.start[path + 1]):
        first, last = barred_range(state, row)
        change = int((first <= shift) & (shift <= last)) - int((first <= before) & (before <= last))
        if change:
            state.clashes[state.neighbours.a[row]] += change
            state.clashes[path] += change
            state.counters[VIOLATIONS] += change


@compiled
def keep_if_best(state: SearchState) -> None:
    """Remember the schedule if it is valid and the cheapest so far."""
    if state.counters[VIOLATIONS] == 0 and state.counters[COST] < state.counters[BEST_COST]:
        state.counters[BEST_COST] = state.counters[COST]
        for path in range(state.path_count):
            state.best_shift[path] = state.shift[path]


@compiled
def fill_interval_penalties(state: SearchState, path: int) -> None:
    """Fill `interval_penalty` with what the path would pay for overweight in each interval, the first at position 0."""
    bundles = state.bundles
    penalties = state.interval_penalty
    base = state.intervals.start[path]
    count = state.intervals.start[path + 1] - base
    for position in range(count + 1):
        penalties[position] = 0
    # Each bundle marks only where its penalty begins and ends. A running sum then fills in the rest.
    for bundle in range(bundles.start[path], bundles.start[path + 1]):
        weight = bundles.weight[bundle]
        needed = 0 if covers(state, bundle, state.interval[path]) else weight
        penalty = 0
        for entry in range(bundles.knapsack_start[bundle], bundles.knapsack_start[bundle + 1]):
            knapsack = bundles.knapsacks[entry]
            overweight = min(max(needed - state.spare[knapsack], 0), weight)
            penalty += state.knapsack_penalty[knapsack] * overweight
        penalties[bundles.first_interval[bundle] - base] += penalty
        penalties[bundles.last_interval[bundle] + 1 - base] -= penalty
    for position in range(count):
        penalties[position + 1] += penalties[position]
    terms = bundles.knapsack_start[bundles.start[path + 1]] - bundles.knapsack_start[bundles.start[path]]
    state.counters[STEPS] += terms + _STEPS_PER_INTERVAL_PENALTIES


@compiled
def fill_minute_penalties(state: SearchState, path: int, earliest: int, latest: int) -> None:
    """Fill `minute_penalty` with what the path would pay for clashes at each shift, `earliest` at position 0."""
    rows = state.neighbours
    penalties = state.minute_penalty
    for position in range(latest - earliest + 2):
        penalties[position] = 0
    for row in range(rows.start[path], rows.start[path + 1]):
        first, last = barred_range(state, row)
        first = max(first, earliest)
        last = min(last, latest)
        if first <= last:
            penalty = state.clash_penalty[path] + state.clash_penalty[rows.a[row]]
            penalties[first - earliest] += penalty
            penalties[last + 1 - earliest] -= penalty
    running_sum = 0
    for position in range(latest - earliest + 1):
        running_sum += penalties[position]
        penalties[position] = running_sum
    state.counters[STEPS] += 2 * (rows.start[path + 1] - rows.start[path] + latest - earliest)
