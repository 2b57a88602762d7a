"""The engine's entry point."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from allocator.engine.cascade import Cascade
from allocator.engine.control import Control
from allocator.engine.cutting import parts
from allocator.engine.effort import Effort, Work
from allocator.engine.placement import place
from allocator.engine.plan import nothing
from allocator.engine.precedent import Precedent
from allocator.engine.problem import Ints, Problem
from allocator.engine.repair import tidied
from allocator.engine.solution import GroupAnswer, Solution


def solve(
    problem: Problem,
    effort: Effort,
    control: Control,
    progress: Callable[[float, float | None], None] | None = None,
    earlier: Solution | None = None,
    start: Ints | None = None,
) -> Solution:
    """With an `earlier` solution, only what the differences cause is changed. `start` places the required paths.

    `progress` gets the share of the work done, and the gap between value and bound.
    """
    precedent = Precedent(earlier) if earlier else None
    if start is None:
        start = precedent.shifts(problem) if precedent else nothing(problem)
    groups = sorted(parts(problem), key=len, reverse=True)
    digests = [group.digest() for group in groups]
    works = [Work(effort, control, len(group)) for group in groups]

    def answer(group: Problem, digest: bytes, work: Work) -> GroupAnswer:
        known, origin = earlier.answers.get(digest) if earlier else None, start[group.paths["origin"]]
        if known and (known.shifts == origin).all():
            work.share = 1
            return known
        return _answer(group, origin, work, precedent)

    def tick() -> None:
        if progress:
            share = sum(len(group) * work.share for group, work in zip(groups, works, strict=True)) / len(problem)
            bound = sum(work.bound for work in works)
            progress(share, 1 - sum(work.value for work in works) / bound if bound else None)

    answers = control.run([partial(answer, *task) for task in zip(groups, digests, works, strict=True)], tick)
    shifts, gaps, placed = nothing(problem), np.zeros(len(problem), dtype=np.int64), np.ones(len(problem), dtype=bool)
    members = [group.paths["origin"] for group in groups]
    for at, found in zip(members, answers, strict=True):
        shifts[at], gaps[at], placed[at] = found.shifts, found.gaps, found.placed
    by_digest = dict(zip(digests, answers, strict=True))
    return Solution(replace(problem), shifts, gaps, placed, list(zip(members, answers, strict=True)), by_digest)


def _answer(group: Problem, start: Ints, work: Work, precedent: Precedent | None) -> GroupAnswer:
    effort = work.effort
    if effort.after is None or precedent:
        return Cascade(group, start, work, precedent).answer()
    work.effort = effort.after
    first = _answer(group, start, work, None)
    work.effort, work.share, work.reporting = effort, 0, True
    if not all(rank.proven for rank in first.ranks):
        second = Cascade(group, first.shifts, work, None).answer()
        return max(
            (second, first), key=lambda answer: ([r.value for r in answer.ranks], [r.proven for r in answer.ranks])
        )
    if first.placed.all():
        return first
    shifts, placed = place(group, first.shifts, work, None)
    return replace(first, shifts=tidied(group, shifts), placed=placed)
