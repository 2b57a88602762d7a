"""An ejection chain leads from one valid schedule to another: a path takes a new place, and others give way in turn.

The penalty of a violation rises as long as it lasts, as in breakout local search, so that a chain does not cycle.
"""

from typing import NamedTuple

from allocator.engine.arrays import Ints
from allocator.engine.compilation import as_pointers, compiled
from allocator.engine.constraints import ABSENT
from allocator.engine.heuristic.move_choice import best_other_shift, opening_shift
from allocator.engine.heuristic.moves import barred_range, cost_of, covers, keep_if_best, move, random_below
from allocator.engine.heuristic.state import BEST_COST, COST, INFINITE, LONGEST_CHAIN, STEPS, VIOLATIONS, SearchState

_NONE = -1
_MOST_REFILLS_TRIED = 300
_CREDIT_ONE_IN = 4
_MOVE_AGAIN_ONE_IN = 4
_STEPS_PER_CHAIN = 20
_PENALTIES_RESET_PER_STEP = 8


class _Ejection(NamedTuple):
    path: int
    shift: int
    penalty_change: int
    cost_change: int


@compiled
def try_chains(arrays: SearchState, until_step: int, starters: Ints, allowances: Ints, stop_at_gain: bool) -> None:
    """Run chains from random starters. One stays if it ends valid, and adds no more cost than a random allowance."""
    state = as_pointers(arrays)
    best_before = state.counters[BEST_COST]
    while state.counters[STEPS] < until_step:
        starter = starters[random_below(state, len(starters))]
        ceiling = state.counters[COST] + allowances[random_below(state, len(allowances))]
        credit = _credit(state, starter)
        state.counters[STEPS] += _STEPS_PER_CHAIN
        shift = opening_shift(state, starter, ceiling)
        if shift == state.shift[starter]:
            continue
        length = _run_chain(state, starter, shift, ceiling + credit)
        if not state.counters[VIOLATIONS] and state.counters[COST] > ceiling:
            length = _refill(state, length, starters)
        if state.counters[VIOLATIONS] or state.counters[COST] > ceiling:
            _undo(state, length)
        keep_if_best(state)
        _reset_penalties(state)
        if stop_at_gain and state.counters[BEST_COST] < best_before:
            break


@compiled
def _credit(state: SearchState, starter: int) -> int:
    """Now and then a newcomer may push out a dearer path, in the hope that others fill the rest of its room."""
    if state.shift[starter] == ABSENT and random_below(state, _CREDIT_ONE_IN) == 0:
        return state.absence_cost[starter] * (1 + random_below(state, 2))
    return 0


@compiled
def _run_chain(state: SearchState, starter: int, shift: int, ceiling: int) -> int:
    """Move the starter, and eject paths until nothing is violated or the tries are used up. Return the length."""
    length = _extend(state, 0, starter, shift)
    for _ in range(LONGEST_CHAIN - 1):
        if not state.counters[VIOLATIONS]:
            break
        ejection = _next_ejection(state, length, ceiling)
        length = _extend(state, length, ejection.path, ejection.shift)
    return length


@compiled
def _extend(state: SearchState, length: int, path: int, shift: int) -> int:
    """Make a move so that it can be undone, and return the new length of the chain."""
    if shift == state.shift[path] or length == LONGEST_CHAIN:
        return length
    state.chain_path[length] = path
    state.chain_former_shift[length] = state.shift[path]
    move(state, path, shift)
    return length + 1


@compiled
def _undo(state: SearchState, length: int) -> None:
    for position in range(length - 1, -1, -1):
        move(state, state.chain_path[position], state.chain_former_shift[position])


@compiled
def _reset_penalties(state: SearchState) -> None:
    for knapsack in range(state.knapsack_count):
        state.knapsack_penalty[knapsack] = 1
    for path in range(state.path_count):
        state.clash_penalty[path] = 1
    state.counters[STEPS] += state.knapsack_count // _PENALTIES_RESET_PER_STEP


@compiled
def _refill(state: SearchState, length: int, starters: Ints) -> int:
    """Put in absent starters that now fit without a violation, and return the new length of the chain."""
    offset = random_below(state, len(starters))
    for tried in range(min(len(starters), _MOST_REFILLS_TRIED)):
        path = starters[(offset + tried) % len(starters)]
        if state.shift[path] == ABSENT:
            shift, penalty = best_other_shift(state, path, 0, 0)
            if penalty == 0:
                length = _extend(state, length, path, shift)
    return length


@compiled
def _next_ejection(state: SearchState, length: int, ceiling: int) -> _Ejection:
    """Raise the penalty of one violation by a path of the chain, and find the best move among the paths behind it."""
    starter = state.chain_path[0]
    best = _Ejection(starter, state.shift[starter], INFINITE, INFINITE)  # which moves nothing
    offset = random_below(state, length)
    for tried in range(length):
        mover = state.chain_path[(offset + tried) % length]
        knapsack = _overfull_knapsack(state, mover)
        if knapsack != _NONE:
            state.knapsack_penalty[knapsack] += 1 + state.knapsack_penalty[knapsack] // 2
            bundles = state.bundles
            state.counters[STEPS] += bundles.member_start[knapsack + 1] - bundles.member_start[knapsack]
            for entry in range(bundles.member_start[knapsack], bundles.member_start[knapsack + 1]):
                bundle = bundles.members[entry]
                path = bundles.path[bundle]
                if covers(state, bundle, state.interval[path]):
                    best = _better_ejection(state, best, path, length, ceiling)
            break
        neighbour = _clashing_neighbour(state, mover)
        if neighbour != _NONE:
            for path in (mover, neighbour):
                state.clash_penalty[path] += 1
            state.counters[STEPS] += 2
            for path in (mover, neighbour):
                best = _better_ejection(state, best, path, length, ceiling)
            break
    return best


@compiled
def _better_ejection(state: SearchState, best: _Ejection, path: int, length: int, ceiling: int) -> _Ejection:
    """Return the ejection of this path if that beats the best one so far, and else that one."""
    has_just_moved = path == state.chain_path[length - 1]
    if has_just_moved and random_below(state, _MOVE_AGAIN_ONE_IN) != 0:
        return best
    present_cost = cost_of(state, path, state.shift[path])
    affordable = ceiling - state.counters[COST] + present_cost
    if path == state.chain_path[0]:
        affordable = min(affordable, present_cost)  # the starter keeps what it has gained
    shift, penalty_change = best_other_shift(state, path, affordable, best.penalty_change)
    cost_change = cost_of(state, path, shift) - present_cost
    if penalty_change < INFINITE and (penalty_change, cost_change) < (best.penalty_change, best.cost_change):
        return _Ejection(path, shift, penalty_change, cost_change)
    return best


@compiled
def _overfull_knapsack(state: SearchState, path: int) -> int:
    bundles = state.bundles
    for bundle in range(bundles.start[path], bundles.start[path + 1]):
        if covers(state, bundle, state.interval[path]):
            state.counters[STEPS] += bundles.knapsack_start[bundle + 1] - bundles.knapsack_start[bundle]
            for entry in range(bundles.knapsack_start[bundle], bundles.knapsack_start[bundle + 1]):
                if state.spare[bundles.knapsacks[entry]] < 0:
                    return bundles.knapsacks[entry]
    return _NONE


@compiled
def _clashing_neighbour(state: SearchState, path: int) -> int:
    if state.clashes[path]:
        for row in range(state.neighbours.start[path], state.neighbours.start[path + 1]):
            first, last = barred_range(state, row)
            if first <= state.shift[path] <= last:
                return state.neighbours.a[row]
    return _NONE
