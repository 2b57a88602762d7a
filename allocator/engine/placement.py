"""Times for the selected paths: links kept, then few beyond their standard tolerance, then few minutes."""

import numpy as np

from allocator.engine.costs import changes, displacement
from allocator.engine.cutting import only, parts
from allocator.engine.effort import Work
from allocator.engine.exact_placement import best_placement, solved_placement
from allocator.engine.precedent import Precedent
from allocator.engine.problem import ABSENT, FIXED, Ints, Mask, Problem
from allocator.engine.realising import neighbourhood
from allocator.engine.repair import tidied

_AROUND_A_LINK = 25


def place(problem: Problem, shifts: Ints, work: Work, precedent: Precedent | None) -> tuple[Ints, Mask]:
    """Also says for each path whether the placement around it is proven best."""
    runs, shifts, proven = shifts != ABSENT, shifts.copy(), np.ones(len(problem), dtype=bool)
    selected = only(problem.requiring(runs), runs)
    for piece in parts(selected):
        at = selected.paths["origin"][piece.paths["origin"]]
        shifts[at], proven[at] = _placed(piece, shifts[at], work, precedent)
    return shifts, proven


def _placed(problem: Problem, shifts: Ints, work: Work, precedent: Precedent | None) -> tuple[Ints, bool]:
    tiers = displacement(problem)
    unchanged = [changes(precedent.shifts(problem))] if precedent else []
    if not precedent or precedent.was_placed_best(problem):
        best = best_placement(problem, tiers + unchanged, tidied(problem, shifts), work)
        if best is not None:
            return best, True
    # Without a proof, a better placement might be luck, and is no reason to change an offer.
    tiers = unchanged + tiers
    if all(tier.total(shifts) == tier.least(problem) for tier in tiers) and not problem.broken_links(shifts).any():
        return shifts, not unchanged
    from allocator.engine.local_search import better_placement

    for link in range(len(problem.links)):
        if problem.broken_links(shifts)[link]:
            shifts = _around_link(problem, shifts, link, work)
    return better_placement(problem, tiers, shifts, bool(precedent), work), False


def _around_link(problem: Problem, shifts: Ints, link: int, work: Work) -> Ints:
    ends = [path for path in problem.links[link, :2].tolist() if path != FIXED]
    free, shifts = neighbourhood(problem, shifts, ends, _AROUND_A_LINK), shifts.copy()
    shifts[free] = solved_placement(only(problem, free, shifts), [changes(shifts[free])], shifts[free], work)[0]
    return shifts
