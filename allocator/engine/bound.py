"""An upper bound from the linear programme over the quotas."""

from dataclasses import replace

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from allocator.engine.problem import Ints, Problem
from allocator.engine.work import Work

_MOST_TERMS = 5  # times as many as the simplex method gets
# A first-order method comes within 0.01 % of the simplex method's bound in a fraction of its time.
_PRECISION = """termination_criteria {
  simple_optimality_criteria { eps_optimal_relative: 3e-5 eps_optimal_absolute: 3e-5 } iteration_limit: 5000
}"""


def upper_bound(problem: Problem, gain: Ints, work: Work) -> int:
    """The solver only suggests a price for each quota. The bound follows from those in whole numbers, so it is exact.

    Whatever the prices, no selection gains more than the price of all capacity plus each path's best profit.
    """
    # Of a vast problem only every so-manyth quota gets a price. Neighbouring ones are much alike.
    stride = len(problem.terms) // (_MOST_TERMS * work.effort.simplex_size + 1) + 1
    sample = problem.terms[problem.terms[:, 0] % stride == 0] // [stride, 1, 1, 1, 1]
    prices = np.zeros_like(problem.limits)
    prices[::stride] = _prices(replace(problem, terms=sample, limits=problem.limits[::stride]), gain, work)
    bound = sum(price * limit for price, limit in zip(prices.tolist(), problem.limits.tolist(), strict=True))
    for path, (quota, first, last, weight) in enumerate(problem.terms_of):
        starts = problem.segments_of[path][0][:, None]
        if len(starts):
            profit = int(gain[path] - (((first <= starts) & (starts <= last)) @ (weight * prices[quota])).min())
            bound += profit if problem.paths["required"][path] else max(profit, 0)
    return min(bound, int(gain[problem.possible].sum()))


def _prices(problem: Problem, gain: Ints, work: Work) -> Ints:
    model, scale = linear_solver_pb2.MPModelProto(maximize=True), float(max(gain.max(), 1))
    quotas = [model.constraint.add(upper_bound=limit) for limit in problem.limits.tolist()]
    for path, (quota, first, last, weight) in enumerate(problem.terms_of):
        starts, base = problem.segments_of[path][0], len(model.variable)
        for _ in starts:
            model.variable.add(lower_bound=0, upper_bound=1, objective_coefficient=gain[path] / scale)
        choices = range(base, len(model.variable))
        least = int(problem.paths["required"][path])
        model.constraint.add(var_index=choices, coefficient=[1] * len(choices), lower_bound=least, upper_bound=1)
        shared: dict[range, int] = {}
        ranges = np.searchsorted(starts, [first, last + 1]).T.tolist()
        for row, (since, until), factor in zip(quota.tolist(), ranges, weight.tolist(), strict=True):
            inside = choices[since:until]
            if len(inside) > 1 and inside not in shared:
                # One variable for several segments keeps the many quotas over them short.
                shared[inside] = len(model.variable)
                model.variable.add(lower_bound=0, upper_bound=1)
                factors = [1] * len(inside) + [-1]
                model.constraint.add(
                    var_index=[*inside, shared[inside]], coefficient=factors, lower_bound=0, upper_bound=0
                )
            if inside:
                quotas[row].var_index.append(shared.get(inside, inside[0]))
                quotas[row].coefficient.append(factor)
    by_simplex = len(problem.terms) <= work.effort.simplex_size
    solver = pywraplp.Solver.CreateSolver("GLOP" if by_simplex else "PDLP")
    solver.LoadModelFromProto(model)
    solver.SetSolverSpecificParametersAsString("" if by_simplex else _PRECISION)
    with work.control.stopping_with(solver.InterruptSolve):
        solver.Solve()
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    duals = np.array(response.dual_value[: len(quotas)] or [0] * len(quotas))
    return np.rint(np.clip(np.nan_to_num(duals), 0, len(problem)) * scale).astype(np.int64)
