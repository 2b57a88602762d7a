"""The paths that are in some best selections but not in all, and which of them are rivals."""

import math
from itertools import combinations

import numpy as np

from allocator.engine.cutting import joined_labels, only, parts, without_separations
from allocator.engine.model import Answer, Model
from allocator.engine.plan import Plan
from allocator.engine.problem import ABSENT, Floor, Ints, Mask, Problem, table
from allocator.engine.realising import realised
from allocator.engine.relaxation import Relaxation, fewest_moves
from allocator.engine.repair import swaps
from allocator.engine.work import Work

_SAMPLES_PER_TIE = 8
_NO_OTHER = Answer(None, None, True)


class TieSearch:
    """The problem's floors admit best selections only, and `settled` marks the paths that they speak for.

    Each tie is a least difference between this selection and another best one, so it holds rivals only.
    """

    def __init__(self, problem: Problem, members: Mask, settled: Mask, shifts: Ints, work: Work) -> None:
        self._problem, self._settled, self._shifts, self._work = problem, settled, shifts, work
        self._relaxation, self._members, self._runs = Relaxation(problem, work), members, shifts != ABSENT
        found = swaps(problem.requiring(self._runs & ~members), shifts)
        self._differences = [[out, equal] for out, *equals in found if members[out] for equal in equals]
        self._unknown = members.copy()
        self._unknown[[path for pair in self._differences for path in pair]] = False
        self._firm, self._until = np.zeros_like(members), math.inf

    def ties(self) -> tuple[list[list[int]], bool]:
        """Also says whether they are proven complete."""
        self._search_parts()
        self._until = self._work.solver_time + self._work.effort.solver_time
        while self._unknown.any() and self._relaxation.is_worth_another_round:
            self._search_parts()
        self._until = math.inf
        if self._unknown.any() and self._relaxation.can_be_whole:
            self._search(self._narrowed(), np.arange(len(self._problem)))
        rivals = _entangled(self._problem, self._shifts, self._differences, self._work)
        return self._differences + rivals, not self._unknown.any()

    def _search_parts(self) -> None:
        for part in self._relaxation.parts(self._narrowed()) if self._unknown.any() else ():
            self._search(part, part.paths["origin"])

    def _narrowed(self) -> Problem:
        return self._problem.requiring(self._problem.paths["required"] | (self._firm & self._runs))

    def _search(self, part: Problem, at: Ints) -> None:
        """Until each unknown path of the part is tied or firm, or the search fails."""
        while self._unknown[at].any() and self._work.solver_time < self._until:
            contested = (self._members & ~self._runs)[at].any()
            answer = _nearest_other(part, self._unknown[at], self._shifts[at], self._work) if contested else _NO_OTHER
            if answer.shifts is None:
                self._firm[at] |= self._unknown[at] & answer.proven
                self._unknown &= ~self._firm
                return
            difference = at[(answer.shifts != ABSENT) != self._runs[at]].tolist()
            if len(part.separations) < len(self._problem.separations) and not self._fits(part, at, answer.shifts):
                return
            self._differences.append(difference)
            self._unknown[difference] = False

    def _fits(self, part: Problem, at: Ints, other: Ints) -> bool:
        problem, shifts = self._problem, self._shifts
        if _fits_directly(problem, shifts, at[(other != ABSENT) != self._runs[at]].tolist()):
            return True
        wanted = shifts.copy()
        wanted[at] = fewest_moves(part, shifts[at], other, self._work)
        reached = realised(problem, shifts, wanted, self._work)
        self._relaxation.tighten(wanted, reached, self._settled)
        return bool(((reached == ABSENT) == (wanted == ABSENT)).all())


def _nearest_other(problem: Problem, unknown: Mask, shifts: Ints, work: Work) -> Answer:
    """A best selection that differs in an unknown path, and otherwise as little as it can."""
    runs, model = shifts != ABSENT, Model(problem)
    change = np.where(runs, -1, 1)
    model.require(Floor(change * unknown, 1 - int((runs & unknown).sum())))
    # Mostly there is none, and the solver shows that sooner when it can fix variables against the objective.
    rank = problem.paths["rank"] == problem.paths["rank"][unknown][0]
    some = model.maximise(model.weighed(problem.paths["value"] * rank), work, share=2)
    if some.shifts is None or ((some.shifts != ABSENT) != runs).sum() == 2:
        return some
    nearest = model.maximise(model.weighed(-change), work, model.hint(some.shifts))
    return some if nearest.shifts is None else nearest


def _fits_directly(problem: Problem, shifts: Ints, difference: list[int]) -> bool:
    plan = Plan(problem, shifts)
    for path in difference:
        plan.move(path, ABSENT)
    return all(plan.insert(path) for path in difference if shifts[path] == ABSENT)


def _entangled(problem: Problem, shifts: Ints, differences: list[list[int]], work: Work) -> list[list[int]]:
    """Two ties are one if the other choices of both cannot be made together."""
    ties: dict[int, list[list[int]]] = {}
    labels = joined_labels(len(problem), *table(((d[0], path) for d in differences for path in d), 2).T)
    for difference in differences:
        ties.setdefault(labels[difference[0]], []).append(difference)
    return [
        [one[0][0], other[0][0]]
        for one, other in combinations(ties.values(), 2)
        if any(
            _excluded(problem, shifts, a + b, work) for a in one[:_SAMPLES_PER_TIE] for b in other[:_SAMPLES_PER_TIE]
        )
    ]


def _excluded(problem: Problem, shifts: Ints, difference: list[int], work: Work) -> bool:
    if _fits_directly(problem, shifts, difference):
        return False
    runs = shifts != ABSENT
    runs[difference] ^= True
    chosen = only(problem.requiring(runs), runs)
    if len(chosen.separations) > work.effort.model_size:
        chosen = without_separations(chosen)
    answers = (
        Model(part).maximise([], work, share=0.2)
        for part in parts(chosen)
        if np.isin(chosen.paths["origin"][part.paths["origin"]], difference).any()
    )
    return any(answer.shifts is None and answer.proven for answer in answers)
