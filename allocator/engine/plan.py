"""A valid timetable that paths enter and leave one at a time."""

from collections.abc import Iterable

import numpy as np

from allocator.engine.problem import ABSENT, Ints, Mask, Problem, barred_by, covered


def nothing(problem: Problem) -> Ints:
    return np.full(len(problem), ABSENT)


class Plan:
    def __init__(self, problem: Problem, shifts: Ints) -> None:
        self.problem = problem
        self.shifts = shifts.copy()
        self.spare = problem.limits - problem.loads(shifts)

    def move(self, path: int, shift: int) -> None:
        quota, first, last, weight = self.problem.terms_of[path]
        for at, sign in ((self.shifts[path], 1), (shift, -1)):
            if at != ABSENT:
                used = (first <= at) & (at <= last)
                self.spare[quota[used]] += sign * weight[used]
        self.shifts[path] = shift

    def _obstacles(self, path: int) -> tuple[Mask, Ints, Ints]:
        """Which terms find their quota full, and the ranges of shifts that those and then the neighbours bar."""
        quota, first, last, weight = self.problem.terms_of[path]
        low, high = barred_by(self.problem.neighbours_of[path], self.shifts)
        full, earliest = self.spare[quota] < weight, self.problem.earliest[path]
        return full, np.concatenate([first[full], low]) - earliest, np.concatenate([last[full], high]) - earliest

    def free(self, path: int) -> Mask:
        """The shifts at which an absent path fits."""
        allowed = self.problem.allowed[path]
        free: Mask = allowed & (covered(len(allowed), *self._obstacles(path)[1:]) == 0)
        return free

    def nearest(self, path: int, among: Mask, shift: int | None = None) -> int:
        """The shift nearest to the one given, or to the path's target; the later of two."""
        shifts = self.problem.shifts_of(path)[among][::-1]
        wish = self.problem.paths["target"][path] if shift is None or shift == ABSENT else shift
        return int(shifts[np.abs(shifts - wish).argmin()]) if len(shifts) else ABSENT

    def insert(self, path: int, near: int | None = None) -> bool:
        self.move(path, self.nearest(path, self.free(path), near))
        return bool(self.shifts[path] != ABSENT)

    def fill(self, paths: Iterable[int]) -> "Plan":
        for path in paths:
            if self.shifts[path] == ABSENT:
                self.insert(path)
        return self

    def restore(self, paths: Iterable[int], shifts: Ints) -> "Plan":
        """Put absent paths back at these shifts, or as near as they fit once the others are back."""
        displaced = []
        for path in paths:
            at = shifts[path] - self.problem.earliest[path]
            if 0 <= at < len(self.problem.allowed[path]) and self.free(path)[at]:
                self.move(path, shifts[path])
            elif shifts[path] != ABSENT:
                displaced.append(path)
        for path in displaced:
            self.insert(path, shifts[path])
        return self

    def replaceable(self, path: int, among: Mask) -> Ints:
        """Those of `among` whose removal alone would let an absent path fit."""
        problem, (full, first, last) = self.problem, self._obstacles(path)
        quota, _, _, weight = problem.terms_of[path][:, full]
        members = [problem.members_of[q] for q in quota]
        obstacle = np.repeat(np.arange(len(quota)), [len(terms) for terms in members])
        _, holder, low, high, freed = problem.terms[np.concatenate([quota[:0], *members])].T
        clears = (low <= self.shifts[holder]) & (self.shifts[holder] <= high)
        clears &= freed >= (weight - self.spare[quota])[obstacle]
        owner = np.append(holder[clears], problem.neighbours_of[path][0])
        obstacle = np.append(obstacle[clears], np.arange(len(quota), len(first)))
        counts = among[owner] & (self.shifts[owner] != ABSENT)
        candidates, row = np.unique(owner[counts], return_inverse=True)
        size = len(problem.allowed[path])
        starts, ends = np.clip(first, 0, size)[obstacle[counts]], np.clip(last + 1, 0, size)[obstacle[counts]]
        cleared = covered(len(candidates) * size, row * size + starts, row * size + ends - 1).reshape(-1, size)
        return candidates[((cleared == covered(size, first, last)) & problem.allowed[path]).any(axis=1)]
