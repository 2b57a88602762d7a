"""Timing leads from a selection that keeps the knapsacks to minutes that keep the separations too."""

from dataclasses import replace

import numpy as np

from allocator.engine.arrays import mask_of
from allocator.engine.constraints import KnapsackTerms, Separations
from allocator.engine.decompose import subproblem
from allocator.engine.effort import Work
from allocator.engine.exact.model import CpSatModel
from allocator.engine.heuristic.schedule import Schedule
from allocator.engine.problem import ABSENT, Ints, Mask, Problem

_NEIGHBOURHOOD_SIZES = (15, 60)
_MOST_FAILURES = 5
# These two distances lie beyond any in minutes.
_UNRELATED = 1_000_000
_SHARES_A_KNAPSACK = _UNRELATED // 2


def find_minutes(problem: Problem, shifts: Ints, wanted: Ints, work: Work) -> Ints:
    """Move from valid shifts to the intervals of `wanted`, or to where else there is room.

    A path for which no room is found is left out.
    """
    schedule, movers = _move_to_wanted_intervals(problem, shifts, wanted)
    unplaced = []
    for path in movers:
        if schedule.shifts[path] == ABSENT and not schedule.insert(path, wanted[path]):
            unplaced.append(path)

    if unplaced and len(problem.separations) > work.effort.model_size:
        from allocator.engine.heuristic.local_search import with_newcomers  # loads Numba

        schedule = Schedule(problem, with_newcomers(problem, schedule.shifts, unplaced, work))

    failures = 0
    for path in unplaced:
        if failures == _MOST_FAILURES:
            break
        if schedule.shifts[path] != ABSENT or schedule.insert(path, wanted[path]):
            continue
        rearranged = _rearranged_for(problem, schedule.shifts, path, wanted[path], work)
        if rearranged is None:
            failures += 1
        else:
            schedule = Schedule(problem, rearranged)
    return schedule.shifts


def _move_to_wanted_intervals(problem: Problem, shifts: Ints, wanted: Ints) -> tuple[Schedule, list[int]]:
    """Put each path into its wanted interval if it fits there, the narrowest first. Also return who had to move."""
    stays = shifts == wanted
    destinations = {}
    for path in np.flatnonzero(~stays & (wanted != ABSENT)).tolist():
        destination = problem.shifts_like(path, wanted[path])
        if shifts[path] != ABSENT and destination[shifts[path] - problem.earliest[path]]:
            stays[path] = True
        else:
            destinations[path] = destination
    schedule = Schedule(problem, np.where(stays, shifts, ABSENT))
    movers = sorted(destinations, key=lambda path: destinations[path].sum())
    for path in movers:
        options = schedule.free_shifts(path) & destinations[path]
        schedule.move(path, schedule.nearest_shift(path, options, wanted[path]))
    return schedule, movers


def _rearranged_for(problem: Problem, shifts: Ints, path: int, shift: int, work: Work) -> Ints | None:
    """Let CP-SAT move the paths around an absent one so that it fits too: a large neighbourhood search."""
    wanted = shifts.copy()
    wanted[path] = shift
    for size in _NEIGHBOURHOOD_SIZES:
        free = neighbourhood(problem, wanted, [path], size)
        local = subproblem(problem, free, shifts)
        model = CpSatModel(replace(local.requiring(np.ones(len(local), dtype=bool)), floors=()))
        result = model.maximise([], work, model.hint(wanted[free]), time_share=0.2)
        if result.shifts is not None:
            wanted[free] = result.shifts
            return wanted
    return None


def neighbourhood(problem: Problem, shifts: Ints, seeds: list[int], size: int) -> Mask:
    """Mark up to `size` paths: the seeds, and the selected paths that are nearest to being in their way."""
    distance = np.full(len(problem), _UNRELATED)
    path_of_term = KnapsackTerms(*problem.terms.T).path
    for seed in seeds:
        separations = Separations(*problem.separations_of[seed])
        lag = shifts[seed] - shifts[separations.a]
        slack = np.maximum(np.maximum(separations.first - lag, lag - separations.last), 0)
        np.minimum.at(distance, separations.a, slack)
        knapsacks, *_ = problem.terms_of[seed]
        for knapsack in np.unique(knapsacks):
            rivals = path_of_term[problem.members_of[knapsack]]
            distance[rivals] = np.minimum(distance[rivals], _SHARES_A_KNAPSACK)
    distance[shifts == ABSENT] = _UNRELATED
    distance[seeds] = -1
    nearest = np.argsort(distance, kind="stable")[:size]
    return mask_of(len(problem), nearest) & (distance < _UNRELATED)
