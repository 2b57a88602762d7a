"""A price for each quota, as a market would find it. It is near the linear programme's, and far cheaper to get."""

import numpy as np
from numpy.typing import NDArray

from allocator.engine.effort import Work
from allocator.engine.moves import NEVER, State, compiled, state_of, unsigned
from allocator.engine.problem import Ints, Problem

Floats = NDArray[np.float64]

_SLICES, _ROUNDS_PER_SLICE, _SLICES_AVERAGED = 40, 25, 10
_FIRST_STEP, _DECAY_PER_SLICE = 0.3, 0.917
_MEMORY = 0.8  # of a quota's load from one round to the next, which keeps the prices from swinging
_MOST_EXCESS = 3.0
_LEAST_PRICE = 0.001  # a price of 0 could never rise again
_PRICED_OUT, _ROUNDS_AWAY = 1.3, 8  # a path that would pay so many times its gain looks again only now and then


def market_prices(problem: Problem, gain: Ints, work: Work) -> Floats:
    """In each round every path takes its cheapest segment if that pays, and each price follows its quota's load."""
    worth = np.where(problem.paths["required"], NEVER, gain)
    state = state_of(problem, [np.zeros(len(mask), np.int64) for mask in problem.allowed], worth)
    prices = np.full(len(problem.limits), gain.sum() / max(len(problem.terms), 1))
    loads, sums, tolls = np.zeros_like(prices), np.zeros_like(prices), np.zeros(len(problem))
    step, scratch = _FIRST_STEP, np.zeros(len(state.segment_price))
    for left in reversed(range(_SLICES)):
        work.control.check()
        for turn in range(left * _ROUNDS_PER_SLICE, (left + 1) * _ROUNDS_PER_SLICE):
            _trade(state, prices, loads, tolls, scratch, turn, step, float(gain.sum()))
            if left < _SLICES_AVERAGED:
                sums += prices
        step *= _DECAY_PER_SLICE
    return sums / (_SLICES_AVERAGED * _ROUNDS_PER_SLICE)


@compiled
def _trade(
    state: State, prices: Floats, loads: Floats, tolls: Floats, scratch: Floats, turn: int, step: float, most: float
) -> None:
    for path in range(len(tolls)):
        if tolls[path] <= _PRICED_OUT * state.absence[path] or (turn + path) % _ROUNDS_AWAY == 0:
            segment, tolls[path] = _cheapest_segment(state, prices, scratch, path)
            for stretch in range(state.stretch_at[path], state.stretch_at[path + 1]):
                first, last = state.stretches[stretch, 0], state.stretches[stretch, 1]
                if first <= segment <= last and tolls[path] < state.absence[path]:
                    for at in unsigned(state.quota_at[stretch], state.quota_at[stretch + 1]):
                        loads[state.quotas[at]] += state.stretches[stretch, 2] * (1 - _MEMORY)
    for quota in range(len(prices)):
        excess = min(loads[quota] / max(state.spare[quota], 1) - 1, _MOST_EXCESS)
        prices[quota] = max(min(prices[quota] * (1 + step * excess), most), _LEAST_PRICE)
        loads[quota] *= _MEMORY


@compiled
def _cheapest_segment(state: State, prices: Floats, changes: Floats, path: int) -> tuple[int, float]:
    base, count = state.segment_at[path], state.segment_at[path + 1] - state.segment_at[path]
    for at in range(count + 1):
        changes[at] = 0
    for stretch in range(state.stretch_at[path], state.stretch_at[path + 1]):
        price = 0.0
        for at in unsigned(state.quota_at[stretch], state.quota_at[stretch + 1]):
            price += prices[state.quotas[at]]
        changes[state.stretches[stretch, 0] - base] += price * state.stretches[stretch, 2]
        changes[state.stretches[stretch, 1] + 1 - base] -= price * state.stretches[stretch, 2]
    cheapest, least, toll = base, np.inf, 0.0
    for at in range(count):
        toll += changes[at]
        if toll < least:
            cheapest, least = base + at, toll
    return cheapest, least
