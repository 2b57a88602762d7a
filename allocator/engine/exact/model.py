"""The CP-SAT model of a problem has one Boolean per interval of shifts, and a shift variable where minutes matter.

It fills CP-SAT's model directly, which is faster than the solver's Python classes. Variables go by their index there,
and `~variable` is the negation of a Boolean.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model_helper as sat

from allocator.engine.constraints import ends_of
from allocator.engine.effort import Work
from allocator.engine.problem import ABSENT, ALWAYS, FIXED, Floor, Ints, Problem

LinearSum = list[tuple[int, int]]
"""A linear sum lists variables with their coefficients."""

_INFINITY = 2**60
_MOST_SEPARATIONS_PER_PATH_LINEARISED = 3  # more would weigh the linear relaxation down
_MOST_INTERVALS_ONE_HOT = 30


@dataclass(frozen=True)
class CpSatResult:
    """This is what one solve found: the best shifts, if any, and an upper bound on the objective."""

    shifts: Ints | None
    bound: int | None
    proven: bool  # that the shifts are best, or that there are none


class CpSatModel:
    """This model holds a problem's constraints, and can be solved for one objective after another.

    A path with few intervals has a one-hot encoding: each Boolean means "in this interval". One with many has the order
    encoding, "in this interval or a later one", so that a long range takes two Booleans rather than all.

    Of a path that is neither separated nor `timed`, a result's shift only says which interval it takes.
    """

    def __init__(self, problem: Problem, timed: Collection[int] = ()) -> None:
        self.problem = problem
        self._proto = sat.CpModelProto()
        self.selected = [self.new_variable(int(required), 1) for required in problem.paths["required"]]
        self._intervals = [intervals.T.tolist() for intervals in problem.intervals_of]
        self._order_encoded = [len(intervals) > _MOST_INTERVALS_ONE_HOT for intervals in self._intervals]
        self._choices = [self._new_choices(path) for path in range(len(problem))]
        separated = ends_of(problem.separations).ravel().tolist()
        self.shift = {path: self._new_shift(path) for path in sorted({*timed, *separated})}
        self._add_knapsacks()
        self._add_separations()
        for floor in problem.floors:
            self.add_floor(floor)

    def new_variable(self, *domain: int) -> int:
        """Add a variable. A domain lists the first and the last value of each of its ranges."""
        self._proto.variables.add().domain.extend(domain)
        return len(self._proto.variables) - 1

    def add_linear(self, terms: LinearSum, domain: Sequence[int], only_if: Sequence[int] = ()) -> None:
        """Demand that the sum lies in the domain whenever all Booleans of `only_if` are true."""
        constraint = self._proto.constraints.add()
        constraint.enforcement_literal.extend(only_if)
        constraint.linear.vars.extend([variable for variable, _ in terms])
        constraint.linear.coeffs.extend([factor for _, factor in terms])
        constraint.linear.domain.extend(domain)

    def add_at_least(self, terms: LinearSum, least: int, only_if: Sequence[int] = ()) -> None:
        """Demand that the sum reaches `least` whenever all Booleans of `only_if` are true."""
        self.add_linear(terms, (least, _INFINITY), only_if)

    def add_floor(self, floor: Floor) -> None:
        """Demand that the selection reaches the floor."""
        self.add_at_least(self.selected_weight(floor.weights), floor.least)

    def selected_weight(self, weights: Ints) -> LinearSum:
        """Return the sum of the weights of the selected paths."""
        return [(selected, weight) for selected, weight in zip(self.selected, weights.tolist(), strict=True) if weight]

    def is_within(self, path: int, first: int, last: int) -> LinearSum:
        """Return a sum that is 1 if the path takes an interval that reaches into this range, and else 0."""
        choices = self._choices[path]
        inside = [at for at, (low, high) in enumerate(self._intervals[path]) if low <= last and first <= high]
        if not self._order_encoded[path] or not inside:
            return [(choices[at], 1) for at in inside]
        terms = [(choices[inside[0]], 1)]
        beyond = inside[-1] + 1
        if beyond < len(choices):
            terms.append((choices[beyond], -1))
        return terms

    def amount_by_interval(self, path: int, amounts: Ints) -> LinearSum:
        """Return a sum that equals the amount given for the interval that the path takes."""
        factors = np.diff(amounts, prepend=0) if self._order_encoded[path] else amounts
        return [
            (choice, factor) for choice, factor in zip(self._choices[path], factors.tolist(), strict=True) if factor
        ]

    def new_link_indicator(self, a: int, b: int, least: int) -> int:
        """Add a Boolean that is true only if this link is kept."""
        kept = self.new_variable(0, 1)
        lag = [(self.shift[path], sign) for path, sign in ((b, 1), (a, -1)) if path != FIXED]
        self.add_at_least(lag, least, only_if=[kept])
        return kept

    def _new_choices(self, path: int) -> list[int]:
        count = len(self._intervals[path])
        selected = self.selected[path]
        if count == 1:
            return [selected]
        if self._order_encoded[path]:
            choices = [selected, *(self.new_variable(0, 1) for _ in range(count - 1))]
            for earlier, later in pairwise(choices):
                self.add_at_least([(earlier, 1), (later, -1)], 0)
        else:
            choices = [self.new_variable(0, 1) for _ in range(count)]
            self._proto.constraints.add().exactly_one.literals.extend([~selected, *choices])
        return choices

    def _new_shift(self, path: int) -> int:
        edges = np.flatnonzero(np.diff(self.problem.allowed[path], prepend=False, append=False))
        edges[1::2] -= 1  # every second edge lies just after a run of allowed shifts
        domain = (edges + self.problem.earliest[path]).tolist()
        shift = self.new_variable(*(domain or (0, 0)))
        choices = self._choices[path]
        if len(choices) > 1:
            for at, interval in enumerate(self._intervals[path]):
                is_taken = [choices[at]]
                if self._order_encoded[path] and at + 1 < len(choices):
                    is_taken.append(~choices[at + 1])
                self.add_linear([(shift, 1)], interval, only_if=is_taken)
        return shift

    def _add_knapsacks(self) -> None:
        is_within = cache(self.is_within)
        terms = self.problem.terms.tolist()
        for limit, members in zip(self.problem.limits.tolist(), self.problem.members_of, strict=True):
            load: dict[int, int] = {}
            for member in members.tolist():
                _, path, first, last, weight = terms[member]
                for choice, sign in is_within(path, first, last):
                    load[choice] = load.get(choice, 0) + sign * weight
            self.add_linear([(choice, factor) for choice, factor in load.items() if factor], (-_INFINITY, limit))

    def _add_separations(self) -> None:
        """Add one constraint for all the separations that have the same two paths and windows."""
        barred_lags = defaultdict(list)
        for a, b, first, last, a_first, a_last, b_first, b_last in self.problem.separations.tolist():
            barred_lags[a, b, (a_first, a_last), (b_first, b_last)].append((first, last))
        for (a, b, a_window, b_window), ranges in sorted(barred_lags.items()):
            both_inside = [self._window_indicator(a, a_window), self._window_indicator(b, b_window)]
            self.add_linear([(self.shift[b], 1), (self.shift[a], -1)], _domain_without(ranges), only_if=both_inside)

    def _window_indicator(self, path: int, window: tuple[int, int]) -> int:
        """Return a Boolean that is true if the path is selected at a shift in the window."""
        if window == ALWAYS:
            return self.selected[path]
        inside = self.new_variable(0, 1)
        self.add_linear([(self.shift[path], 1)], _domain_without([window]), only_if=[self.selected[path], ~inside])
        return inside

    def hint(self, shifts: Ints) -> dict[int, int]:
        """Return the values of the variables that stand for these shifts."""
        values = {}
        for path, shift in enumerate(shifts.tolist()):
            order_encoded = self._order_encoded[path]
            for choice, (first, last) in zip(self._choices[path], self._intervals[path], strict=True):
                values[choice] = int(first <= shift and (order_encoded or shift <= last))
            values[self.selected[path]] = int(shift != ABSENT)
            if path in self.shift:
                lowest = self._proto.variables[self.shift[path]].domain[0]
                values[self.shift[path]] = max(shift, lowest)
        return values

    def maximise(
        self, objective: LinearSum, work: Work, hint: dict[int, int] | None = None, time_share: float = 1
    ) -> CpSatResult:
        """Solve for the greatest objective, in at most this share of the effort's solver time."""
        self._set_objective_and_hint(objective, hint)
        solver = sat.SolveWrapper()
        solver.set_parameters(self._parameters(work.effort.solver_time * time_share))
        with work.control.stopping_with(solver.stop_search):
            response = solver.solve(self._proto)
        work.solver_time += response.deterministic_time

        if response.status == sat.CpSolverStatus.MODEL_INVALID:
            raise RuntimeError(f"invalid model: {response.solution_info}")
        if response.status not in (sat.CpSolverStatus.OPTIMAL, sat.CpSolverStatus.FEASIBLE):
            return CpSatResult(None, None, proven=response.status == sat.CpSolverStatus.INFEASIBLE)
        values = list(response.solution)
        shifts = np.array([self._shift_in(values, path) for path in range(len(self.problem))], dtype=np.int64)
        if response.status == sat.CpSolverStatus.OPTIMAL:
            return CpSatResult(shifts, sum(values[variable] * factor for variable, factor in objective), proven=True)
        return CpSatResult(shifts, -response.inner_objective_lower_bound, proven=False)

    def _set_objective_and_hint(self, objective: LinearSum, hint: dict[int, int] | None) -> None:
        self._proto.clear_objective()
        self._proto.clear_solution_hint()
        if objective:
            self._proto.objective.vars.extend([variable for variable, _ in objective])
            self._proto.objective.coeffs.extend([-factor for _, factor in objective])  # CP-SAT minimises
        if hint:
            self._proto.solution_hint.vars.extend(list(hint))
            self._proto.solution_hint.values.extend(list(hint.values()))

    def _parameters(self, deterministic_time: float) -> sat.SatParameters:
        parameters = sat.SatParameters()
        parameters.num_workers = 1
        parameters.random_seed = 1
        parameters.catch_sigint_signal = False
        parameters.max_deterministic_time = deterministic_time
        parameters.absolute_gap_limit = 0
        if len(self.problem.separations) <= _MOST_SEPARATIONS_PER_PATH_LINEARISED * len(self.problem):
            # It is the full linear relaxation that proves knapsacks, and probing only delays it.
            parameters.linearization_level = 2
            parameters.cp_model_probing_level = 0
            parameters.max_presolve_iterations = 1
        return parameters

    def _shift_in(self, values: list[int], path: int) -> int:
        if not values[self.selected[path]]:
            return ABSENT
        if path in self.shift:
            return values[self.shift[path]]
        taken = max(at for at, choice in enumerate(self._choices[path]) if values[choice])
        first, last = self._intervals[path][taken]
        return int(min(max(self.problem.paths["target"][path], first), last))


def _domain_without(ranges: Iterable[tuple[int, int]]) -> list[int]:
    """Return the domain of all numbers outside these inclusive ranges."""
    domain = []
    start = -_INFINITY
    for first, last in sorted(ranges):
        if first > start:
            domain += [start, first - 1]
        start = max(start, last + 1)
    return [*domain, start, _INFINITY]
