"""An earlier answer to a similar problem, from which a new one differs only for cause."""

from dataclasses import dataclass

import numpy as np

from allocator.engine.cutting import joined_labels
from allocator.engine.plan import Plan
from allocator.engine.problem import ABSENT, NEW, Ints, Mask, Problem, table, total
from allocator.engine.solution import Solution


@dataclass(frozen=True)
class Precedent:
    """Paths find their former selves by their field `earlier`."""

    solution: Solution

    def _of(self, values: Ints, problem: Problem, otherwise: int) -> Ints:
        found: Ints = np.append(values, otherwise)[problem.paths["earlier"]]
        return found

    def shifts(self, problem: Problem) -> Ints:
        return self._of(self.solution.shifts, problem, ABSENT)

    def gap(self, problem: Problem, gain: Ints) -> int:
        """How far from its bound the search for these paths stayed."""
        return int(self._of(self.solution.gaps, problem, 0)[gain > 0].max(initial=0))

    def was_placed_best(self, problem: Problem) -> bool:
        return bool(self._of(self.solution.placed.astype(np.int64), problem, 1).all())

    def ties(self, problem: Problem) -> list[Mask]:
        """The members of each earlier tie that has any here."""
        pairs = table(((tie[0], path) for tie in self.solution.ties for path in tie), 2)
        labels = self._of(joined_labels(len(self.solution.shifts), *pairs.T), problem, NEW)
        return [labels == label for label in np.unique(labels[np.isin(problem.paths["earlier"], pairs)])]

    def has_cause(self, problem: Problem, gain: Ints, before: Ints, after: Ints) -> bool:
        """Whether these moves are a gain that the earlier answer could not have had."""
        gains = problem.is_complete(after) and total(gain, after) > total(gain, before)
        return gains and not self._missed(problem, before, after)

    def _missed(self, problem: Problem, before: Ints, after: Ints) -> bool:
        """Whether these moves would have improved the earlier answer too, so that finding them now is mere luck."""
        earlier, shifts = self.solution.problem, self.solution.shifts
        moved = np.flatnonzero(before != after)
        paths = problem.paths["earlier"][moved]
        if (paths == NEW).any() or not self.solution.gaps[paths].any():
            return False
        value, rank = earlier.paths["value"][paths], earlier.paths["rank"]
        deciding = rank[paths][(before[moved] == ABSENT) != (after[moved] == ABSENT)]
        if len(set(deciding)) != 1 or total(value, after[moved]) <= total(value, shifts[paths]):
            return False
        staying = np.where(rank <= rank[paths].max(), shifts, ABSENT)
        staying[paths] = ABSENT
        wanted = staying.copy()
        wanted[paths] = after[moved]
        return bool(
            (Plan(earlier, staying).restore(paths, wanted).shifts[paths] != ABSENT)[after[moved] != ABSENT].all()
        )
