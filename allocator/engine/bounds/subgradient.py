"""A subgradient method finds a Lagrangian multiplier for each knapsack: the cost of one unit of its room.

The multipliers come near to the dual values of the linear programme, and are far cheaper to get.
"""

from typing import NamedTuple

import numpy as np

from allocator.engine.arrays import Floats, Ints
from allocator.engine.compilation import as_pointers, compiled
from allocator.engine.effort import Work
from allocator.engine.heuristic.moves import covers
from allocator.engine.heuristic.state import INFINITE, SearchState, empty_state
from allocator.engine.problem import Problem

_PHASES = 40  # each with one step size
_PHASES_AVERAGED = 10
_ITERATIONS_PER_PHASE = 25
_FIRST_STEP_SIZE = 0.3
_STEP_DECAY_PER_PHASE = 0.917
_SMOOTHING = 0.8  # the share of a knapsack's load that carries over, which keeps the multipliers from swinging
_MOST_EXCESS = 3.0
_LEAST_MULTIPLIER = 0.001  # one of 0 could never rise again
# A path that would cost so many times its gain is looked at only once in so many iterations.
_HOPELESS_COST = 1.3
_HOPELESS_PERIOD = 8


class _Iterate(NamedTuple):
    multipliers: Floats
    loads: Floats  # of each knapsack, smoothed over the iterations
    path_costs: Floats  # of each path's cheapest interval, when it was last looked at
    cost_changes: Floats  # room to work in: from each interval of one path to the next


def lagrangian_multipliers(problem: Problem, gain: Ints, work: Work) -> Floats:
    """Return a multiplier for each knapsack, as the mean of the last iterations.

    In each iteration every path takes its cheapest interval if its gain covers that, whatever the limits. Then the
    multipliers of overfull knapsacks rise, and the others fall.
    """
    state = empty_state(problem, absence_cost=np.where(problem.paths["required"], INFINITE, gain))
    iterate = _Iterate(
        multipliers=np.full(len(problem.limits), gain.sum() / max(len(problem.terms), 1)),
        loads=np.zeros(len(problem.limits)),
        path_costs=np.zeros(len(problem)),
        cost_changes=np.zeros(len(state.interval_penalty)),
    )
    sums = np.zeros(len(problem.limits))
    step_size = _FIRST_STEP_SIZE
    greatest_multiplier = float(gain.sum())
    for phases_left in reversed(range(_PHASES)):
        work.control.check()
        for iteration in range(phases_left * _ITERATIONS_PER_PHASE, (phases_left + 1) * _ITERATIONS_PER_PHASE):
            _run_iteration(state, iterate, iteration, step_size, greatest_multiplier)
            if phases_left < _PHASES_AVERAGED:
                sums += iterate.multipliers
        step_size *= _STEP_DECAY_PER_PHASE
    return sums / (_PHASES_AVERAGED * _ITERATIONS_PER_PHASE)


@compiled
def _run_iteration(
    state_arrays: SearchState, iterate_arrays: _Iterate, iteration: int, step_size: float, greatest_multiplier: float
) -> None:
    state = as_pointers(state_arrays)
    iterate = as_pointers(iterate_arrays)
    for path in range(state.path_count):
        gain = state.absence_cost[path]
        if iterate.path_costs[path] <= _HOPELESS_COST * gain or (iteration + path) % _HOPELESS_PERIOD == 0:
            interval, cost = _cheapest_interval(state, iterate, path)
            iterate.path_costs[path] = cost
            if cost < gain:
                _add_loads(state, iterate, path, interval)
    for knapsack in range(state.knapsack_count):
        limit = state.spare[knapsack]  # since the state has no path in it
        excess = min(iterate.loads[knapsack] / max(limit, 1) - 1, _MOST_EXCESS)
        multiplier = iterate.multipliers[knapsack] * (1 + step_size * excess)
        iterate.multipliers[knapsack] = max(min(multiplier, greatest_multiplier), _LEAST_MULTIPLIER)
        iterate.loads[knapsack] *= _SMOOTHING


@compiled
def _add_loads(state: SearchState, iterate: _Iterate, path: int, interval: int) -> None:
    bundles = state.bundles
    for bundle in range(bundles.start[path], bundles.start[path + 1]):
        if covers(state, bundle, interval):
            for entry in range(bundles.knapsack_start[bundle], bundles.knapsack_start[bundle + 1]):
                iterate.loads[bundles.knapsacks[entry]] += bundles.weight[bundle] * (1 - _SMOOTHING)


@compiled
def _cheapest_interval(state: SearchState, iterate: _Iterate, path: int) -> tuple[int, float]:
    """Return the path's interval with the least Lagrangian cost, and that cost."""
    bundles = state.bundles
    changes = iterate.cost_changes
    base = state.intervals.start[path]
    count = state.intervals.start[path + 1] - base
    for position in range(count + 1):
        changes[position] = 0
    for bundle in range(bundles.start[path], bundles.start[path + 1]):
        unit_cost = 0.0
        for entry in range(bundles.knapsack_start[bundle], bundles.knapsack_start[bundle + 1]):
            unit_cost += iterate.multipliers[bundles.knapsacks[entry]]
        changes[bundles.first_interval[bundle] - base] += unit_cost * bundles.weight[bundle]
        changes[bundles.last_interval[bundle] + 1 - base] -= unit_cost * bundles.weight[bundle]
    cheapest = base
    least_cost = np.inf
    cost = 0.0
    for position in range(count):
        cost += changes[position]
        if cost < least_cost:
            cheapest = base + position
            least_cost = cost
    return cheapest, least_cost
