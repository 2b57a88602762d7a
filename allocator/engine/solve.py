"""The engine's entry point splits a problem into conflict groups, and solves them side by side."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from allocator.engine.control import Control
from allocator.engine.decompose import components
from allocator.engine.effort import Effort, Work
from allocator.engine.heuristic.repair import pulled_to_targets
from allocator.engine.placement import place
from allocator.engine.problem import Ints, Problem
from allocator.engine.ranks import LexicographicSearch
from allocator.engine.solution import GroupAnswer, Solution
from allocator.engine.warm_start import WarmStart


class _GroupTask(NamedTuple):
    group: Problem
    digest: bytes
    start: Ints
    work: Work


def solve(
    problem: Problem,
    effort: Effort,
    control: Control,
    progress: Callable[[float, float | None], None] | None = None,
    earlier: Solution | None = None,
    start: Ints | None = None,
) -> Solution:
    """Select paths rank by rank for the greatest value, and place them near their targets.

    With an `earlier` solution, only what the differences cause is changed. `start` places the required paths.
    `progress` gets the share of the work done, and the gap between value and bound.
    """
    warm_start = WarmStart(earlier) if earlier else None
    if start is None:
        start = warm_start.shifts(problem) if warm_start else problem.all_absent()
    tasks = [
        _GroupTask(group, group.digest(), start[group.origins], Work(effort, control, len(group)))
        for group in sorted(components(problem), key=len, reverse=True)
    ]

    def tick() -> None:
        if progress:
            progress(_share_done(tasks), _relative_gap(tasks))

    answers = control.run([partial(_solve_group, task, warm_start) for task in tasks], tick)
    return _joined(problem, tasks, answers)


def _share_done(tasks: list[_GroupTask]) -> float:
    return sum(len(task.group) * task.work.share for task in tasks) / sum(len(task.group) for task in tasks)


def _relative_gap(tasks: list[_GroupTask]) -> float | None:
    bound = sum(task.work.bound for task in tasks)
    if not bound:
        return None
    return 1 - sum(task.work.value for task in tasks) / bound


def _solve_group(task: _GroupTask, warm_start: WarmStart | None) -> GroupAnswer:
    if not warm_start:
        return _solve_afresh(task.group, task.start, task.work)
    known = warm_start.solution.answers.get(task.digest)
    if known and (known.shifts == task.start).all():
        task.work.share = 1
        return known
    return LexicographicSearch(task.group, task.start, task.work, warm_start).run()


def _solve_afresh(group: Problem, start: Ints, work: Work) -> GroupAnswer:
    """If the effort builds on a lesser one, run that first, and go on with what it leaves unproven."""
    effort = work.effort
    if effort.after is None:
        return LexicographicSearch(group, start, work, None).run()
    work.effort = effort.after
    first = _solve_afresh(group, start, work)
    work.restart(effort)
    if not all(rank.proven for rank in first.ranks):
        second = LexicographicSearch(group, first.shifts, work, None).run()
        return max(second, first, key=_quality)
    if first.placed.all():
        return first
    shifts, placed = place(group, first.shifts, work, None)
    return replace(first, shifts=pulled_to_targets(group, shifts), placed=placed)


def _quality(answer: GroupAnswer) -> tuple[list[int], list[bool]]:
    return [rank.value for rank in answer.ranks], [rank.proven for rank in answer.ranks]


def _joined(problem: Problem, tasks: list[_GroupTask], answers: list[GroupAnswer]) -> Solution:
    solution = Solution(
        problem=replace(problem),  # a copy without the indexes, which take much memory
        shifts=problem.all_absent(),
        gaps=np.zeros(len(problem), dtype=np.int64),
        placed=np.ones(len(problem), dtype=bool),
        groups=[],
        answers={},
    )
    for task, answer in zip(tasks, answers, strict=True):
        members = task.group.origins
        solution.shifts[members] = answer.shifts
        solution.gaps[members] = answer.gaps
        solution.placed[members] = answer.placed
        solution.groups.append((members, answer))
        solution.answers[task.digest] = answer
    return solution
