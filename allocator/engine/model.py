"""A problem as a CP-SAT model: one Boolean per segment of shifts, and a shift variable where minutes matter."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby, pairwise

import numpy as np
from ortools.sat.python import cp_model_helper as sat

from allocator.engine.effort import Work
from allocator.engine.problem import ABSENT, ALWAYS, FIXED, Floor, Ints, Problem

Sum = list[tuple[int, int]]
"""Variables with their coefficients."""

_ANY = 2**60
_SEPARATIONS_PER_PATH = 3  # more would weigh the linear relaxation down
# With more segments, each Boolean means "here or later", so that a long range takes two of them rather than all.
_MOST_SEGMENTS_APART = 30


@dataclass(frozen=True)
class Answer:
    shifts: Ints | None
    bound: int | None  # on the objective, from above
    proven: bool  # best, or that there is none


class Model:
    """Of a path that is neither separated nor `timed`, an answer's shift only says which segment it takes."""

    def __init__(self, problem: Problem, timed: Collection[int] = ()) -> None:
        self.problem, self.proto = problem, sat.CpModelProto()
        self.runs = [self.variable(int(required), 1) for required in problem.paths["required"]]
        self._segments = [segments.T.tolist() for segments in problem.segments_of]
        self._choices = [self._choose_segment(path) for path in range(len(problem))]
        self.shift = {path: self._time(path) for path in sorted({*timed, *problem.separations[:, :2].ravel().tolist()})}
        self._keep_quotas()
        self._keep_separations()
        for floor in problem.floors:
            self.require(floor)

    def variable(self, *domain: int) -> int:
        self.proto.variables.add().domain.extend(domain)
        return len(self.proto.variables) - 1

    def constrain(self, terms: Sum, domain: Sequence[int], when: Sequence[int] = ()) -> None:
        constraint = self.proto.constraints.add()
        constraint.enforcement_literal.extend(when)
        constraint.linear.vars.extend([variable for variable, _ in terms])
        constraint.linear.coeffs.extend([factor for _, factor in terms])
        constraint.linear.domain.extend(domain)

    def at_least(self, terms: Sum, least: int, when: Sequence[int] = ()) -> None:
        self.constrain(terms, (least, _ANY), when)

    def require(self, floor: Floor) -> None:
        self.at_least(self.weighed(floor.weights), floor.least)

    def weighed(self, weights: Ints) -> Sum:
        return [(runs, weight) for runs, weight in zip(self.runs, weights.tolist(), strict=True) if weight]

    def within(self, path: int, first: int, last: int) -> Sum:
        """Is 1 if the path takes a segment that reaches into this range."""
        choices = self._choices[path]
        inside = [at for at, (low, high) in enumerate(self._segments[path]) if low <= last and first <= high]
        if len(choices) <= _MOST_SEGMENTS_APART or not inside:
            return [(choices[at], 1) for at in inside]
        return [(choices[inside[0]], 1), *((later, -1) for later in choices[inside[-1] + 1 :][:1])]

    def by_segment(self, path: int, amounts: Ints) -> Sum:
        """The amount of the segment that the path takes."""
        steps = np.diff(amounts, prepend=0) if len(amounts) > _MOST_SEGMENTS_APART else amounts
        return [(choice, step) for choice, step in zip(self._choices[path], steps.tolist(), strict=True) if step]

    def kept(self, link: Sequence[int]) -> int:
        """A Boolean that is 1 only if this link is kept."""
        a, b, least = link
        kept = self.variable(0, 1)
        self.at_least([(self.shift[path], sign) for path, sign in ((b, 1), (a, -1)) if path != FIXED], least, [kept])
        return kept

    def _choose_segment(self, path: int) -> list[int]:
        count = len(self._segments[path])
        if count == 1:
            return [self.runs[path]]
        if count <= _MOST_SEGMENTS_APART:
            choices = [self.variable(0, 1) for _ in range(count)]
            self.proto.constraints.add().exactly_one.literals.extend([~self.runs[path], *choices])
            return choices
        choices = [self.runs[path], *(self.variable(0, 1) for _ in range(count - 1))]
        for earlier, later in pairwise(choices):
            self.at_least([(earlier, 1), (later, -1)], 0)
        return choices

    def _time(self, path: int) -> int:
        edges = np.flatnonzero(np.diff(self.problem.allowed[path], prepend=False, append=False))
        edges[1::2] -= 1
        shift = self.variable(*((edges + self.problem.earliest[path]).tolist() or (0, 0)))
        choices = self._choices[path]
        for at, segment in enumerate(self._segments[path] if len(choices) > 1 else ()):
            later = choices[at + 1 : at + 2] if len(choices) > _MOST_SEGMENTS_APART else []
            self.constrain([(shift, 1)], segment, [choices[at], *(~choice for choice in later)])
        return shift

    def _keep_quotas(self) -> None:
        within, terms = cache(self.within), self.problem.terms.tolist()
        for limit, members in zip(self.problem.limits.tolist(), self.problem.members_of, strict=True):
            load: dict[int, int] = {}
            for _, path, first, last, weight in map(terms.__getitem__, members.tolist()):
                for choice, sign in within(path, first, last):
                    load[choice] = load.get(choice, 0) + sign * weight
            self.constrain([term for term in load.items() if term[1]], (-_ANY, limit))

    def _keep_separations(self) -> None:
        rows = sorted(self.problem.separations[:, [0, 1, 4, 5, 6, 7, 2, 3]].tolist())
        for (a, b, *windows), ranges in groupby(rows, key=lambda row: row[:6]):
            domain = [-_ANY]
            for *_, first, last in ranges:
                domain += [first - 1, last + 1] if first > domain[-1] else [max(domain.pop(), last + 1)]
            both = [self._runs_in(a, *windows[:2]), self._runs_in(b, *windows[2:])]
            self.constrain([(self.shift[b], 1), (self.shift[a], -1)], [*domain, _ANY], both)

    def _runs_in(self, path: int, first: int, last: int) -> int:
        if (first, last) == ALWAYS:
            return self.runs[path]
        inside = self.variable(0, 1)
        self.constrain([(self.shift[path], 1)], (-_ANY, first - 1, last + 1, _ANY), [self.runs[path], ~inside])
        return inside

    def hint(self, shifts: Ints) -> dict[int, int]:
        values = {}
        for path, shift in enumerate(shifts.tolist()):
            stacked = len(self._choices[path]) > _MOST_SEGMENTS_APART
            for choice, (first, last) in zip(self._choices[path], self._segments[path], strict=True):
                values[choice] = int(first <= shift and (stacked or shift <= last))
            values[self.runs[path]] = int(shift != ABSENT)
            if path in self.shift:
                values[self.shift[path]] = max(shift, self.proto.variables[self.shift[path]].domain[0])
        return values

    def maximise(self, objective: Sum, work: Work, hint: dict[int, int] | None = None, share: float = 1) -> Answer:
        """`share` is the part of the effort's solver time that this solve may take."""
        self.proto.clear_objective()
        self.proto.clear_solution_hint()
        if objective:
            self.proto.objective.vars.extend([variable for variable, _ in objective])
            self.proto.objective.coeffs.extend([-factor for _, factor in objective])
        if hint:
            self.proto.solution_hint.vars.extend(list(hint))
            self.proto.solution_hint.values.extend(list(hint.values()))
        parameters = sat.SatParameters()
        parameters.num_workers, parameters.random_seed, parameters.catch_sigint_signal = 1, 1, False
        parameters.max_deterministic_time = work.effort.solver_time * share
        if len(self.problem.separations) <= _SEPARATIONS_PER_PATH * len(self.problem):
            # It is the full linear relaxation that proves quotas, and probing only delays it.
            parameters.linearization_level, parameters.cp_model_probing_level = 2, 0
            parameters.max_presolve_iterations = 1
        parameters.absolute_gap_limit = 0
        solver = sat.SolveWrapper()
        solver.set_parameters(parameters)
        with work.control.stopping_with(solver.stop_search):
            response = solver.solve(self.proto)
        work.solver_time += response.deterministic_time
        if response.status == sat.CpSolverStatus.MODEL_INVALID:
            raise RuntimeError(f"invalid model: {response.solution_info}")
        if response.status not in (sat.CpSolverStatus.OPTIMAL, sat.CpSolverStatus.FEASIBLE):
            return Answer(None, None, response.status == sat.CpSolverStatus.INFEASIBLE)
        values, proven = list(response.solution), response.status == sat.CpSolverStatus.OPTIMAL
        reached = sum(values[variable] * factor for variable, factor in objective)
        shifts = np.array([self._shift_in(values, path) for path in range(len(self.problem))], dtype=np.int64)
        return Answer(shifts, reached if proven else -response.inner_objective_lower_bound, proven)

    def _shift_in(self, values: list[int], path: int) -> int:
        if not values[self.runs[path]]:
            return ABSENT
        if path in self.shift:
            return values[self.shift[path]]
        first, last = self._segments[path][max(at for at, choice in enumerate(self._choices[path]) if values[choice])]
        return int(min(max(self.problem.paths["target"][path], first), last))
