"""The selection with the greatest gain: proven where CP-SAT can, searched for where it cannot."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from allocator.engine.effort import Work
from allocator.engine.model import Answer, Model
from allocator.engine.plan import Plan
from allocator.engine.precedent import Precedent
from allocator.engine.problem import ABSENT, Floor, Ints, Mask, Problem, total
from allocator.engine.realising import realised
from allocator.engine.relaxation import Relaxation, fewest_moves
from allocator.engine.twins import in_line, twins_among


class Selection(NamedTuple):
    shifts: Ints
    bound: int
    settled: Mask  # the paths of which no selection could gain more
    floors: tuple[Floor, ...]  # every best selection reaches them


def select(problem: Problem, gain: Ints, start: Ints, hard: Mask, work: Work, precedent: Precedent | None) -> Selection:
    """`start` is valid and has the required paths. `hard` marks those with which CP-SAT has failed before.

    The best selection of a relaxation is the answer if minutes can be found for it. If not, CP-SAT gets the whole
    problem where that is small, and the local search does the rest.
    """
    wishes, relaxation = np.flatnonzero(gain > 0), Relaxation(problem, ~hard, work)
    greedy = Plan(problem, start).fill(wishes).shifts
    tolls: dict[int, Ints] = {}

    def relaxed(part: Problem) -> Answer:
        at = part.paths["origin"]
        answer = _relaxed(part, gain[at], greedy[at], bool(hard[at].any()), work, precedent)
        if answer.proven or (hard[at].any() and not work.effort.bounds_lower_ranks):
            return answer
        from allocator.engine.bound import upper_bound

        most, own_tolls = upper_bound(part, gain[at], work)
        # Beside a rank that is itself too hard to prove, prices say little about what fits.
        tolls.update({} if hard[at].any() else zip(at.tolist(), own_tolls, strict=True))
        return replace(answer, bound=min(most, answer.bound or 0))

    shifts, ceilings, exact = _relax_and_realise(problem, gain, relaxation, relaxed, start, work, precedent)
    shifts = Plan(problem, shifts).fill(wishes).shifts
    found = _judged(shifts if problem.is_complete(shifts) else greedy, gain, ceilings)
    work.report(total(gain, found.shifts), found.bound)
    if not found.settled.all() and exact and relaxation.can_be_whole:
        answer = _with_separations(problem, gain, found.shifts, ceilings, work)
        if answer.shifts is not None and total(gain, answer.shifts) > total(gain, found.shifts):
            found = _judged(answer.shifts, gain, ceilings)
        if answer.bound is not None and answer.bound < found.bound:
            found = found._replace(bound=answer.bound)
        if answer.proven and not found.settled.all():
            return _judged(found.shifts, gain, [(np.arange(len(problem)), found.bound)])
    if not found.settled.all():
        from allocator.engine.narrowing import searched

        shifts = searched(problem, gain, found.shifts, found.settled, found.bound, tolls, work, precedent)
        best = max((shifts, greedy), key=lambda shifts: total(gain, shifts))
        if total(gain, best) == found.bound < sum(bound for _, bound in ceilings):
            ceilings = [(np.arange(len(problem)), found.bound)]
        found = _judged(best, gain, ceilings)._replace(bound=found.bound)
    return found


def _relax_and_realise(
    problem: Problem,
    gain: Ints,
    relaxation: Relaxation,
    relaxed: Callable[[Problem], Answer],
    start: Ints,
    work: Work,
    precedent: Precedent | None,
) -> tuple[Ints, list[tuple[Ints, int]], bool]:
    """Gives the shifts reached, each part's paths and bound, and whether all those bounds are the parts' optima."""
    answers: dict[tuple[bytes, int], tuple[Ints, Answer]] = {}
    shifts, wanted, solved = start, start.copy(), np.zeros(len(problem), dtype=bool)
    while not answers or relaxation.is_worth_another_round:
        tighter = {}
        for part in relaxation.parts(problem):
            at = part.paths["origin"]
            key = (at.tobytes(), len(part.separations))
            tighter[key] = answers.get(key) or (at, relaxed(part))
        if any(solved[at].any() and not answer.proven for at, answer in tighter.values()):
            break
        new = [found for key, found in tighter.items() if key not in answers]
        answers = tighter
        # Against a precedent each part must show its own cause for change.
        for batch in [[found] for found in new] if precedent else [new]:
            wanted = shifts.copy() if precedent else np.where(shifts == ABSENT, wanted, shifts)
            for at, answer in batch:
                wanted[at], solved[at] = wanted[at] if answer.shifts is None else answer.shifts, answer.proven
            if (wanted != shifts).any():
                reached = realised(problem, shifts, wanted, work)
                relaxation.tighten(wanted, reached, solved)
                shifts = reached if not precedent or precedent.has_cause(problem, gain, shifts, reached) else shifts
    return shifts, [(at, answer.bound or 0) for at, answer in answers.values()], bool(solved.all())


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
    if len(part) == 1:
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
    return Answer(None if precedent else answer.shifts, bound, False)


def _with_separations(problem: Problem, gain: Ints, hint: Ints, ceilings: list[tuple[Ints, int]], work: Work) -> Answer:
    twins = twins_among(problem, ~problem.paths["required"], [floor.weights for floor in problem.floors])
    twins = [sorted(line, key=lambda path: -gain[path]) for line in twins]
    model = Model(replace(problem, separations=np.concatenate([problem.separations, in_line(twins)])))
    hint = hint.copy()
    for line in twins:
        hint[line] = sorted(hint[line], key=lambda shift: (shift == ABSENT, shift))
        for better, worse in pairwise(line):
            model.at_least([(model.runs[better], 1), (model.runs[worse], -1)], 0)
    for at, bound in ceilings:
        if len(at) > 1 and bound:
            model.require(Floor(-_among(gain, at), -bound))
    return model.maximise(model.weighed(gain), work, model.hint(hint))
