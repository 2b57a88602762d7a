"""Hands a programme to CP-SAT or to a MIP solver that comes with ortools, without a hint."""

import os
import time
from datetime import timedelta
from typing import NamedTuple

from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt
from ortools.sat.python import cp_model

from benchmarks.formulation import Inequality, Programme, Sum

_MIP_SOLVERS = {"highs": mathopt.SolverType.HIGHS, "scip": mathopt.SolverType.GSCIP}


class Solved(NamedTuple):
    """The values of the best solution, if one was found, and whether it is proven optimal."""

    values: list[int] | None
    proven: bool = False


def solved(programme: Programme, solver: str, deadline: float) -> Solved:
    """Solve a programme until `deadline`, which is a reading of `time.perf_counter`."""
    if solver == "cp-sat":
        return _by_cp_sat(programme, deadline)
    return _by_mip(programme, solver, deadline)


def relaxed_optimum(programme: Programme) -> float:
    """Return the optimum of the programme's linear relaxation."""
    result = mathopt.solve(_mathopt_model(programme, integer=False), mathopt.SolverType.HIGHS)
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
    if status == cp_model.UNKNOWN:
        return Solved(None)
    return Solved(list(solver.response_proto.solution), proven=status == cp_model.OPTIMAL)


def _by_mip(programme: Programme, solver: str, deadline: float) -> Solved:
    model = _mathopt_model(programme, integer=True)
    remaining = timedelta(seconds=max(0, deadline - time.perf_counter()))
    # By default a MIP solver calls 0.01 % from the bound optimal, which is no proof.
    parameters = mathopt.SolveParameters(time_limit=remaining, relative_gap_tolerance=0)
    result = mathopt.solve(model, _MIP_SOLVERS[solver], params=parameters)
    if not result.has_primal_feasible_solution():
        return Solved(None)
    values = [round(value) for value in result.variable_values(list(model.variables()))]
    return Solved(values, result.termination.reason == mathopt.TerminationReason.OPTIMAL)


def _mathopt_model(programme: Programme, integer: bool) -> mathopt.Model:
    """Build the model for a MIP solver, or without `integer` its linear relaxation."""
    proto = model_pb2.ModelProto()
    proto.variables.ids.extend(range(len(programme.ranges)))
    proto.variables.lower_bounds.extend(low for low, _ in programme.ranges)
    proto.variables.upper_bounds.extend(high for _, high in programme.ranges)
    proto.variables.integers.extend([integer] * len(programme.ranges))
    rows = proto.linear_constraints
    matrix = proto.linear_constraint_matrix
    for number, row in enumerate(programme.rows):
        factors, most = _with_big_m(row, programme)
        rows.ids.append(number)
        rows.lower_bounds.append(-float("inf"))
        rows.upper_bounds.append(most)
        matrix.row_ids.extend([number] * len(factors))
        matrix.column_ids.extend(sorted(factors))
        matrix.coefficients.extend(factors[variable] for variable in sorted(factors))
    proto.objective.maximize = True
    proto.objective.linear_coefficients.ids.extend(sorted(programme.objective))
    proto.objective.linear_coefficients.values.extend(factor for _, factor in sorted(programme.objective.items()))
    return mathopt.Model.from_model_proto(proto)


def _with_big_m(row: Inequality, programme: Programme) -> tuple[Sum, int]:
    """Return a row's factors and upper bound, with its conditions as big-M terms of the least M that will do."""
    big_m = programme.highest(row.terms) - row.most
    factors = dict(row.terms)
    most = row.most
    for literal in row.when:
        if literal >= 0:
            factors[literal] = big_m
            most += big_m
        else:
            factors[~literal] = -big_m
    return factors, most
