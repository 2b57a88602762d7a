"""The own-type round as one would first write it down, for any solver.

Each path has a Boolean for running, one for each range of shifts with the same hours, and an integer shift. Each
separation has a Boolean that says which of its two paths goes first.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from allocator.engine.problem import ABSENT, Ints, Mask, Problem

Sum = dict[int, int]
"""The factor of each variable."""


class Inequality(NamedTuple):
    """A row of a programme: the sum of the terms is at most `most`."""

    terms: Sum
    most: int
    when: tuple[int, ...]  # it holds only if these Booleans are 1; `~b` stands for "b is 0"


@dataclass
class Programme:
    """An integer programme: variables with their ranges, inequalities, and a sum to maximise."""

    ranges: list[tuple[int, int]] = field(default_factory=list)
    rows: list[Inequality] = field(default_factory=list)
    objective: Sum = field(default_factory=dict)

    def variable(self, low: int = 0, high: int = 1) -> int:
        """Add an integer variable, by default a Boolean, and return its number."""
        self.ranges.append((low, high))
        return len(self.ranges) - 1

    def at_most(self, terms: Sum, most: int, when: Iterable[int] = ()) -> None:
        """Require a sum to be at most `most` if all literals in `when` hold. What always holds is left out."""
        if self.highest(terms) > most:
            self.rows.append(Inequality(terms, most, tuple(when)))

    def at_least(self, terms: Sum, least: int, when: Iterable[int] = ()) -> None:
        """Require a sum to be at least `least` if all literals in `when` hold."""
        negated = {variable: -factor for variable, factor in terms.items()}
        self.at_most(negated, -least, when)

    def highest(self, terms: Sum) -> int:
        """Return the highest value that a sum can have within the ranges of its variables."""
        total = 0
        for variable, factor in terms.items():
            low, high = self.ranges[variable]
            total += factor * (high if factor > 0 else low)
        return total


class Hours(Programme):
    """Chooses which of the `members` run, and in which hours. It knows no minutes, and so no separations."""

    def __init__(self, problem: Problem, members: Mask) -> None:
        super().__init__()
        self.problem = problem
        self.runs = {path: self.variable() for path in np.flatnonzero(members & problem.possible).tolist()}
        self.choices = {
            path: [(self.variable(), first, last) for first, last in problem.intervals_of[path].T.tolist()]
            for path in self.runs
        }
        for path, choices in self.choices.items():
            exactly_one = {choice: 1 for choice, _, _ in choices} | {self.runs[path]: -1}
            self.at_most(exactly_one, 0)
            self.at_least(exactly_one, 0)
        loads: list[Sum] = [{} for _ in problem.limits]
        for quota, path, first, last, weight in problem.terms.tolist():
            loads[quota] |= {choice: weight for choice, low, _ in self.choices.get(path, ()) if first <= low <= last}
        for load, limit in zip(loads, problem.limits.tolist(), strict=True):
            self.at_most(load, limit)

    def fees(self, weights: Ints) -> Sum:
        """Return the sum of the weights of the paths that run."""
        return {runs: int(weights[path]) for path, runs in self.runs.items() if weights[path]}


class Timetable(Hours):
    """Chooses which of the `members` run, and the shift of each to the minute, so that all separations hold."""

    def __init__(self, problem: Problem, members: Mask) -> None:
        super().__init__(problem, members)
        self.shift: dict[int, int] = {}
        for path, choices in self.choices.items():
            _, earliest, _ = choices[0]
            _, _, latest = choices[-1]
            self.shift[path] = self.variable(earliest, latest)
            for choice, first, last in choices:
                self.at_least({self.shift[path]: 1}, first, [choice])
                self.at_most({self.shift[path]: 1}, last, [choice])
        for a, b, first, last, *windows in problem.separations.tolist():
            if a in self.runs and b in self.runs:
                both = [self._runs_within(a, *windows[:2]), self._runs_within(b, *windows[2:])]
                lag = {self.shift[b]: 1, self.shift[a]: -1}
                b_first = self.variable()
                self.at_most(lag, first - 1, [*both, b_first])
                self.at_least(lag, last + 1, [*both, ~b_first])

    def _runs_within(self, path: int, first: int, last: int) -> int:
        """Return a Boolean that is 1 if the path runs with a shift from `first` to `last`."""
        low, high = self.ranges[self.shift[path]]
        if first <= low and high <= last:
            return self.runs[path]
        within = self.variable()
        earlier = self.variable()
        self.at_most({self.shift[path]: 1}, first - 1, [self.runs[path], ~within, earlier])
        self.at_least({self.shift[path]: 1}, last + 1, [self.runs[path], ~within, ~earlier])
        return within

    def excess(self, path: int, free_minutes: int, by_minute: bool) -> int:
        """Add a variable that is at least the minutes of shift beyond the free ones.

        Unless `by_minute`, it is a Boolean that is 1 if there are any such minutes.
        """
        shift, target = self.shift[path], int(self.problem.paths["target"][path])
        excess = self.variable(0, max(abs(end - target) for end in self.ranges[shift]) if by_minute else 1)
        for sign in (1, -1):
            most = sign * target + free_minutes
            if by_minute:
                self.at_most({shift: sign, excess: -1}, most, [self.runs[path]])
            else:
                self.at_most({shift: sign}, most, [self.runs[path], ~excess])
        return excess

    def shifts(self, values: Sequence[int]) -> Ints:
        """Read each path's shift from the values of a solution."""
        shifts = np.full(len(self.problem), ABSENT)
        for path, runs in self.runs.items():
            if values[runs]:
                shifts[path] = values[self.shift[path]]
        return shifts
