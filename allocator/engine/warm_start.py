"""A warm start is the solution of a similar problem, from which the new solution differs only for cause."""

from dataclasses import dataclass

import numpy as np

from allocator.engine.arrays import overlap_labels
from allocator.engine.heuristic.schedule import Schedule
from allocator.engine.problem import ABSENT, NEW, Ints, Mask, Problem, total
from allocator.engine.solution import Solution


@dataclass(frozen=True)
class WarmStart:
    """A warm start says what an earlier solution did with a problem's paths, which it finds by their `earlier`."""

    solution: Solution

    def shifts(self, problem: Problem) -> Ints:
        """Return each path's earlier shift. A new path is absent."""
        return _looked_up(self.solution.shifts, problem, if_new=ABSENT)

    def gap(self, problem: Problem, gain: Ints) -> int:
        """Return how far from its bound the earlier search for the paths with a gain stayed."""
        gaps = _looked_up(self.solution.gaps, problem, if_new=0)
        return int(gaps[gain > 0].max(initial=0))

    def was_placed_best(self, problem: Problem) -> bool:
        """Tell whether the earlier placement of all these paths was proven best."""
        return bool(_looked_up(self.solution.placed.astype(np.int64), problem, if_new=True).all())

    def ties(self, problem: Problem) -> list[Mask]:
        """Mark the members of each earlier tie that has any in this problem. Ties that overlap count as one."""
        ties = self.solution.ties
        labels = _looked_up(overlap_labels(len(self.solution.shifts), ties), problem, if_new=NEW)
        was_tied = np.isin(problem.paths["earlier"], [path for tie in ties for path in tie])
        return [labels == label for label in np.unique(labels[was_tied])]

    def has_cause(self, problem: Problem, gain: Ints, before: Ints, after: Ints) -> bool:
        """Tell whether going from `before` to `after` is a gain that the earlier solution could not have had."""
        if not problem.is_complete(after) or total(gain, after) <= total(gain, before):
            return False
        return not self._was_missed(problem, before, after)

    def _was_missed(self, problem: Problem, before: Ints, after: Ints) -> bool:
        """Tell whether these moves would have improved the earlier solution too, so that finding them now is luck."""
        moved = np.flatnonzero(before != after)
        paths = problem.paths["earlier"][moved]
        if (paths == NEW).any() or not self.solution.gaps[paths].any():
            return False
        earlier_paths = self.solution.problem.paths[paths]
        enters_or_leaves = (before[moved] == ABSENT) != (after[moved] == ABSENT)
        if len(set(earlier_paths["rank"][enters_or_leaves])) != 1:
            return False
        value = earlier_paths["value"]
        if total(value, after[moved]) <= total(value, self.solution.shifts[paths]):
            return False
        return self._would_have_fitted(paths, after[moved])

    def _would_have_fitted(self, paths: Ints, new_shifts: Ints) -> bool:
        """Tell whether the earlier solution, less its lower ranks, has room for the paths at or near these shifts."""
        earlier = self.solution.problem
        rank = earlier.paths["rank"]
        staying = np.where(rank <= rank[paths].max(), self.solution.shifts, ABSENT)
        staying[paths] = ABSENT
        wanted = staying.copy()
        wanted[paths] = new_shifts
        reached = Schedule(earlier, staying).restore(paths, wanted).shifts[paths]
        return bool((reached[new_shifts != ABSENT] != ABSENT).all())


def _looked_up(earlier_values: Ints, problem: Problem, if_new: int) -> Ints:
    with_new = np.append(earlier_values, if_new)  # NEW is the index of the last entry
    values: Ints = with_new[problem.paths["earlier"]]
    return values
