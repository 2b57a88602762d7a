"""A problem without most of its separations. It falls into far easier parts, whose best selections give a bound."""

from dataclasses import replace

import numpy as np

from allocator.engine.cutting import only, parts
from allocator.engine.effort import Work
from allocator.engine.model import Model
from allocator.engine.problem import ABSENT, Ints, Mask, Problem
from allocator.engine.realising import neighbourhood

_FIRST_NEIGHBOURHOOD, _GROWTH = 10, 4
_SMALL = 2000  # separations


class Relaxation:
    """It only ever takes in separations between `easy` paths, since the others would make their part too hard."""

    def __init__(self, problem: Problem, easy: Mask, work: Work) -> None:
        self._easy = easy
        self._problem, self._most_rounds, self._rounds = problem, work.effort.tightenings, 0
        self._active = np.zeros(len(problem.separations), dtype=bool)
        self._seen = 0
        self.can_be_whole = 0 < len(problem.separations) <= work.effort.model_size
        # A small problem is better solved whole than tightened step by step.
        if self.can_be_whole and len(problem.separations) <= _SMALL:
            self._most_rounds = 0

    def parts(self, problem: Problem) -> list[Problem]:
        """Of the problem, or of one that differs only in its paths' data."""
        self._seen, self._rounds = int(self._active.sum()), self._rounds + 1
        return parts(replace(problem, separations=problem.separations[self._active], links=problem.links[:0]))

    def tighten(self, wanted: Ints, reached: Ints, solved: Mask | bool = True) -> None:
        """Takes in the separations around each path that found no minute."""
        among = self._easy & solved
        shifts, size = np.where(among, wanted, ABSENT), _FIRST_NEIGHBOURHOOD + _GROWTH * self._rounds
        for path in np.flatnonzero((shifts != ABSENT) & (reached == ABSENT)).tolist():
            near = neighbourhood(self._problem, np.where(among & (reached != ABSENT), reached, shifts), [path], size)
            self._active |= near[self._problem.separations[:, :2]].all(axis=1)

    @property
    def is_worth_another_round(self) -> bool:
        return self._rounds <= self._most_rounds and self._active.sum() > self._seen


def fewest_moves(part: Problem, before: Ints, after: Ints, work: Work) -> Ints:
    """The selection of `after`, with as many paths as possible in the segments that they had before."""
    runs = after != ABSENT
    model = Model(only(part.requiring(runs), runs))
    staying = [term for path, shift in enumerate(before[runs].tolist()) for term in model.within(path, shift, shift)]
    answer = model.maximise(staying, work, model.hint(after[runs]), share=0.3)
    shifts = after.copy()
    shifts[runs] = after[runs] if answer.shifts is None else answer.shifts
    return shifts
