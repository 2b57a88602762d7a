"""A valid timetable that paths enter and leave one at a time."""

import re
from collections.abc import Iterable
from copy import copy
from functools import reduce
from operator import and_

import numpy as np

from allocator.engine.problem import ABSENT, Ints, Mask, Problem, barred_by, covered


def nothing(problem: Problem) -> Ints:
    return np.full(len(problem), ABSENT)


class Plan:
    def __init__(self, problem: Problem, shifts: Ints) -> None:
        self.problem = problem
        self.shifts = shifts.copy()
        self.spare = problem.limits - problem.loads(shifts)
        self._holders: dict[int, int] = {}

    def copy(self) -> "Plan":
        other = copy(self)
        other.shifts, other.spare, other._holders = self.shifts.copy(), self.spare.copy(), {}
        return other

    def move(self, path: int, shift: int) -> None:
        quota, first, last, weight = self.problem.terms_of[path]
        for at, sign in ((self.shifts[path], 1), (shift, -1)):
            if at != ABSENT:
                used = (first <= at) & (at <= last)
                self.spare[quota[used]] += sign * weight[used]
                for known in self._holders.keys() & quota[used].tolist() if self._holders else ():
                    self._holders[known] ^= 1 << int(path)
        self.shifts[path] = shift

    def free(self, path: int) -> Mask:
        """The shifts at which an absent path fits."""
        allowed, earliest = self.problem.allowed[path], self.problem.earliest[path]
        quota, first, last, weight = self.problem.terms_of[path]
        full = self.spare[quota] < weight
        free: Mask = allowed & (covered(len(allowed), first[full] - earliest, last[full] - earliest) == 0)
        if free.any():
            first, last = barred_by(self.problem.neighbours_of[path], self.shifts)
            free &= covered(len(allowed), first - earliest, last - earliest) == 0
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

    def hopeless(self, strength: Ints) -> Mask:
        """The paths that meet, at each shift, a full quota in which none is weaker than they are."""
        problem = self.problem
        quota, path, first, last, weight = problem.terms.T
        shift, weakest = self.shifts.take(path), np.full(len(self.spare), strength.max())
        holding = (first <= shift) & (shift <= last)
        np.minimum.at(weakest, quota[holding], strength[path[holding]])
        bars = (self.spare.take(quota) < weight) & (strength.take(path) <= weakest.take(quota))
        zero = problem.zeros[path[bars]]
        barred = covered(problem.offsets[-1], zero + first[bars], zero + last[bars]) > 0
        hopeless: Mask = np.logical_and.reduceat(barred | ~np.concatenate(problem.allowed), problem.offsets[:-1])
        return hopeless

    def replaceable(self, path: int, among: Mask) -> list[int]:
        """Those of `among` whose removal alone would let an absent path fit."""
        found = []
        for other in self._suspects(path, among & (self.shifts != ABSENT)):
            shift = self.shifts[other]
            self.move(other, ABSENT)
            found += [other] if self.free(path).any() else []
            self.move(other, shift)
        return found

    def _suspects(self, path: int, among: Mask) -> list[int]:
        """Those that are in every full quota of some segment, or next to one that has none. Sets of paths are bits."""
        terms, everyone = self.problem.terms_of[path], _bits(among)
        in_all: dict[tuple[int, int], int] = {}
        for quota, first, last in terms[:3, self.spare[terms[0]] < terms[3]].T.tolist():
            if common := in_all.get((first, last), everyone):
                in_all[first, last] = common & self._holders_of(quota)
        suspects = 0
        for start, end in self.problem.segments_of[path].T.tolist():
            if full := [paths for (first, last), paths in in_all.items() if first <= start <= last]:
                suspects |= reduce(and_, full)
            else:
                neighbours = self.problem.neighbours_of[path]
                first, last = barred_by(neighbours, self.shifts)
                suspects |= everyone & sum(
                    {1 << other for other in neighbours[0, (first <= end) & (start <= last)].tolist()}
                )
        return [digit.start() for digit in re.finditer("1", bin(suspects)[:1:-1])]

    def _holders_of(self, quota: int) -> int:
        if quota not in self._holders:
            _, path, first, last, _ = self.problem.terms[self.problem.members_of[quota]].T
            holders = path[(first <= self.shifts[path]) & (self.shifts[path] <= last)]
            self._holders[quota] = sum(1 << holder for holder in holders.tolist())
        return self._holders[quota]


def _bits(mask: Mask) -> int:
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")
