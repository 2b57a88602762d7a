"""A selection has no valid shifts if a few of its paths have none by themselves, however many others there are."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import islice

import numpy as np

from allocator.engine.arrays import mask_of
from allocator.engine.constraints import KnapsackTerms, Separations
from allocator.engine.decompose import subproblem
from allocator.engine.effort import Work
from allocator.engine.exact.model import CpSatModel
from allocator.engine.problem import Problem


def is_infeasible_near(placement: Problem, seeds: list[int], size: int, work: Work) -> bool:
    """Tell whether it is proven that the seeds and the `size` paths that confine them most cannot all run."""
    core = list(islice(_by_confinement(placement, seeds), len(seeds) + size))
    without_floors = placement.with_floors(())  # a few paths cannot reach the value of all
    relaxed = subproblem(without_floors, mask_of(len(placement), core))
    if len(relaxed.separations) > work.effort.model_size:
        return False
    result = CpSatModel(relaxed).maximise([], work, time_share=0.2)
    return result.shifts is None and result.proven


def _by_confinement(problem: Problem, seeds: list[int]) -> Iterator[int]:
    """Yield the seeds, and then the paths that constraints join to them, by Dijkstra's algorithm.

    A path costs its number of allowed shifts, since one with much room seldom passes a conflict on.
    """
    queue = [(0, seed) for seed in sorted(seeds)]
    seen = set(seeds)
    while queue:
        distance, path = heappop(queue)
        yield path
        for neighbour in _neighbours(problem, path) - seen:
            seen.add(neighbour)
            heappush(queue, (distance + int(problem.allowed[neighbour].sum()), neighbour))


def _neighbours(problem: Problem, path: int) -> set[int]:
    neighbours = set(Separations(*problem.separations_of[path]).a.tolist())
    path_of_term = KnapsackTerms(*problem.terms.T).path
    knapsacks, *_ = problem.terms_of[path]
    for knapsack in np.unique(knapsacks):
        neighbours.update(path_of_term[problem.members_of[knapsack]].tolist())
    return neighbours
