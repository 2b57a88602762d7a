"""An upper bound from the linear programme over the quotas."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from allocator.engine.effort import Work
from allocator.engine.moves import NEVER
from allocator.engine.prices import market_prices
from allocator.engine.problem import Ints, Problem, rows_of

_NEGLIGIBLE = 1e-3  # of the highest price


class Bound(NamedTuple):
    most: int
    tolls: list[Ints]  # for each path and shift, the market price of the quotas that it takes


def upper_bound(problem: Problem, gain: Ints, work: Work) -> Bound:
    """A market and a solver only suggest a price for each quota. The bound follows in whole numbers, so it is exact."""
    prices = market_prices(problem, gain, work)
    bound = _bound_at(problem, gain, np.rint(prices).astype(np.int64))
    # Most quotas are never scarce, and the solver is much faster without them.
    scarce = prices > _NEGLIGIBLE * prices.max(initial=0)
    terms = rows_of(problem.terms, scarce[problem.terms[:, 0]])
    if len(terms) <= work.effort.programme_size:
        terms[:, 0] = (np.cumsum(scarce) - 1)[terms[:, 0]]
        duals = np.zeros_like(problem.limits)
        duals[scarce] = _dual_values(replace(problem, terms=terms, limits=problem.limits[scarce]), gain, work)
        bound = bound._replace(most=min(bound.most, _bound_at(problem, gain, duals).most))
    return bound


def _bound_at(problem: Problem, gain: Ints, prices: Ints) -> Bound:
    """Whatever the prices, no selection gains more than the price of all capacity plus each path's best profit."""
    quota, path, first, last, weight = problem.terms.T
    changes, zero, paid = np.zeros(problem.offsets[-1] + 1, np.int64), problem.zeros[path], weight * prices[quota]
    np.add.at(changes, zero + first, paid)
    np.subtract.at(changes, zero + last + 1, paid)
    tolls = np.where(np.concatenate(problem.allowed), np.cumsum(changes[:-1]), NEVER)
    profits = gain - np.minimum.reduceat(tolls, problem.offsets[:-1])
    counted = problem.possible & (problem.paths["required"] | (profits > 0))
    capacity = sum(price * limit for price, limit in zip(prices.tolist(), problem.limits.tolist(), strict=True))
    most = min(capacity + sum(profits[counted].tolist()), int(gain[problem.possible].sum()))
    return Bound(most, np.split(tolls, problem.offsets[1:-1]))


def _dual_values(problem: Problem, gain: Ints, work: Work) -> Ints:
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
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.LoadModelFromProto(model)
    with work.control.stopping_with(solver.InterruptSolve):
        solver.Solve()
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    duals = np.array(response.dual_value[: len(quotas)] or [0] * len(quotas))
    return np.rint(np.clip(np.nan_to_num(duals), 0, len(problem)) * scale).astype(np.int64)
