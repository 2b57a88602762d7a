"""The Lagrangian bound lets paths pay for room in the knapsacks, at a multiplier each, in place of the limits."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from allocator.engine.bounds.linear_programme import dual_values
from allocator.engine.bounds.subgradient import lagrangian_multipliers
from allocator.engine.effort import Work
from allocator.engine.heuristic.state import INFINITE
from allocator.engine.presolve import terms_in
from allocator.engine.problem import Ints, Problem

_NEGLIGIBLE = 1e-3  # of the highest multiplier


class LagrangianBound(NamedTuple):
    """No selection gains more than `bound`. The costs say how much scarce room each choice takes."""

    bound: int
    costs: list[Ints]  # for each path and shift, its weights times the subgradient method's multipliers


def lagrangian_bound(problem: Problem, gain: Ints, work: Work) -> LagrangianBound:
    """Bound the gain of any selection from above, ignoring the separations.

    The subgradient method and the linear programme only suggest multipliers. The bound follows from them in whole
    numbers, so no rounding error can make it wrong.
    """
    multipliers = lagrangian_multipliers(problem, gain, work)
    result = _bound_at(problem, gain, np.rint(multipliers).astype(np.int64))
    # Most knapsacks are never scarce, and the linear programme is much faster without them.
    scarce = multipliers > _NEGLIGIBLE * multipliers.max(initial=0)
    terms = terms_in(problem.terms, scarce)
    if len(terms) > work.effort.programme_size:
        return result
    duals = np.zeros_like(problem.limits)
    duals[scarce] = dual_values(replace(problem, terms=terms, limits=problem.limits[scarce]), gain, work)
    return result._replace(bound=min(result.bound, _bound_at(problem, gain, duals).bound))


def _bound_at(problem: Problem, gain: Ints, multipliers: Ints) -> LagrangianBound:
    """Whatever the multipliers, no selection gains more than the cost of all room plus each path's best profit."""
    costs = _shift_costs(problem, multipliers)
    profits = gain - np.minimum.reduceat(costs, problem.offsets[:-1])
    counted = problem.possible & (problem.paths["required"] | (profits > 0))
    # Python's integers cannot overflow.
    all_room = sum(each * limit for each, limit in zip(multipliers.tolist(), problem.limits.tolist(), strict=True))
    bound = min(all_room + sum(profits[counted].tolist()), int(gain[problem.possible].sum()))
    return LagrangianBound(bound, np.split(costs, problem.offsets[1:-1]))


def _shift_costs(problem: Problem, multipliers: Ints) -> Ints:
    """Return the Lagrangian cost of every shift, with those of all paths laid end to end."""
    knapsack, path, first, last, weight = problem.terms.T
    zero = problem.zero_offsets[path]
    term_costs = weight * multipliers[knapsack]
    changes = np.zeros(problem.offsets[-1] + 1, np.int64)
    np.add.at(changes, zero + first, term_costs)
    np.subtract.at(changes, zero + last + 1, term_costs)
    return np.where(np.concatenate(problem.allowed), np.cumsum(changes[:-1]), INFINITE)
