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


class Row(NamedTuple):
    terms: Sum
    most: int
    when: tuple[int, ...]  # it holds only if these Booleans are 1; `~b` stands for "b is 0"


@dataclass
class Programme:
    """Integer variables, rows, and a sum to maximise."""

    ranges: list[tuple[int, int]] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    objective: Sum = field(default_factory=dict)

    def variable(self, low: int = 0, high: int = 1) -> int:
        self.ranges.append((low, high))
        return len(self.ranges) - 1

    def at_most(self, terms: Sum, most: int, when: Iterable[int] = ()) -> None:
        if self.highest(terms) > most:
            self.rows.append(Row(terms, most, tuple(when)))

    def at_least(self, terms: Sum, least: int, when: Iterable[int] = ()) -> None:
        self.at_most({variable: -factor for variable, factor in terms.items()}, -least, when)

    def highest(self, terms: Sum) -> int:
        return sum(factor * self.ranges[variable][factor > 0] for variable, factor in terms.items())


class Hours(Programme):
    """Which of the `members` run, and in which hours. It knows no minutes, and so no separations."""

    def __init__(self, problem: Problem, members: Mask) -> None:
        super().__init__()
        self.problem = problem
        self.runs = {path: self.variable() for path in np.flatnonzero(members & problem.possible).tolist()}
        self.choices = {
            path: [(self.variable(), first, last) for first, last in problem.segments_of[path].T.tolist()]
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
        return {runs: int(weights[path]) for path, runs in self.runs.items() if weights[path]}


class Timetable(Hours):
    def __init__(self, problem: Problem, members: Mask) -> None:
        super().__init__(problem, members)
        self.shift = {path: self.variable(choices[0][1], choices[-1][2]) for path, choices in self.choices.items()}
        for path, choices in self.choices.items():
            for choice, first, last in choices:
                self.at_least({self.shift[path]: 1}, first, [choice])
                self.at_most({self.shift[path]: 1}, last, [choice])
        for a, b, first, last, *windows in problem.separations.tolist():
            if a in self.runs and b in self.runs:
                both = [self._runs_within(a, *windows[:2]), self._runs_within(b, *windows[2:])]
                lag, b_first = {self.shift[b]: 1, self.shift[a]: -1}, self.variable()
                self.at_most(lag, first - 1, [*both, b_first])
                self.at_least(lag, last + 1, [*both, ~b_first])

    def _runs_within(self, path: int, first: int, last: int) -> int:
        low, high = self.ranges[self.shift[path]]
        if first <= low and high <= last:
            return self.runs[path]
        within, earlier = self.variable(), self.variable()
        self.at_most({self.shift[path]: 1}, first - 1, [self.runs[path], ~within, earlier])
        self.at_least({self.shift[path]: 1}, last + 1, [self.runs[path], ~within, ~earlier])
        return within

    def excess(self, path: int, free_minutes: int, by_minute: bool) -> int:
        """A variable that is at least the minutes of shift beyond the free ones, or 1 if there are any."""
        shift, target = self.shift[path], int(self.problem.paths["target"][path])
        excess = self.variable(0, max(abs(end - target) for end in self.ranges[shift]) if by_minute else 1)
        for sign in (1, -1):
            terms, when = ({shift: sign, excess: -1}, []) if by_minute else ({shift: sign}, [~excess])
            self.at_most(terms, sign * target + free_minutes, [self.runs[path], *when])
        return excess

    def shifts(self, values: Sequence[int]) -> Ints:
        shifts = np.full(len(self.problem), ABSENT)
        for path, runs in self.runs.items():
            if values[runs]:
                shifts[path] = values[self.shift[path]]
        return shifts
