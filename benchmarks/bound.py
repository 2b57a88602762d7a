"""An upper bound for all methods: the linear programme over hours, without headways, solved exactly."""

import numpy as np

from allocator.engine.decompose import components, subproblem, without_separations
from benchmarks.field import Field
from benchmarks.formulation import Hours
from benchmarks.solvers import relaxed_optimum


def top_fees_bound(field: Field) -> int:
    """Return the cents that the top fees of no timetable exceed. `Field.top` says whose fees these are."""
    fees = np.array([sum(t.request.fee_cents for t in e.trains if t.request.id in field.top) for e in field.entries])
    if not fees.any():
        return 0
    problem = subproblem(without_separations(field.own_type_problem()), fees > 0)
    fees, bound = fees[problem.paths["origin"]], 0.0
    for part in components(problem):
        model, own = Hours(part, part.possible), fees[part.paths["origin"]]
        model.objective = model.fees(own)
        bound += relaxed_optimum(model) if len(part.limits) else int(own[part.possible].sum())
    return round(bound)
