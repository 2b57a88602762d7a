"""Hands a programme to CP-SAT or to a MIP solver that comes with ortools, without a hint."""

import os
import time
from datetime import timedelta
from typing import NamedTuple

from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt
from ortools.sat.python import cp_model

from benchmarks.formulation import Programme

_MIP_SOLVERS = {"highs": mathopt.SolverType.HIGHS, "scip": mathopt.SolverType.GSCIP}


class Solved(NamedTuple):
    values: list[int] | None
    proven: bool = False


def solved(programme: Programme, solver: str, deadline: float) -> Solved:
    """`deadline` is a reading of `time.perf_counter`."""
    return _by_cp_sat(programme, deadline) if solver == "cp-sat" else _by_mip(programme, solver, deadline)


def relaxed_optimum(programme: Programme) -> float:
    """With fractions allowed."""
    result = mathopt.solve(_linear(programme, integer=False), mathopt.SolverType.HIGHS)
    if result.termination.reason != mathopt.TerminationReason.OPTIMAL:
        raise RuntimeError(f"the linear programme was not solved: {result.termination}")
    return float(result.objective_value())


def _by_cp_sat(programme: Programme, deadline: float) -> Solved:
    model = cp_model.CpModel()
    for limits in programme.ranges:
        model.proto.variables.add().domain.extend(limits)
    for terms, most, when in programme.rows:
        row = model.proto.constraints.add()
        row.enforcement_literal.extend(when)
        row.linear.vars.extend(list(terms))
        row.linear.coeffs.extend(list(terms.values()))
        row.linear.domain.extend([cp_model.INT_MIN, most])
    model.proto.objective.vars.extend(list(programme.objective))
    model.proto.objective.coeffs.extend([-factor for factor in programme.objective.values()])
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = os.cpu_count() or 1
    # With few cores the default leaves out the worker with the full linear relaxation, and proves far less.
    solver.parameters.extra_subsolvers.append("max_lp")
    solver.parameters.max_time_in_seconds = max(0, deadline - time.perf_counter())
    status = solver.solve(model)
    if status in (cp_model.MODEL_INVALID, cp_model.INFEASIBLE):
        raise RuntimeError(f"the plain model is wrong: {solver.status_name(status)} {solver.solution_info()}")
    found = status != cp_model.UNKNOWN
    return Solved(list(solver.response_proto.solution) if found else None, status == cp_model.OPTIMAL)


def _by_mip(programme: Programme, solver: str, deadline: float) -> Solved:
    model = _linear(programme, integer=True)
    remaining = timedelta(seconds=max(0, deadline - time.perf_counter()))
    # By default a MIP solver calls 0.01 % from the bound optimal, which is no proof.
    parameters = mathopt.SolveParameters(time_limit=remaining, relative_gap_tolerance=0)
    result = mathopt.solve(model, _MIP_SOLVERS[solver], params=parameters)
    if not result.has_primal_feasible_solution():
        return Solved(None)
    values = [round(value) for value in result.variable_values(list(model.variables()))]
    return Solved(values, result.termination.reason == mathopt.TerminationReason.OPTIMAL)


def _linear(programme: Programme, integer: bool) -> mathopt.Model:
    """A row's conditions become big-M terms, each with the least M that will do."""
    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(len(programme.ranges)))
    proto.variables.lower_bounds.extend(low for low, _ in programme.ranges)
    proto.variables.upper_bounds.extend(high for _, high in programme.ranges)
    proto.variables.integers.extend([integer] * len(programme.ranges))
    rows, matrix = proto.linear_constraints, proto.linear_constraint_matrix
    for number, (terms, most, when) in enumerate(programme.rows):
        big = programme.highest(terms) - most
        factors = terms | {max(literal, ~literal): big if literal >= 0 else -big for literal in when}
        rows.ids.append(number)
        rows.lower_bounds.append(-float("inf"))
        rows.upper_bounds.append(most + big * sum(literal >= 0 for literal in when))
        matrix.row_ids.extend([number] * len(factors))
        matrix.column_ids.extend(sorted(factors))
        matrix.coefficients.extend(factors[variable] for variable in sorted(factors))
    proto.objective.maximize = True
    proto.objective.linear_coefficients.ids.extend(sorted(programme.objective))
    proto.objective.linear_coefficients.values.extend(factor for _, factor in sorted(programme.objective.items()))
    return mathopt.Model.from_model_proto(proto)
