"""Chains of moves between valid timetables: one path takes a better place, and those in its way give way in turn."""

from allocator.engine.moves import (
    BEST,
    COST,
    FAULTS,
    NEVER,
    STEPS,
    State,
    barred,
    compiled,
    cost_of,
    keep_if_best,
    move,
    price_minutes,
    price_segments,
    random_below,
)
from allocator.engine.problem import ABSENT, Ints

_MOST_SEGMENTS_TIMED = 3
_MOST_REFILLS_TRIED = 300
_ONE_HOPE_IN = 4


@compiled
def try_chains(state: State, until_step: int, starters: Ints, allowances: Ints, trail: Ints, first_gain: bool) -> None:
    """A chain stays if it ends valid and costs no more than a sample of `allowances`. `trail` limits its length."""
    best = state.totals[BEST]
    while state.totals[STEPS] < until_step and not (first_gain and state.totals[BEST] < best):
        starter = starters[random_below(state, len(starters))]
        ceiling = state.totals[COST] + allowances[random_below(state, len(allowances))]
        # Now and then a newcomer may push out a dearer path, in the hope that others fill the rest of its room.
        hoping = state.shift[starter] == ABSENT and random_below(state, _ONE_HOPE_IN) == 0
        credit = state.absence[starter] * (1 + random_below(state, 2)) if hoping else 0
        state.totals[STEPS] += 20
        shift = _opening(state, starter, ceiling)
        if shift == state.shift[starter]:
            continue
        length = _follow(state, trail, 0, starter, shift)
        for _ in range(len(trail) - 1):
            if not state.totals[FAULTS]:
                break
            path, shift = _giving_way(state, trail, length, ceiling + credit)
            length = _follow(state, trail, length, path, shift)
        if not state.totals[FAULTS] and state.totals[COST] > ceiling:
            length = _refill(state, trail, length, starters)
        for back in range(length if state.totals[FAULTS] or state.totals[COST] > ceiling else 0):
            move(state, trail[length - 1 - back, 0], trail[length - 1 - back, 1])
        keep_if_best(state)
        for quota in range(len(state.spare)):
            state.quota_price[quota] = 1
        for path in range(len(state.shift)):
            state.clash_price[path] = 1
        state.totals[STEPS] += len(state.spare) // 8


@compiled
def _follow(state: State, trail: Ints, length: int, path: int, shift: int) -> int:
    """Makes a move so that it can be taken back, and gives the new length of the chain."""
    if shift == state.shift[path] or length == len(trail):
        return length
    trail[length, 0], trail[length, 1] = path, state.shift[path]
    move(state, path, shift)
    return length + 1


@compiled
def _refill(state: State, trail: Ints, length: int, starters: Ints) -> int:
    turn = random_below(state, len(starters))
    for step in range(min(len(starters), _MOST_REFILLS_TRIED)):
        path = starters[(turn + step) % len(starters)]
        if state.shift[path] == ABSENT:
            shift, price = _best_other_shift(state, path, 0, 0)
            length = _follow(state, trail, length, path, shift if price == 0 else ABSENT)
    return length


@compiled
def _opening(state: State, path: int, ceiling: int) -> int:
    """A shift in a random segment that the ceiling can afford. Cheaper and less crowded ones are likelier."""
    base, now = state.segment_at[path], state.shift[path]
    affordable = ceiling - state.totals[COST] + cost_of(state, path, now)
    price_segments(state, path)
    chosen, least = -1, NEVER
    for at in range(state.segment_at[path + 1] - base):
        score = (state.segment_price[at] + 1) * (1 + random_below(state, 64))
        cheaper = state.segments[base + at, 2] < cost_of(state, path, now)
        if state.segments[base + at, 2] <= affordable and (cheaper or base + at != state.segment[path]):
            score *= 1 if cheaper else 8
            if score < least:
                chosen, least = base + at, score
    if chosen < 0:
        return now
    first, last = state.segments[chosen, 0], state.segments[chosen, 1]
    price_minutes(state, path, first, last)
    # Where minutes cost something, half of all chains open at the cheapest one, whoever is in its way.
    bold = cost_of(state, path, first) != cost_of(state, path, last) and random_below(state, 2) == 1
    shift, least, cheapest = now, NEVER, NEVER
    for at in range(first, last + 1):
        cost, price = cost_of(state, path, at), 0 if bold else state.minute_price[at - first]
        if cost <= affordable and at != now and (price < least or (price == least and cost < cheapest)):
            shift, least, cheapest = at, price, cost
    return shift


@compiled
def _giving_way(state: State, trail: Ints, length: int, ceiling: int) -> tuple[int, int]:
    """Raises the price of one fault, and finds the best move among the paths behind it."""
    turn = random_below(state, length)
    best, shift, least, cheapest = trail[0, 0], state.shift[trail[0, 0]], NEVER, NEVER
    for step in range(length):
        mover = trail[(turn + step) % length, 0]
        quota, rival = _overfull_quota(state, mover), _clashing_neighbour(state, mover)
        if quota >= 0:
            state.quota_price[quota] += 1 + state.quota_price[quota] // 2
            since, until = state.member_at[quota], state.member_at[quota + 1]
        elif rival >= 0:
            state.clash_price[mover] += 1
            state.clash_price[rival] += 1
            since, until = 0, 2
        else:
            continue
        state.totals[STEPS] += until - since
        for at in range(since, until):
            if quota >= 0:
                stretch = state.members[at]
                path = state.stretches[stretch, 3]
                if not state.stretches[stretch, 0] <= state.segment[path] <= state.stretches[stretch, 1]:
                    continue
            else:
                path = rival if at else mover
            if path != trail[length - 1, 0] or random_below(state, 4) == 0:
                now = cost_of(state, path, state.shift[path])
                affordable = ceiling - state.totals[COST] + now
                if path == trail[0, 0]:
                    affordable = min(affordable, now)
                option, change = _best_other_shift(state, path, affordable, least)
                extra = cost_of(state, path, option) - now
                if change < least or (change == least and change < NEVER and extra < cheapest):
                    best, shift, least, cheapest = path, option, change, extra
        break
    return best, shift


@compiled
def _overfull_quota(state: State, path: int) -> int:
    for stretch in range(state.stretch_at[path], state.stretch_at[path + 1]):
        if state.stretches[stretch, 0] <= state.segment[path] <= state.stretches[stretch, 1]:
            state.totals[STEPS] += state.quota_at[stretch + 1] - state.quota_at[stretch]
            for at in range(state.quota_at[stretch], state.quota_at[stretch + 1]):
                if state.spare[state.quotas[at]] < 0:
                    return state.quotas[at]
    return -1


@compiled
def _clashing_neighbour(state: State, path: int) -> int:
    for row in range(state.neighbour_at[path], state.neighbour_at[path + 1] if state.clashes[path] else 0):
        first, last = barred(state, row)
        if first <= state.shift[path] <= last:
            return state.neighbours[row, 0]
    return -1


@compiled
def _best_other_shift(state: State, path: int, affordable: int, to_beat: int) -> tuple[int, int]:
    """The affordable move that leaves the lowest price of faults, and by how much that price changes."""
    base, count, now = state.segment_at[path], state.segment_at[path + 1] - state.segment_at[path], state.shift[path]
    price_segments(state, path)
    paid = 0 if now == ABSENT else state.segment_price[state.segment[path] - base]
    if state.clashes[path]:
        price_minutes(state, path, now, now)
        paid += state.minute_price[0]
    elif now != ABSENT:
        state.segment_price[state.segment[path] - base] = NEVER
    best, least, cheapest = now, min(to_beat + paid, NEVER), NEVER
    # Separations only add to a price, so they are looked at in the most promising segments alone.
    for _ in range(min(count, _MOST_SEGMENTS_TIMED)):
        lead, at = -1, random_below(state, count)
        for _ in range(count):
            at = at + 1 if at + 1 < count else 0
            if state.segments[base + at, 2] <= affordable and (
                lead < 0
                or (state.segment_price[at], state.segments[base + at, 2])
                < (state.segment_price[lead], state.segments[base + lead, 2])
            ):
                lead = at
        if (
            lead < 0
            or state.segment_price[lead] >= NEVER
            or (state.segment_price[lead], state.segments[base + lead, 2]) >= (least, cheapest)
        ):
            break
        first, last = state.segments[base + lead, 0], state.segments[base + lead, 1]
        price_minutes(state, path, first, last)
        for shift in range(first, last + 1):
            price, cost = state.segment_price[lead] + state.minute_price[shift - first], cost_of(state, path, shift)
            if (price, cost) < (least, cheapest) and cost <= affordable and shift != now:
                best, least, cheapest = shift, price, cost
        state.segment_price[lead] = NEVER
    # Giving up always ends a fault, so it waits its turn, or no chain would look further.
    if (least or best == now) and state.absence[path] <= affordable and random_below(state, 4) == 0:
        best, least = ABSENT, 0
    return best, NEVER if best == now else least - paid
