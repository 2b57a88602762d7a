"""The best minutes for a given selection, by CP-SAT."""

from dataclasses import replace
from itertools import count

import numpy as np

from allocator.engine.costs import Tier
from allocator.engine.cutting import parts
from allocator.engine.effort import Work
from allocator.engine.model import Model, Sum
from allocator.engine.problem import FIXED, Ints, Problem
from allocator.engine.twins import in_line, twins_among

_MOST_ROUNDS = 8  # after these, all separations join


def best_placement(problem: Problem, tiers: list[Tier], valid: Ints, work: Work) -> Ints | None:
    """Most separations never matter, so they join only once an answer breaks them. None if it cannot be proven."""
    columns = [column for tier in tiers for column in (tier.counts, tier.first, tier.last)]
    twins, valid = twins_among(problem, np.ones(len(problem), dtype=bool), columns), valid.copy()
    for line in twins:
        valid[line] = np.sort(valid[line])
    order = in_line(twins)
    shifts, unsolved = valid.copy(), np.ones(len(problem), dtype=bool)
    pairs = problem.separations[:, :2]
    active = np.isin(pairs @ [len(problem), 1], order[:, :2] @ [len(problem), 1])
    # Paths that have the shift they want give the solver little to do.
    displaced = valid != problem.paths["target"]
    until = work.solver_time + work.effort.solver_time / 2
    for rounds in count():
        pieces = parts(replace(problem, separations=np.concatenate([problem.separations[active], order])))
        size = max(piece.size * displaced[piece.paths["origin"]].mean() for piece in pieces)
        if size > work.effort.placement_size or active.sum() > work.effort.model_size:
            break
        for piece in pieces:
            at = piece.paths["origin"]
            if unsolved[at].any():
                shifts[at], proven = solved_placement(piece, [tier.of(at) for tier in tiers], valid[at], work)
                if not proven:
                    return None
        broken = problem.broken_separations(shifts)
        if not broken.any():
            return shifts
        if work.solver_time > until:
            break
        unsolved = np.isin(np.arange(len(problem)), pairs[broken]) | (rounds >= _MOST_ROUNDS)
        active |= unsolved[pairs].all(axis=1)
    return None


def solved_placement(problem: Problem, tiers: list[Tier], valid: Ints, work: Work) -> tuple[Ints, bool]:
    """Tier by tier, keeping what the earlier ones reached."""
    favourites = [_favourites(problem, tiers, path) for path in range(len(problem))]
    if len(problem) == 1 and not len(problem.links):
        return favourites[0][np.lexsort([tier.cost(0, favourites[0]) for tier in reversed(tiers)])[:1]], True
    model, shifts, proven = Model(problem, timed=set(problem.links[:, :2].ravel().tolist()) - {FIXED}), valid, True
    kept = [(model.kept(link), 1) for link in problem.links.tolist()]
    for tier in [None, *tiers] if kept else tiers:
        objective = kept if tier is None else [(term, -factor) for term, factor in _cost(model, tier, favourites)]
        if problem.broken_links(shifts).any() if tier is None else tier.total(shifts) > tier.least(problem):
            answer = model.maximise(objective, work, model.hint(shifts), share=0.3)
            proven &= answer.proven
            if answer.shifts is not None:
                found = answer.shifts
                for path in set(range(len(problem))) - set(model.shift):
                    found[path] = favourites[path][np.searchsorted(problem.segments_of[path][1], found[path])]
                shifts = min((shifts, found), key=lambda option: _judged(problem, tiers, option))
        model.at_least(objective, int((~problem.broken_links(shifts)).sum()) if tier is None else -tier.total(shifts))
    for path in set(range(len(problem))) - set(model.shift):
        shifts = shifts.copy()
        shifts[path] = favourites[path][np.searchsorted(problem.segments_of[path][1], shifts[path])]
    return shifts, proven


def _judged(problem: Problem, tiers: list[Tier], shifts: Ints) -> list[int]:
    return [int(problem.broken_links(shifts).sum()), *(tier.total(shifts) for tier in tiers)]


def _favourites(problem: Problem, tiers: list[Tier], path: int) -> Ints:
    """The best shift of each segment."""
    shifts = problem.shifts_of(path)[problem.allowed[path]]
    segment = np.searchsorted(problem.segments_of[path][1], shifts)
    order = np.lexsort([-shifts, *(tier.cost(path, shifts) for tier in reversed(tiers)), segment])
    return shifts[order[np.searchsorted(segment, np.arange(segment[-1] + 1))]]


def _cost(model: Model, tier: Tier, favourites: list[Ints]) -> Sum:
    total: Sum = []
    for path in np.flatnonzero(tier.counts).tolist():
        first, last = int(tier.first[path]), int(tier.last[path])
        if path not in model.shift:
            total += model.by_segment(path, tier.cost(path, favourites[path]))
            continue
        shift, most = model.shift[path], int(tier.cost(path, model.problem.shifts_of(path)).max())
        if not most:
            continue
        cost = model.variable(0, most)
        if tier.by_minute:
            model.at_least([(cost, 1), (shift, 1)], first)
            model.at_least([(cost, 1), (shift, -1)], -last)
        else:
            model.constrain([(shift, 1)], (first, last), [~cost])
        # Implied, but it is what the linear relaxation can see.
        least = tier.cost(path, np.clip(first, *model.problem.segments_of[path]))
        model.at_least([(cost, 1), *model.by_segment(path, -least)], 0)
        total.append((cost, 1))
    return total
