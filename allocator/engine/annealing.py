"""Simulated annealing that pays for faults: a price rises while its quota is overfull, and sinks while it is not."""

from typing import Any

from allocator.engine.moves import (
    NEVER,
    OUT,
    STEPS,
    State,
    compiled,
    keep_if_best,
    move,
    price_minutes,
    price_segments,
    random_below,
)
from allocator.engine.problem import ABSENT, Ints


@compiled
def anneal(
    state: State, until_step: int, noise: Ints, scores: Any, rise: float, fall: float, nudge: int, wander: int
) -> None:
    """`noise` holds samples of Gumbel noise times the temperature. Taking the least noisy cost is a heat bath."""
    while state.totals[STEPS] < until_step:
        for path in range(len(state.shift)):
            if state.segment_at[path] < state.segment_at[path + 1]:
                _reconsider(state, path, noise, scores, wander)
        for quota in range(len(state.spare)):
            state.quota_price[quota] = _adapted(
                state.quota_price[quota], state.spare[quota] < 0, state.spare[quota] > 0, rise, fall, nudge
            )
        for path in range(len(state.shift)):
            state.clash_price[path] = _adapted(
                state.clash_price[path], state.clashes[path] > 0, True, rise, fall, nudge
            )
        state.totals[STEPS] += 2 * len(state.spare) + 50 * len(state.shift)


@compiled
def _adapted(price: int, faulty: bool, slack: bool, rise: float, fall: float, nudge: int) -> int:
    return min(price + int((price + nudge) * rise), 1 << 46) if faulty else price - int(price * fall)


@compiled
def _reconsider(state: State, path: int, noise: Ints, scores: Ints, wander: int) -> None:
    price_segments(state, path)
    base, now = state.segment_at[path], state.segment[path]
    count = state.segment_at[path + 1] - base
    out = state.absence[path] + noise[random_below(state, len(noise))]
    for at in range(count):
        scores[at] = state.segment_price[at] + state.segments[base + at, 2] + noise[random_below(state, len(noise))]
    # Separations only add to a score, so they are priced for the leading segment alone, until one stays in the lead.
    chosen, least, shift = OUT, min(out, NEVER), ABSENT
    while True:
        lead = 0
        for at in range(count):
            if scores[at] < scores[lead]:
                lead = at
        if scores[lead] >= least:
            break
        if base + lead == now and not state.clashes[path] and random_below(state, wander):
            minute, extra = state.shift[path], 0
        else:
            minute, extra = _best_minute(state, path, base + lead)
        if scores[lead] + extra < least:
            chosen, least, shift = lead, scores[lead] + extra, minute
        scores[lead] = 2 * NEVER
    if shift != state.shift[path]:
        move(state, path, shift)
        keep_if_best(state)


@compiled
def _best_minute(state: State, path: int, segment: int) -> tuple[int, int]:
    """A cheapest shift of the segment, and what it costs beyond the segment's least cost."""
    first, last = state.segments[segment, 0], state.segments[segment, 1]
    price_minutes(state, path, first, last)
    width = last - first + 1
    at, best, least = random_below(state, width), 0, NEVER
    for _ in range(width):
        at = at + 1 if at + 1 < width else 0
        price = state.minute_price[at] + state.costs[state.cost_at[path] + first + at]
        if price < least:
            best, least = first + at, price
    return best, least - state.segments[segment, 2]
