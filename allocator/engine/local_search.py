"""Schedules for the compiled search. Only groups too large for CP-SAT come here, so only they load Numba."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from allocator.engine.chains import try_chains
from allocator.engine.costs import Tier
from allocator.engine.cutting import pruned
from allocator.engine.effort import Work
from allocator.engine.moves import BEST, NEVER, STEPS, State, start_from, state_of
from allocator.engine.precedent import Precedent
from allocator.engine.problem import ABSENT, ALWAYS, FIXED, Ints, Problem, table, total

_LONGEST_CHAIN = 40
MOST_PATHS_PAID = 1000  # beyond these, a group gets no more steps
_STEPS_PER_SLICE = 20_000_000  # between two looks at Ctrl-C
_STEPS_PER_LOOK_BACK = 2_000_000  # what it costs to ask the precedent
_STEPS_FOR_NEWCOMERS = 50  # as many as for so many paths to decide
_TIER_WEIGHT = 1000
_EXPONENTIAL = -np.log((np.arange(1024) + 0.5) / 1024)
# A what-if is searched freely if its gap has grown by this share of the bound, and takes the result if that gains half.
_GAP_FOR_A_FREE_SEARCH = 0.01


def selection_steps(optional: int, size: int, work: Work) -> int:
    return work.effort.steps * min(max(optional, size // 10), MOST_PATHS_PAID)


def better_selection(
    problem: Problem,
    gain: Ints,
    shifts: Ints,
    gap: int,
    steps: int,
    work: Work,
    precedent: Precedent | None,
    temperature: float = 0,
) -> Ints:
    optional, bound = ~problem.paths["required"], total(gain, shifts) + gap
    state = _selecting(problem, np.where(optional, gain, NEVER), shifts)
    if precedent:
        _gains_with_cause(problem, state, steps // 4, work, precedent)
        cautious = state.best.copy()
        if bound - total(gain, cautious) - precedent.gap(problem, gain) < _GAP_FOR_A_FREE_SEARCH * bound:
            return cautious
    for _ in _search(state, np.flatnonzero(optional), steps, temperature, work):
        work.report(total(gain, state.best), bound)
        if total(gain, state.best) == bound:
            break
    if precedent and total(gain, state.best) - total(gain, cautious) < _GAP_FOR_A_FREE_SEARCH / 2 * bound:
        return cautious
    return state.best


def with_newcomers(problem: Problem, shifts: Ints, newcomers: list[int], work: Work) -> Ints:
    """Moves paths to make room for as many newcomers as it can."""
    absence = np.full(len(problem), NEVER)
    absence[newcomers] = 1
    state = _selecting(problem, absence, shifts)
    until = state.totals[STEPS] + work.effort.steps * _STEPS_FOR_NEWCOMERS
    while state.totals[STEPS] < until and len(waiting := np.array(newcomers)[state.best[newcomers] == ABSENT]):
        work.control.check()
        # Every path may start a chain, so that the timetable drifts until there is room.
        starters = np.concatenate([np.flatnonzero(state.best != ABSENT), np.resize(waiting, len(problem))])
        _try_for_a_gain(state, starters, min(until - state.totals[STEPS], _STEPS_PER_SLICE), allowance=0)
    return state.best


def better_placement(problem: Problem, tiers: list[Tier], shifts: Ints, cautious: bool, work: Work) -> Ints:
    weights: Ints = np.array([_TIER_WEIGHT**power for power in reversed(range(len(tiers)))])
    costs = [weights @ np.stack([tier.cost(at, problem.shifts_of(at)) for tier in tiers]) for at in range(len(problem))]
    state = state_of(_with_kept_links(problem, shifts), costs, np.full(len(problem), NEVER))
    start_from(state, shifts)
    steps = work.effort.placement_steps * min(len(problem), MOST_PATHS_PAID) // (4 if cautious else 1)
    for _ in _search(state, np.arange(len(problem)), steps, 0 if cautious else 0.3 * weights[0], work):
        pass
    return state.best


def _selecting(problem: Problem, absence: Ints, shifts: Ints) -> State:
    state = state_of(problem, [np.zeros(len(mask), np.int64) for mask in problem.allowed], absence)
    start_from(state, shifts)
    return state


def _with_kept_links(problem: Problem, shifts: Ints) -> Problem:
    """The links that these shifts keep, as limits."""
    allowed, rows = list(problem.allowed), []
    for a, b, least in problem.links[~problem.broken_links(shifts)].tolist():
        if a == FIXED:
            allowed[b] = allowed[b] & (problem.shifts_of(b) >= least)
        elif b == FIXED:
            allowed[a] = allowed[a] & (-problem.shifts_of(a) >= least)
        else:
            rows.append((a, b, ALWAYS[0], least - 1, *ALWAYS, *ALWAYS))
    separations = np.concatenate([problem.separations, table(rows, 8)])
    return pruned(replace(problem, allowed=tuple(allowed), separations=separations))


def _search(state: State, starters: Ints, steps: int, temperature: float, work: Work) -> Iterator[None]:
    """Anneals from this temperature down to 1. At 0 it takes only chains that lose nothing."""
    trail, slices = np.zeros((_LONGEST_CHAIN, 2), np.int64), max(50, steps // _STEPS_PER_SLICE)
    begin = state.totals[STEPS]
    for done in range(slices):
        work.control.check()
        allowances = _EXPONENTIAL * temperature ** (1 - (done / slices) ** 2)
        try_chains(state, begin + steps * (done + 1) // slices, starters, allowances.astype(np.int64), trail, False)
        work.advance(steps // slices)
        yield


def _try_for_a_gain(state: State, starters: Ints, steps: int, allowance: int) -> None:
    trail = np.zeros((_LONGEST_CHAIN, 2), np.int64)
    try_chains(state, state.totals[STEPS] + steps, starters, np.array([allowance]), trail, True)


def _gains_with_cause(problem: Problem, state: State, steps: int, work: Work, precedent: Precedent) -> None:
    """Only gains count, and only those that the precedent could not have had."""
    until = state.totals[STEPS] + steps
    while state.totals[STEPS] < until and len(starters := np.flatnonzero(state.best == ABSENT)):
        work.control.check()
        before = state.best.copy()
        _try_for_a_gain(state, starters, min(until - state.totals[STEPS], _STEPS_PER_SLICE), allowance=-1)
        if (state.best != before).any() and not precedent.has_cause(problem, state.absence % NEVER, before, state.best):
            state.totals[BEST] = NEVER
            state.totals[STEPS] += _STEPS_PER_LOOK_BACK
            start_from(state, before)
