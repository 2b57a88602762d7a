"""These kernels choose where one path goes: at the start of an ejection chain, or when it is ejected.

A *cost* is what the search minimises. A *penalty* weighs violations, and only steers a chain towards a valid end.
"""

from allocator.engine.compilation import compiled
from allocator.engine.constraints import ABSENT
from allocator.engine.heuristic.moves import cost_of, fill_interval_penalties, fill_minute_penalties, random_below
from allocator.engine.heuristic.state import COST, INFINITE, NO_INTERVAL, SearchState

_OPENING_NOISE = 64
_HANDICAP_IF_NO_CHEAPER = 8
_MOST_INTERVALS_TIMED = 3
_DROP_OUT_ONE_IN = 4


@compiled
def opening_shift(state: SearchState, path: int, ceiling: int) -> int:
    """Choose a shift that keeps the total cost within the ceiling. If there is none, return the path's present one."""
    now = state.shift[path]
    affordable = ceiling - state.counters[COST] + cost_of(state, path, now)
    interval = _opening_interval(state, path, affordable)
    if interval == NO_INTERVAL:
        return now
    first, last = state.intervals.first[interval], state.intervals.last[interval]
    fill_minute_penalties(state, path, first, last)
    # Where minutes cost something, half of all chains open at the cheapest one, whoever is in its way.
    ignores_clashes = cost_of(state, path, first) != cost_of(state, path, last) and random_below(state, 2) == 1
    best = now
    least = (INFINITE, INFINITE)
    for shift in range(first, last + 1):
        cost = cost_of(state, path, shift)
        penalty = 0 if ignores_clashes else state.minute_penalty[shift - first]
        if cost <= affordable and shift != now and (penalty, cost) < least:
            best = shift
            least = (penalty, cost)
    return best


@compiled
def _opening_interval(state: SearchState, path: int, affordable: int) -> int:
    """Draw an affordable interval. Cheaper and less crowded ones are likelier."""
    base = state.intervals.start[path]
    present_cost = cost_of(state, path, state.shift[path])
    fill_interval_penalties(state, path)
    chosen = NO_INTERVAL
    least_score = INFINITE
    for interval in range(base, state.intervals.start[path + 1]):
        score = (state.interval_penalty[interval - base] + 1) * (1 + random_below(state, _OPENING_NOISE))
        cost = state.intervals.least_cost[interval]
        if cost > affordable:
            continue
        if cost >= present_cost:
            if interval == state.interval[path]:
                continue
            score *= _HANDICAP_IF_NO_CHEAPER
        if score < least_score:
            chosen = interval
            least_score = score
    return chosen


@compiled
def best_other_shift(state: SearchState, path: int, affordable: int, change_to_beat: int) -> tuple[int, int]:
    """Find the affordable move with the lowest penalty. Return its shift, and by how much the penalty changes.

    If none is found, return the present shift and an infinite change.
    """
    base = state.intervals.start[path]
    now = state.shift[path]
    fill_interval_penalties(state, path)
    present_penalty = 0
    if now != ABSENT:
        present_penalty = state.interval_penalty[state.interval[path] - base]
    if state.clashes[path]:
        fill_minute_penalties(state, path, now, now)
        present_penalty += state.minute_penalty[0]
    elif now != ABSENT:
        # Without a clash, another minute of the same interval mends nothing.
        state.interval_penalty[state.interval[path] - base] = INFINITE

    best, penalty = _least_penalised_shift(state, path, affordable, min(change_to_beat + present_penalty, INFINITE))
    found_free_shift = best != now and penalty == 0
    # Dropping out always ends a violation, so it waits its turn, or no chain would look further.
    if not found_free_shift and state.absence_cost[path] <= affordable and random_below(state, _DROP_OUT_ONE_IN) == 0:
        best = ABSENT
        penalty = 0
    if best == now:
        return now, INFINITE
    return best, penalty - present_penalty


@compiled
def _least_penalised_shift(state: SearchState, path: int, affordable: int, most_penalty: int) -> tuple[int, int]:
    """Return the best other shift and its penalty. This uses up `interval_penalty`."""
    base = state.intervals.start[path]
    now = state.shift[path]
    best = now
    least = (most_penalty, INFINITE)  # penalty and cost
    # Separations only add to a penalty, so they are looked at in the most promising intervals alone.
    for _ in range(min(state.intervals.start[path + 1] - base, _MOST_INTERVALS_TIMED)):
        interval = _most_promising_interval(state, path, affordable)
        if interval == NO_INTERVAL:
            break
        interval_penalty = state.interval_penalty[interval - base]
        if interval_penalty >= INFINITE or (interval_penalty, state.intervals.least_cost[interval]) >= least:
            break
        first, last = state.intervals.first[interval], state.intervals.last[interval]
        fill_minute_penalties(state, path, first, last)
        for shift in range(first, last + 1):
            penalty = interval_penalty + state.minute_penalty[shift - first]
            cost = cost_of(state, path, shift)
            if (penalty, cost) < least and cost <= affordable and shift != now:
                best = shift
                least = (penalty, cost)
        state.interval_penalty[interval - base] = INFINITE
    return best, least[0]


@compiled
def _most_promising_interval(state: SearchState, path: int, affordable: int) -> int:
    """Find the affordable interval with the lowest penalty and then cost. A random start decides between equals."""
    base = state.intervals.start[path]
    count = state.intervals.start[path + 1] - base
    best = NO_INTERVAL
    least = (INFINITE, INFINITE)
    position = random_below(state, count)
    for _ in range(count):
        position += 1
        if position == count:
            position = 0
        penalty = state.interval_penalty[position]
        cost = state.intervals.least_cost[base + position]
        if cost <= affordable and (penalty, cost) < least:
            best = base + position
            least = (penalty, cost)
    return best
