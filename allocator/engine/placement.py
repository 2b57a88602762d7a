"""Placement gives the selected paths their shifts: links kept, then few beyond their standard, then few minutes."""

import numpy as np

from allocator.engine.costs import change_tier, displacement_tiers
from allocator.engine.decompose import components_with_origins, placement_problem, subproblem
from allocator.engine.effort import Work
from allocator.engine.exact.placement import optimal_placement, solve_placement
from allocator.engine.exact.timing import neighbourhood
from allocator.engine.heuristic.repair import pulled_to_targets
from allocator.engine.problem import ABSENT, FIXED, Ints, Mask, Problem
from allocator.engine.warm_start import WarmStart

_PATHS_AROUND_A_LINK = 25


def place(problem: Problem, shifts: Ints, work: Work, warm_start: WarmStart | None) -> tuple[Ints, Mask]:
    """Return the best shifts found for this selection, and for each path whether those around it are proven best."""
    shifts = shifts.copy()
    proven = np.ones(len(problem), dtype=bool)
    for component, paths in components_with_origins(placement_problem(problem, shifts != ABSENT)):
        shifts[paths], proven[paths] = _place_component(component, shifts[paths], work, warm_start)
    return shifts, proven


def _place_component(problem: Problem, shifts: Ints, work: Work, warm_start: WarmStart | None) -> tuple[Ints, bool]:
    displacement = displacement_tiers(problem)
    changes = [change_tier(warm_start.shifts(problem))] if warm_start else []
    if not warm_start or warm_start.was_placed_best(problem):
        best = optimal_placement(problem, displacement + changes, pulled_to_targets(problem, shifts), work)
        if best is not None:
            return best, True

    # Without a proof, a better placement might be luck, and is no reason to change an offer.
    tiers = changes + displacement
    costs_least = all(tier.total(shifts) == tier.lower_bound(problem) for tier in tiers)
    if costs_least and not problem.broken_links(shifts).any():
        return shifts, not warm_start

    from allocator.engine.heuristic.local_search import improved_placement  # loads Numba

    for link in range(len(problem.links)):
        if problem.broken_links(shifts)[link]:
            shifts = _with_link_mended(problem, shifts, link, work)
    return improved_placement(problem, tiers, shifts, cautious=bool(warm_start), work=work), False


def _with_link_mended(problem: Problem, shifts: Ints, link: int, work: Work) -> Ints:
    """Keep as many links as possible by moving as few as possible of the paths around this one."""
    a, b, _ = problem.links[link].tolist()
    ends = [path for path in (a, b) if path != FIXED]
    free = neighbourhood(problem, shifts, ends, _PATHS_AROUND_A_LINK)
    mended = shifts.copy()
    mended[free], _ = solve_placement(
        subproblem(problem, free, shifts), [change_tier(shifts[free])], shifts[free], work
    )
    return mended
