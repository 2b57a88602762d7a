"""Schedules for the compiled search. Only groups that CP-SAT cannot settle come here, so only they load Numba."""

from dataclasses import replace

import numpy as np

from allocator.engine.chains import try_chains
from allocator.engine.costs import Tier
from allocator.engine.cutting import pruned
from allocator.engine.moves import BEST, COST, NEVER, STEPS, State, start_from, state_of
from allocator.engine.precedent import Precedent
from allocator.engine.problem import ABSENT, ALWAYS, FIXED, Ints, Problem, table, total
from allocator.engine.work import Work

T = dict(
    hot=0.08,
    cold=0.004,
    rise=0.01,
    fall=0.001,
    end=0.1,
    wander=8,
    nudge=0.05,
    seed=1,
    trail=40,
    ct=0.0,
    pt=3,
    price=0.1,
)
_SLICES = 200
_MOST_PATHS_PAID = 1000
_QUANTILES = (np.arange(1024) + 0.5) / 1024


def better_selection(
    problem: Problem, gain: Ints, shifts: Ints, gap: int, afresh: bool, work: Work, precedent: Precedent | None
) -> Ints:
    """`afresh` may rebuild the timetable. Otherwise it is tight already, and only chains of moves find room."""
    optional, bound = ~problem.paths["required"], total(gain, shifts) + gap
    costs, absence = [np.zeros(len(mask), np.int64) for mask in problem.allowed], np.where(optional, gain, NEVER)
    state = state_of(problem, costs, absence, T["seed"])
    start_from(state, shifts)
    enough, size = state.totals[COST] - gap, min(int(optional.sum()), _MOST_PATHS_PAID)
    if precedent:
        _chains_with_cause(problem, state, work.effort.steps * size // 4, work, precedent)
        local = state.best.copy()
        if not afresh or bound - total(gain, local) - precedent.gap(problem, gain) < 0.01 * bound:
            return local
    _chains(
        state, np.flatnonzero(optional), T["ct"] * float(gain[optional].mean()), work.effort.steps * size, enough, work
    )
    if precedent and total(gain, state.best) - total(gain, local) < 0.005 * bound:
        return local
    return state.best


def better_placement(problem: Problem, tiers: list[Tier], shifts: Ints, strictly: bool, work: Work) -> Ints:
    costs = [
        sum(tier.cost(path, problem.shifts_of(path)) * 1000**at for at, tier in enumerate(reversed(tiers)))
        for path in range(len(problem))
    ]
    state = state_of(_with_kept_links(problem, shifts), costs, np.full(len(problem), NEVER), T["seed"])
    start_from(state, shifts)
    steps = work.effort.placement_steps * min(len(problem), _MOST_PATHS_PAID)
    _chains(state, np.arange(len(problem)), 0 if strictly else T["pt"], steps, 0, work)
    return state.best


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


def _chains(state: State, starters: Ints, temperature: float, steps: int, enough: int, work: Work) -> None:
    trail = np.zeros((T["trail"], 2), np.int64)
    state.quota_price[:] = state.clash_price[:] = 1
    for part in range(_SLICES):
        work.control.check()
        if state.totals[BEST] <= enough:
            break
        allowances = (-np.log(_QUANTILES) * temperature * (1 - part / _SLICES) ** 2).astype(np.int64)
        try_chains(state, state.totals[STEPS] + steps // _SLICES, starters, allowances, trail, False)


def _chains_with_cause(problem: Problem, state: State, steps: int, work: Work, precedent: Precedent) -> None:
    """Only gains count, and only those that the precedent could not have had."""
    trail, gain_only = np.zeros((T["trail"], 2), np.int64), np.array([-1])
    until = state.totals[STEPS] + steps
    while state.totals[STEPS] < until:
        work.control.check()
        before, starters = state.best.copy(), np.flatnonzero((state.best == ABSENT) & (state.absence > 0))
        if not len(starters):
            break
        try_chains(state, state.totals[STEPS] + steps // _SLICES, starters, gain_only, trail, True)
        if (state.best != before).any() and precedent.missed(problem, before, state.best):
            state.totals[BEST] = NEVER
            state.totals[STEPS] += steps // _SLICES
            start_from(state, before)
