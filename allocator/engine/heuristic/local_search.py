"""The local search runs ejection chains, under simulated annealing, to improve a selection or a placement.

Only groups too large for CP-SAT come here, so only they load Numba.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from allocator.engine.arrays import table
from allocator.engine.constraints import SEPARATION_WIDTH, minimum_lag
from allocator.engine.costs import CostTier
from allocator.engine.effort import Work
from allocator.engine.heuristic.ejection_chains import try_chains
from allocator.engine.heuristic.moves import start_from
from allocator.engine.heuristic.state import BEST_COST, INFINITE, STEPS, SearchState, empty_state
from allocator.engine.presolve import pruned
from allocator.engine.problem import ABSENT, FIXED, Ints, Problem, total
from allocator.engine.warm_start import WarmStart

MOST_PATHS_BUDGETED = 1000
"""A group gets no further steps for the paths beyond this number."""

_STEPS_PER_SLICE = 20_000_000  # between two looks at Ctrl-C
_FEWEST_SLICES = 50
_STEPS_PER_LOOK_BACK = 2_000_000  # what it costs to ask the warm start
_PATHS_BUDGETED_FOR_NEWCOMERS = 50
_CAUTIOUS_STEPS_DIVISOR = 4
_TIER_WEIGHT = 1000
_PLACEMENT_TEMPERATURE = 0.3  # as a share of the first tier's weight
# To allow a loss of the temperature times one of these is the Metropolis criterion.
_EXPONENTIAL_QUANTILES = -np.log((np.arange(1024) + 0.5) / 1024)
# A what-if is searched freely if its gap has grown by this share of the bound, and takes the result if that gains half.
_GAP_FOR_A_FREE_SEARCH = 0.01


def selection_steps(optional: int, size: int, work: Work) -> int:
    """Return the steps for a selection among so many optional paths, in a problem of so many paths."""
    return work.effort.steps * min(max(optional, size // 10), MOST_PATHS_BUDGETED)


def improved_selection(
    problem: Problem,
    gain: Ints,
    shifts: Ints,
    gap: int,
    steps: int,
    work: Work,
    warm_start: WarmStart | None,
    temperature: float = 0,
) -> Ints:
    """Return valid shifts that gain no less than these. The search ends early if it closes the gap to the bound."""
    optional = ~problem.paths["required"]
    bound = total(gain, shifts) + gap
    state = empty_state(problem, absence_cost=np.where(optional, gain, INFINITE))
    start_from(state, shifts)

    def search_freely() -> Ints:
        for _ in _anneal(state, np.flatnonzero(optional), steps, temperature, work):
            reached = total(gain, state.best_shift)
            work.report(reached, bound)
            if reached == bound:
                break
        return state.best_shift

    if not warm_start:
        return search_freely()
    _take_gains_with_cause(problem, state, steps // _CAUTIOUS_STEPS_DIVISOR, work, warm_start)
    cautious = state.best_shift.copy()
    growth_of_gap = bound - total(gain, cautious) - warm_start.gap(problem, gain)
    if growth_of_gap < _GAP_FOR_A_FREE_SEARCH * bound:
        return cautious
    free = search_freely()
    if total(gain, free) - total(gain, cautious) < _GAP_FOR_A_FREE_SEARCH / 2 * bound:
        return cautious
    return free


def with_newcomers(problem: Problem, shifts: Ints, newcomers: list[int], work: Work) -> Ints:
    """Move the selected paths so as to make room for as many newcomers as possible."""
    absence_cost = np.full(len(problem), INFINITE)
    absence_cost[newcomers] = 1
    state = empty_state(problem, absence_cost)
    start_from(state, shifts)
    until_step = state.counters[STEPS] + work.effort.steps * _PATHS_BUDGETED_FOR_NEWCOMERS
    while state.counters[STEPS] < until_step:
        waiting = [path for path in newcomers if state.best_shift[path] == ABSENT]
        if not waiting:
            break
        work.control.check()
        # Every path may start a chain, so that the schedule drifts until there is room.
        starters = np.concatenate([np.flatnonzero(state.best_shift != ABSENT), np.resize(waiting, len(problem))])
        _seek_one_gain(state, starters, until_step, allowance=0)
    return state.best_shift


def improved_placement(problem: Problem, tiers: list[CostTier], shifts: Ints, cautious: bool, work: Work) -> Ints:
    """Return shifts that cost no more than these and keep their links. A cautious search is short, and never loses."""
    weights: Ints = np.array([_TIER_WEIGHT**power for power in reversed(range(len(tiers)))])
    shift_costs = [
        weights @ np.stack([tier.cost(path, problem.shifts_of(path)) for tier in tiers]) for path in range(len(problem))
    ]
    state = empty_state(_with_kept_links_binding(problem, shifts), np.full(len(problem), INFINITE), shift_costs)
    start_from(state, shifts)
    steps = work.effort.placement_steps * min(len(problem), MOST_PATHS_BUDGETED)
    temperature = _PLACEMENT_TEMPERATURE * weights[0]
    if cautious:
        steps //= _CAUTIOUS_STEPS_DIVISOR
        temperature = 0
    for _ in _anneal(state, np.arange(len(problem)), steps, temperature, work):
        pass
    return state.best_shift


def _with_kept_links_binding(problem: Problem, shifts: Ints) -> Problem:
    """Turn the links that these shifts keep into constraints that cannot be broken."""
    allowed = list(problem.allowed)
    lags = []
    for a, b, least in problem.links[~problem.broken_links(shifts)].tolist():
        if a == FIXED:
            allowed[b] = allowed[b] & (problem.shifts_of(b) >= least)
        elif b == FIXED:
            allowed[a] = allowed[a] & (-problem.shifts_of(a) >= least)
        else:
            lags.append(minimum_lag(a, b, least))
    separations = np.concatenate([problem.separations, table(lags, SEPARATION_WIDTH)])
    return pruned(replace(problem, allowed=tuple(allowed), separations=separations))


def _anneal(state: SearchState, starters: Ints, steps: int, start_temperature: float, work: Work) -> Iterator[None]:
    """Cool from this temperature down to 1, and yield after each slice. At 0, take only chains that lose nothing."""
    slices = max(_FEWEST_SLICES, steps // _STEPS_PER_SLICE)
    first_step = state.counters[STEPS]
    for done in range(slices):
        work.control.check()
        temperature = start_temperature ** (1 - (done / slices) ** 2)
        allowances = (_EXPONENTIAL_QUANTILES * temperature).astype(np.int64)
        until_step = first_step + steps * (done + 1) // slices
        try_chains(state, until_step, starters, allowances, stop_at_gain=False)
        work.advance(steps // slices)
        yield


def _seek_one_gain(state: SearchState, starters: Ints, until_step: int, allowance: int) -> None:
    """Run chains until the first gain, but for one slice at most."""
    until_step = min(until_step, state.counters[STEPS] + _STEPS_PER_SLICE)
    try_chains(state, until_step, starters, np.array([allowance]), stop_at_gain=True)


def _take_gains_with_cause(problem: Problem, state: SearchState, steps: int, work: Work, warm_start: WarmStart) -> None:
    """Take only chains that gain, and of those only the ones that the earlier solution could not have had."""
    gain = np.where(state.absence_cost == INFINITE, 0, state.absence_cost)
    until_step = state.counters[STEPS] + steps
    while state.counters[STEPS] < until_step:
        before = state.best_shift.copy()
        starters = np.flatnonzero(before == ABSENT)
        if not len(starters):
            break
        work.control.check()
        _seek_one_gain(state, starters, until_step, allowance=-1)
        if (state.best_shift != before).any() and not warm_start.has_cause(problem, gain, before, state.best_shift):
            state.counters[BEST_COST] = INFINITE  # so that the former schedule counts as the best again
            state.counters[STEPS] += _STEPS_PER_LOOK_BACK
            start_from(state, before)
