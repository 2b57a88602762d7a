"""In the linear programme over the knapsacks a path may take fractions of its intervals. GLOP solves it."""

from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from allocator.engine.effort import Work
from allocator.engine.problem import Ints, Problem


def dual_values(problem: Problem, gain: Ints, work: Work) -> Ints:
    """Return the dual value of each knapsack, rounded. These are the best Lagrangian multipliers."""
    knapsack_count = len(problem.limits)
    scale = float(max(gain.max(), 1))
    model = linear_solver_pb2.MPModelProto(maximize=True)
    for limit in problem.limits.tolist():
        model.constraint.add(upper_bound=limit)  # so a knapsack's number is that of its constraint
    for path in range(len(problem)):
        choices = _add_choices(model, problem, path, gain[path] / scale)
        _add_terms(model, problem, path, choices)

    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.LoadModelFromProto(model)
    with work.control.stopping_with(solver.InterruptSolve):
        solver.Solve()
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    # Any multipliers give a valid bound, so those of a failed solve need only be made harmless.
    duals = np.array(response.dual_value[:knapsack_count] or [0] * knapsack_count)
    return np.rint(np.clip(np.nan_to_num(duals), 0, len(problem)) * scale).astype(np.int64)


def _add_choices(model: Any, problem: Problem, path: int, gain: float) -> range:
    """Add a variable for each of the path's intervals, and return their numbers."""
    starts, _ = problem.intervals_of[path]
    choices = range(len(model.variable), len(model.variable) + len(starts))
    for _ in choices:
        model.variable.add(lower_bound=0, upper_bound=1, objective_coefficient=gain)
    least = int(problem.paths["required"][path])
    model.constraint.add(var_index=choices, coefficient=[1] * len(choices), lower_bound=least, upper_bound=1)
    return choices


def _add_terms(model: Any, problem: Problem, path: int, choices: range) -> None:
    knapsacks, first, last, weights = problem.terms_of[path]
    starts, _ = problem.intervals_of[path]
    interval_ranges = np.searchsorted(starts, [first, last + 1]).T.tolist()
    # One variable for the sum of several choices keeps the many knapsacks over them short.
    sums: dict[range, int] = {}
    for knapsack, (start, end), weight in zip(knapsacks.tolist(), interval_ranges, weights.tolist(), strict=True):
        inside = choices[start:end]
        if not inside:
            continue
        if inside not in sums:
            sums[inside] = _variable_for_sum(model, inside)
        constraint = model.constraint[knapsack]
        constraint.var_index.append(sums[inside])
        constraint.coefficient.append(weight)


def _variable_for_sum(model: Any, variables: range) -> int:
    if len(variables) == 1:
        return variables[0]
    variable = len(model.variable)
    model.variable.add(lower_bound=0, upper_bound=1)
    factors = [1] * len(variables) + [-1]
    model.constraint.add(var_index=[*variables, variable], coefficient=factors, lower_bound=0, upper_bound=0)
    return variable
