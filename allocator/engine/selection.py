"""The selection with the greatest gain: proven where CP-SAT can, searched for where it cannot."""

from typing import NamedTuple

import numpy as np

from allocator.engine.cutting import only, parts, without_separations
from allocator.engine.model import Answer, Model
from allocator.engine.plan import Plan
from allocator.engine.precedent import Precedent
from allocator.engine.problem import ABSENT, Floor, Ints, Mask, Problem, total
from allocator.engine.realising import realised
from allocator.engine.work import Work


class Selection(NamedTuple):
    shifts: Ints
    bound: int
    settled: Mask  # the paths of which no selection could gain more
    floors: tuple[Floor, ...]  # every best selection reaches them


def select(problem: Problem, gain: Ints, start: Ints, hard: Mask, work: Work, precedent: Precedent | None) -> Selection:
    """`start` is valid and has the required paths. `hard` marks those with which CP-SAT has failed before.

    Without separations a problem falls into parts that are far easier. Their best selections give a bound, and are
    the answer if minutes can be found for them.
    """
    wishes = np.flatnonzero(gain > 0)
    greedy, wanted = Plan(problem, start).fill(wishes).shifts, start.copy()
    members, answers = [], []
    for part in parts(without_separations(problem)):
        at = part.paths["origin"]
        members.append(at)
        answers.append(_relaxed(part, gain[at], greedy[at], bool(hard[at].any()), work, precedent))
        wanted[at] = start[at] if answers[-1].shifts is None else answers[-1].shifts
    shifts = realised(problem, start, wanted, work)
    for number, (at, answer) in enumerate(zip(members, answers, strict=True)):
        if (
            answer.proven
            and total(gain[at], shifts[at]) < (answer.bound or 0)
            and (tighter := timed(problem, at, work))
        ):
            # Its own paths may be in each other's way.
            better = _with_separations(tighter, gain[at], shifts[at], [(np.arange(len(at)), answer.bound or 0)], work)
            if better.proven and better.shifts is not None:
                answers[number], wanted = better, shifts.copy()
                wanted[at] = better.shifts
                shifts = realised(problem, shifts, wanted, work)
    ceilings = [(at, answer.bound or 0) for at, answer in zip(members, answers, strict=True)]
    relaxed_exactly = all(answer.proven for answer in answers)
    shifts = Plan(problem, shifts).fill(wishes).shifts
    found = _judged(shifts if problem.is_complete(shifts) else greedy, gain, ceilings)
    work.report(total(gain, found.shifts), found.bound)
    if not found.settled.all() and relaxed_exactly and len(problem.separations) <= work.effort.model_size:
        answer = _with_separations(problem, gain, found.shifts, ceilings, work)
        if answer.shifts is not None and total(gain, answer.shifts) > total(gain, found.shifts):
            found = _judged(answer.shifts, gain, ceilings)
        if answer.bound is not None and answer.bound < found.bound:
            found = found._replace(bound=answer.bound)
        if answer.proven and not found.settled.all():
            return _judged(found.shifts, gain, [(np.arange(len(problem)), found.bound)])
    if not found.settled.all():
        searched = _searched(problem, gain, found, work, precedent)
        best = max((searched, greedy), key=lambda shifts: total(gain, shifts))
        found = _judged(best, gain, ceilings)._replace(bound=found.bound)
    return found


def timed(problem: Problem, at: Ints, work: Work) -> Problem | None:
    """A part with the separations inside it, if that is tighter than without them and small enough to solve."""
    part = only(problem, np.isin(np.arange(len(problem)), at)) if 1 < len(at) < len(problem) else None
    return part if part and 0 < len(part.separations) <= work.effort.model_size else None


def _judged(shifts: Ints, gain: Ints, ceilings: list[tuple[Ints, int]]) -> Selection:
    settled, floors = np.zeros(len(gain), dtype=bool), []
    for at, bound in ceilings:
        settled[at] = total(gain[at], shifts[at]) == bound
        if settled[at[0]] and bound:
            floors.append(Floor(_among(gain, at), bound))
    return Selection(shifts, sum(bound for _, bound in ceilings), settled, tuple(floors))


def _among(weights: Ints, paths: Ints) -> Ints:
    chosen = np.zeros_like(weights)
    chosen[paths] = weights[paths]
    return chosen


def _relaxed(part: Problem, gain: Ints, greedy: Ints, hard: bool, work: Work, precedent: Precedent | None) -> Answer:
    """With a bound in any case."""
    everything = int(gain[part.possible].sum())
    if total(gain, greedy) == everything:
        return Answer(greedy, everything, True)
    if not len(part.limits) and not part.floors:
        return Answer(np.array([Plan(part, greedy).fill([0]).shifts[0]]), everything, True)
    answer = Answer(None, None, False)
    if not hard and part.size <= work.effort.relaxation_size:
        model = Model(part)
        answer = model.maximise(model.weighed(gain), work, model.hint(greedy))
        if answer.proven and answer.bound == total(gain, greedy):
            return Answer(greedy, answer.bound, True)
        if answer.proven and answer.shifts is not None and precedent:
            return Answer(fewest_moves(part, greedy, answer.shifts, work), answer.bound, True)
    if answer.proven:
        return answer
    bound = everything if answer.bound is None else min(everything, answer.bound)
    if not hard or work.effort.bounds_lower_ranks:
        from allocator.engine.bound import upper_bound

        bound = min(bound, upper_bound(part, gain, work))
    return Answer(None if precedent else answer.shifts, bound, False)


def fewest_moves(part: Problem, before: Ints, after: Ints, work: Work) -> Ints:
    """The selection of `after`, with as many paths as possible in the segments that they had before."""
    runs = after != ABSENT
    model = Model(only(part.requiring(runs), runs))
    staying = [term for path, shift in enumerate(before[runs].tolist()) for term in model.within(path, shift, shift)]
    answer = model.maximise(staying, work, model.hint(after[runs]), share=0.3)
    shifts = after.copy()
    shifts[runs] = after[runs] if answer.shifts is None else answer.shifts
    return shifts


def _with_separations(problem: Problem, gain: Ints, hint: Ints, ceilings: list[tuple[Ints, int]], work: Work) -> Answer:
    model = Model(problem)
    for at, bound in ceilings:
        if len(at) > 1 and bound:
            model.require(Floor(-_among(gain, at), -bound))
    return model.maximise(model.weighed(gain), work, model.hint(hint))


def _searched(problem: Problem, gain: Ints, found: Selection, work: Work, precedent: Precedent | None) -> Ints:
    """Local search decides the paths that are neither settled nor tied. All others only move."""
    from allocator.engine.local_search import better_selection

    undecided = ~found.settled & (gain > 0) & ~problem.paths["required"]
    for floor in problem.floors:
        undecided &= floor.weights == 0
    shifts, free = found.shifts.copy(), undecided | (found.shifts != ABSENT)
    if (undecided & (shifts == ABSENT)).any():
        local = only(problem.requiring(~undecided), free)
        gap = found.bound - total(gain, shifts)
        shifts[free] = better_selection(local, gain[free], shifts[free], gap, work, precedent)
    return shifts
