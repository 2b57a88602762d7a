"""What makes the guarantees hold however far the search came."""

from collections.abc import Iterator

import numpy as np

from allocator.engine.control import Control
from allocator.engine.plan import Plan
from allocator.engine.problem import ABSENT, FIXED, Ints, Mask, Problem


def _rank_by_rank(problem: Problem, shifts: Ints) -> Iterator[tuple[Plan, Mask, Ints]]:
    """The plan without the lower ranks, each rank's paths, and a number that orders paths by value and bid."""
    paths = problem.paths
    worth = np.unique(np.stack([paths["value"], paths["bid"]]), axis=1, return_inverse=True)[1].ravel()
    plan = Plan(problem, np.where(paths["required"], shifts, ABSENT))
    for rank in np.unique(paths["rank"][~paths["required"]]):
        members = (paths["rank"] == rank) & ~paths["required"]
        yield plan.restore(np.flatnonzero(members), shifts), members, worth


def repaired(problem: Problem, shifts: Ints, control: Control) -> Ints:
    """No path stays out that fits once the lower ranks, and one path of its rank that is worth less, are gone."""
    result = shifts
    for plan, members, worth in _rank_by_rank(problem, shifts):
        improved, strength = True, np.where(members, worth, len(problem))
        while improved and (waiting := members & (plan.shifts == ABSENT)).any():
            improved = False
            for path in np.flatnonzero(waiting & ~plan.hopeless(strength)).tolist():
                control.check()
                if not plan.insert(path) and (weaker := plan.replaceable(path, members & (worth < worth[path]))):
                    plan.move(min(weaker, key=worth.__getitem__), ABSENT)
                    plan.insert(path)
                improved |= plan.shifts[path] != ABSENT
        result = plan.shifts
    return result


def swaps(problem: Problem, shifts: Ints) -> Iterator[list[int]]:
    """Each path that is out, with those of equal rank and worth whose place it could take."""
    for plan, members, worth in _rank_by_rank(problem, shifts):
        runs = members & (plan.shifts != ABSENT)
        for path in np.flatnonzero(members & ~runs & np.isin(worth, worth[runs])).tolist():
            if equals := plan.replaceable(path, runs & (worth == worth[path])):
                yield [path, *equals]


def tidied(problem: Problem, shifts: Ints) -> Ints:
    """No path stays further from its target than it must while the others stay, unless that breaks a link."""
    plan, target = Plan(problem, shifts), problem.paths["target"]
    order = np.lexsort((np.abs(shifts - target), ~problem.paths["passenger"]))
    moved = True
    while moved:
        moved = False
        for path in order[((plan.shifts != ABSENT) & (plan.shifts != target))[order]]:
            before, linked = plan.shifts[path], _keeping_links(problem, plan.shifts, path)
            plan.move(path, ABSENT)
            nearest = plan.nearest(path, plan.free(path) & linked)
            nearer = abs(nearest - target[path]) < abs(before - target[path])
            plan.move(path, nearest if nearer else before)
            moved |= nearer
    return plan.shifts


def _keeping_links(problem: Problem, shifts: Ints, path: int) -> Mask | bool:
    if not len(problem.links):
        return True
    options, keeping = problem.shifts_of(path), np.ones(len(problem.allowed[path]), dtype=bool)
    for a, b, least in problem.links[(problem.links[:, :2] == path).any(axis=1) & ~problem.broken_links(shifts)]:
        other = b if a == path else a
        at = 0 if other == FIXED else shifts[other]
        if at != ABSENT:
            keeping &= (at - options if a == path else options - at) >= least
    return keeping
