"""The paths that are in some best selections but not in all, and which of them are rivals."""

import math
from itertools import combinations, product

import numpy as np

from allocator.engine.cutting import joined_labels, only, parts, without_separations
from allocator.engine.effort import Work
from allocator.engine.model import Model
from allocator.engine.plan import Plan
from allocator.engine.problem import ABSENT, Floor, Ints, Mask, Problem, table, total
from allocator.engine.realising import realised
from allocator.engine.relaxation import Relaxation, fewest_moves
from allocator.engine.repair import swaps

_SAMPLES_PER_TIE = 8
_SOLVES_PER_PART = 6  # at the effort's full time; most take a small share of that


class TieSearch:
    """The problem's floors admit best selections only, and `settled` marks the paths that they speak for.

    It collects least differences between this selection and other best ones. Being least, each holds rivals only.
    """

    def __init__(self, problem: Problem, members: Mask, settled: Mask, shifts: Ints, work: Work) -> None:
        self._problem, self._shifts, self._work = problem, shifts, work
        self._relaxation, self._members, self._runs = Relaxation(problem, settled, work), members, shifts != ABSENT
        self._values = problem.paths["value"] * members
        found = swaps(problem.requiring(self._runs & ~members), shifts)
        self._differences = [[out, equal] for out, *equals in found if members[out] for equal in equals]
        self._unknown = members.copy()
        self._unknown[[path for pair in self._differences for path in pair]] = False
        self._firm = np.zeros_like(members)
        self._plan = Plan(problem, shifts)

    def ties(self) -> tuple[list[list[int]], bool]:
        """They may overlap. Also says whether they are proven complete."""
        self._sort_parts(math.inf)
        until = self._work.solver_time + self._work.effort.solver_time
        while self._unknown.any() and self._relaxation.is_worth_another_round:
            self._sort_parts(until)
        if self._relaxation.can_be_whole:
            until = self._work.solver_time + 2 * self._work.effort.solver_time
            self._sort(self._narrowed(), np.arange(len(self._problem)), until)
        self._join_exclusive()
        self._join_trading()
        return self._differences, not self._unknown.any()

    def _narrowed(self) -> Problem:
        return self._problem.requiring(self._problem.paths["required"] | (self._firm & self._runs))

    def _sort_parts(self, until: float) -> None:
        for part in self._relaxation.parts(self._narrowed()) if self._unknown.any() else ():
            own_limit = self._work.solver_time + _SOLVES_PER_PART * self._work.effort.solver_time
            self._sort(part, part.paths["origin"], min(until, own_limit))

    def _sort(self, part: Problem, at: Ints, until: float) -> None:
        """Until each unknown path of the part is tied or firm, or the search fails."""
        while self._unknown[at].any() and self._work.solver_time < until:
            change = np.where(self._runs, -1, 1) * self._unknown
            contested = (self._members & ~self._runs)[at].any()
            found = self._add_difference(part, at, change) if contested else False
            if found is False:
                self._firm[at] |= self._unknown[at]
                self._unknown[at] = False
            elif found is None:
                return

    def _add_difference(self, part: Problem, at: Ints, weights: Ints) -> bool | None:
        """Whether a best selection weighs more than this one. None if that stays unknown."""
        model, runs, work = Model(part), self._runs[at], self._work
        model.require(Floor(weights[at], total(weights[at], self._shifts[at]) + 1))
        # Mostly there is none, and the solver shows that sooner when it can fix variables against the objective.
        answer = model.maximise(model.weighed(self._values[at]), work, share=2)
        if answer.shifts is None:
            return False if answer.proven else None
        other = answer.shifts
        if ((other != ABSENT) != runs).sum() > 2:
            nearest = model.maximise(model.weighed(np.where(runs, 1, -1)), work, model.hint(other)).shifts
            other = other if nearest is None else nearest
        difference = at[(other != ABSENT) != runs].tolist()
        is_relaxed = len(part.separations) < len(self._problem.separations)
        if is_relaxed and not self._fits_directly(difference) and not self._fits_after_moves(part, at, other):
            return None
        self._differences.append(difference)
        self._unknown[difference] = False
        return True

    def _fits_directly(self, difference: list[int]) -> bool:
        plan = self._plan.copy()
        for path in difference:
            plan.move(path, ABSENT)
        return all(plan.insert(path) for path in difference if not self._runs[path])

    def _fits_after_moves(self, part: Problem, at: Ints, other: Ints) -> bool:
        wanted = self._shifts.copy()
        wanted[at] = fewest_moves(part, self._shifts[at], other, self._work)
        reached = realised(self._problem, self._shifts, wanted, self._work)
        self._relaxation.tighten(wanted, reached)
        return bool(((reached == ABSENT) == (wanted == ABSENT)).all())

    def _by_tie(self) -> list[list[list[int]]]:
        pairs = table(((difference[0], path) for difference in self._differences for path in difference), 2)
        labels = joined_labels(len(self._problem), *pairs.T)
        ties: dict[int, list[list[int]]] = {}
        for difference in self._differences:
            ties.setdefault(labels[difference[0]], []).append(difference)
        return list(ties.values())

    def _join_exclusive(self) -> None:
        """Two ties are one if the other choices of both cannot be made together."""
        samples = 1 if self._unknown.any() else _SAMPLES_PER_TIE
        for one, other in combinations(self._by_tie(), 2):
            if any(self._is_excluded(a + b) for a, b in product(one[:samples], other[:samples])):
                self._differences.append(one[0] + other[0])

    def _is_excluded(self, difference: list[int]) -> bool:
        if self._fits_directly(difference):
            return False
        runs = self._runs.copy()
        runs[difference] ^= True
        chosen = only(self._problem.requiring(runs), runs)
        if self._has_no_timing(without_separations(chosen), difference):
            return True
        if not 0 < len(chosen.separations) <= self._work.effort.model_size:
            return False
        # Making room for a few paths is far cheaper than timing all of them anew.
        wanted = np.where(runs, np.where(self._runs, self._shifts, self._problem.paths["target"]), ABSENT)
        reached = realised(self._problem, self._shifts, wanted, self._work)
        return bool((reached[runs] == ABSENT).any()) and self._has_no_timing(chosen, difference)

    def _has_no_timing(self, chosen: Problem, difference: list[int]) -> bool:
        touched = (p for p in parts(chosen) if np.isin(chosen.paths["origin"][p.paths["origin"]], difference).any())
        answers = (Model(part).maximise([], self._work, share=0.2) for part in touched)
        return any(answer.shifts is None and answer.proven for answer in answers)

    def _join_trading(self) -> None:
        """They are one too if a best selection takes more from the one and less from the other."""
        until, known = self._work.solver_time + self._work.effort.solver_time, math.inf
        while 1 < len(ties := self._by_tie()) < known:
            known, narrowed = len(ties), self._narrowed()
            whole = [(narrowed, np.arange(len(narrowed)))] if self._relaxation.can_be_whole else []
            for part, at in whole or [(part, part.paths["origin"]) for part in self._relaxation.parts(narrowed)]:
                inside = [np.isin(np.arange(len(narrowed)), np.concatenate(tie)) for tie in ties]
                inside = [members for members in inside if members[at].any()]
                for members in inside if len(inside) > 1 else ():
                    if self._work.solver_time < until:
                        self._add_difference(part, at, self._values * members)
