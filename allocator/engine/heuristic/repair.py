"""The repair moves single paths until the guarantees hold, however far the search came."""

from collections.abc import Iterator

import numpy as np

from allocator.engine.constraints import ends_of
from allocator.engine.control import Control
from allocator.engine.heuristic.schedule import Schedule
from allocator.engine.problem import ABSENT, FIXED, Ints, Mask, Problem


def repaired(problem: Problem, shifts: Ints, control: Control) -> Ints:
    """Insert each path that fits once the lower ranks, and one path of its rank that is worth less, are gone."""
    worth = _worth_order(problem)
    result = shifts
    for schedule, members in _rank_by_rank(problem, shifts):
        improved = True
        while improved:
            improved = _insert_absent_members(schedule, members, worth, control)
        result = schedule.shifts
    return result


def _insert_absent_members(schedule: Schedule, members: Mask, worth: Ints, control: Control) -> bool:
    """Try each absent path of a rank once, and tell whether any got in."""
    absent = members & (schedule.shifts == ABSENT)
    if not absent.any():
        return False
    strength = np.where(members, worth, len(worth))  # the higher ranks are stronger than any member
    improved = False
    for path in np.flatnonzero(absent & ~schedule.hopeless(strength)).tolist():
        control.check()
        if schedule.insert(path):
            improved = True
            continue
        weaker = schedule.replaceable(path, members & (worth < worth[path]))
        if weaker:
            schedule.move(min(weaker, key=lambda other: worth[other]), ABSENT)
            schedule.insert(path)
            improved = True
    return improved


def equal_swaps(problem: Problem, shifts: Ints) -> Iterator[list[int]]:
    """Yield each absent path that could take the place of one of equal rank and worth, followed by all of those."""
    worth = _worth_order(problem)
    for schedule, members in _rank_by_rank(problem, shifts):
        selected = members & (schedule.shifts != ABSENT)
        for path in np.flatnonzero(members & ~selected & np.isin(worth, worth[selected])).tolist():
            equals = schedule.replaceable(path, selected & (worth == worth[path]))
            if equals:
                yield [path, *equals]


def _worth_order(problem: Problem) -> Ints:
    """Number the paths by value and then by bid, with equal numbers for equals."""
    pairs = np.stack([problem.paths["value"], problem.paths["bid"]])
    _, order = np.unique(pairs, axis=1, return_inverse=True)
    return order.ravel()


def _rank_by_rank(problem: Problem, shifts: Ints) -> Iterator[tuple[Schedule, Mask]]:
    """Put the ranks into one schedule from the highest down, and yield it with each rank's paths."""
    ranks = problem.paths["rank"]
    required = problem.paths["required"]
    schedule = Schedule(problem, np.where(required, shifts, ABSENT))
    for rank in np.unique(ranks[~required]):
        members = (ranks == rank) & ~required
        schedule.restore(np.flatnonzero(members), shifts)
        yield schedule, members


def pulled_to_targets(problem: Problem, shifts: Ints) -> Ints:
    """Move single paths nearer to their targets until none can be moved without breaking a link."""
    schedule = Schedule(problem, shifts)
    target = problem.paths["target"]
    # Passenger paths go first, and among them those that are nearest already.
    order = np.lexsort((np.abs(shifts - target), ~problem.paths["passenger"]))
    moved = True
    while moved:
        moved = False
        off_target = (schedule.shifts != ABSENT) & (schedule.shifts != target)
        for path in order[off_target[order]]:
            moved |= _pull_to_target(schedule, path, target[path])
    return schedule.shifts


def _pull_to_target(schedule: Schedule, path: int, target: int) -> bool:
    before = schedule.shifts[path]
    keeping_links = _shifts_keeping_links(schedule.problem, schedule.shifts, path)
    schedule.move(path, ABSENT)
    nearest = schedule.nearest_shift(path, schedule.free_shifts(path) & keeping_links)
    is_nearer = bool(abs(nearest - target) < abs(before - target))
    schedule.move(path, nearest if is_nearer else before)
    return is_nearer


def _shifts_keeping_links(problem: Problem, shifts: Ints, path: int) -> Mask:
    """Mark the path's shifts at which those of its links that are kept stay so."""
    keeping = np.ones(len(problem.allowed[path]), dtype=bool)
    if not len(problem.links):
        return keeping
    options = problem.shifts_of(path)
    is_own = (ends_of(problem.links) == path).any(axis=1)
    for a, b, least in problem.links[is_own & ~problem.broken_links(shifts)]:
        partner = b if a == path else a
        partner_shift = 0 if partner == FIXED else shifts[partner]
        if partner_shift == ABSENT:
            continue
        if a == path:
            keeping &= partner_shift - options >= least
        else:
            keeping &= options - partner_shift >= least
    return keeping
