"""A schedule is a valid set of shifts that paths enter and leave one at a time. First fit and repair build on it."""

from collections.abc import Iterable
from copy import copy
from functools import reduce
from operator import and_

import numpy as np

from allocator.engine.arrays import coverage
from allocator.engine.constraints import Separations, barred_ranges
from allocator.engine.problem import ABSENT, Ints, Mask, Problem

PathSet = int
"""A set of paths has one bit for each, since the repair intersects millions of them."""


class Schedule:
    """A schedule holds a shift for each path, and the room that those leave in each knapsack."""

    def __init__(self, problem: Problem, shifts: Ints) -> None:
        self.problem = problem
        self.shifts = shifts.copy()
        self._spare = problem.limits - problem.loads(shifts)
        self._holders: dict[int, PathSet] = {}  # of the knapsacks that were asked about

    def copy(self) -> "Schedule":
        """Return a schedule that can be changed without changing this one."""
        other = copy(self)
        other.shifts = self.shifts.copy()
        other._spare = self._spare.copy()
        other._holders = {}
        return other

    def move(self, path: int, shift: int) -> None:
        """Put the path at a shift at which it fits, or take it out with `ABSENT`."""
        if self.shifts[path] != ABSENT:
            self._change_loads(path, self.shifts[path], sign=-1)
        if shift != ABSENT:
            self._change_loads(path, shift, sign=1)
        self.shifts[path] = shift

    def _change_loads(self, path: int, shift: int, sign: int) -> None:
        knapsack, first, last, weight = self.problem.terms_of[path]
        used = (first <= shift) & (shift <= last)
        self._spare[knapsack[used]] -= sign * weight[used]
        if self._holders:
            for known in self._holders.keys() & knapsack[used].tolist():
                self._holders[known] ^= 1 << int(path)

    def free_shifts(self, path: int) -> Mask:
        """Mark the shifts at which an absent path fits."""
        allowed = self.problem.allowed[path]
        earliest = self.problem.earliest[path]
        knapsack, first, last, weight = self.problem.terms_of[path]
        full = self._spare[knapsack] < weight
        free: Mask = allowed & (coverage(len(allowed), first[full] - earliest, last[full] - earliest) == 0)
        if free.any():
            first, last = barred_ranges(self.problem.separations_of[path], self.shifts)
            free &= coverage(len(allowed), first - earliest, last - earliest) == 0
        return free

    def nearest_shift(self, path: int, among: Mask, near: int = ABSENT) -> int:
        """Return the marked shift nearest to the one given, or else to the path's target; of two, the later."""
        latest_first = self.problem.shifts_of(path)[among][::-1]
        if not len(latest_first):
            return ABSENT
        if near == ABSENT:
            near = self.problem.paths["target"][path]
        return int(latest_first[np.abs(latest_first - near).argmin()])

    def insert(self, path: int, near: int = ABSENT) -> bool:
        """Put an absent path at its nearest free shift, and tell whether it has one."""
        shift = self.nearest_shift(path, self.free_shifts(path), near)
        self.move(path, shift)
        return shift != ABSENT

    def first_fit(self, paths: Iterable[int]) -> "Schedule":
        """Insert each absent one of these paths in turn, if it fits, and return this schedule."""
        for path in paths:
            if self.shifts[path] == ABSENT:
                self.insert(path)
        return self

    def restore(self, paths: Iterable[int], shifts: Ints) -> "Schedule":
        """Put absent paths back at these shifts, or as near as they fit once the others are back."""
        displaced = []
        for path in paths:
            offset = shifts[path] - self.problem.earliest[path]
            if 0 <= offset < len(self.problem.allowed[path]) and self.free_shifts(path)[offset]:
                self.move(path, shifts[path])
            elif shifts[path] != ABSENT:
                displaced.append(path)
        for path in displaced:
            self.insert(path, shifts[path])
        return self

    def hopeless(self, strength: Ints) -> Mask:
        """Mark the paths that meet, at each shift, a full knapsack in which none is weaker than they are."""
        problem = self.problem
        knapsack, path, first, last, weight = problem.terms.T
        shift = self.shifts.take(path)
        holding = (first <= shift) & (shift <= last)
        weakest = np.full(len(self._spare), strength.max())
        np.minimum.at(weakest, knapsack[holding], strength[path[holding]])
        bars = (self._spare.take(knapsack) < weight) & (strength.take(path) <= weakest.take(knapsack))
        zero = problem.zero_offsets[path[bars]]
        barred = coverage(problem.offsets[-1], zero + first[bars], zero + last[bars]) > 0
        hopeless: Mask = np.logical_and.reduceat(barred | ~np.concatenate(problem.allowed), problem.offsets[:-1])
        return hopeless

    def replaceable(self, path: int, among: Mask) -> list[int]:
        """Return those of `among` whose removal alone would let an absent path fit."""
        found = []
        for other in _paths_in(self._possible_blockers(path, _set_from_mask(among & (self.shifts != ABSENT)))):
            shift = self.shifts[other]
            self.move(other, ABSENT)
            if self.free_shifts(path).any():
                found.append(other)
            self.move(other, shift)
        return found

    def _possible_blockers(self, path: int, among: PathSet) -> PathSet:
        """Find the paths that are in every full knapsack of some interval, or too near to an interval without one."""
        holders_by_range = self._holders_of_all_full_knapsacks(path, among)
        blockers = 0
        for start, end in self.problem.intervals_of[path].T.tolist():
            holders = [paths for (first, last), paths in holders_by_range.items() if first <= start <= last]
            if holders:
                blockers |= reduce(and_, holders)
            else:
                blockers |= among & self._neighbours_barring(path, start, end)
        return blockers

    def _holders_of_all_full_knapsacks(self, path: int, among: PathSet) -> dict[tuple[int, int], PathSet]:
        """For each range of shifts in which the path meets full knapsacks, find the paths that are in all of them."""
        terms = self.problem.terms_of[path]
        knapsacks, _, _, weights = terms
        holders: dict[tuple[int, int], PathSet] = {}
        for knapsack, first, last, _ in terms[:, self._spare[knapsacks] < weights].T.tolist():
            so_far = holders.get((first, last), among)
            if so_far:
                holders[first, last] = so_far & self._holders_of(knapsack)
        return holders

    def _neighbours_barring(self, path: int, start: int, end: int) -> PathSet:
        columns = self.problem.separations_of[path]
        first, last = barred_ranges(columns, self.shifts)
        return _set_from_paths(Separations(*columns).a[(first <= end) & (start <= last)])

    def _holders_of(self, knapsack: int) -> PathSet:
        if knapsack not in self._holders:
            _, path, first, last, _ = self.problem.terms[self.problem.members_of[knapsack]].T
            holding = (first <= self.shifts[path]) & (self.shifts[path] <= last)
            self._holders[knapsack] = _set_from_paths(path[holding])
        return self._holders[knapsack]


def _set_from_mask(mask: Mask) -> PathSet:
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")


def _set_from_paths(paths: Ints) -> PathSet:
    return sum(1 << path for path in set(paths.tolist()))


def _paths_in(paths: PathSet) -> list[int]:
    """List the members of a set in ascending order."""
    members = []
    while paths:
        lowest_bit = paths & -paths
        members.append(lowest_bit.bit_length() - 1)
        paths ^= lowest_bit
    return members
