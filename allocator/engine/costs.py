"""A placement is judged by tiers of cost, each of which outweighs all later ones. Links come before all of them."""

from typing import NamedTuple

import numpy as np

from allocator.engine.problem import ABSENT, Ints, Mask, Problem


class CostTier(NamedTuple):
    """A tier charges each path that counts for a shift outside its range: once, or for every minute."""

    counts: Mask
    first: Ints
    last: Ints
    by_minute: bool

    def cost(self, path: int | slice, shifts: Ints) -> Ints:
        """Return what one path costs at each of the shifts, or what a slice of the paths costs at one shift each."""
        outside = np.maximum(np.maximum(self.first[path] - shifts, shifts - self.last[path]), 0)
        if not self.by_minute:
            outside = np.minimum(outside, 1)
        costs: Ints = outside * self.counts[path]
        return costs

    def total(self, shifts: Ints) -> int:
        """Return the cost of all paths together."""
        return int(self.cost(slice(None), shifts).sum())

    def lower_bound(self, problem: Problem) -> int:
        """Return the cost if every path took its best shift, ignoring all others."""
        paths = np.flatnonzero(self.counts).tolist()
        return sum(int(self.cost(path, problem.allowed_shifts_of(path)).min()) for path in paths)

    def restricted_to(self, paths: Ints) -> "CostTier":
        """Return the tier for a subproblem of these paths."""
        return CostTier(self.counts[paths], self.first[paths], self.last[paths], self.by_minute)


def displacement_tiers(problem: Problem) -> list[CostTier]:
    """Return the tiers that count paths beyond their standard, minutes of passenger paths, and minutes of others."""
    target = problem.paths["target"]
    standard = problem.paths["standard"]
    passenger = problem.paths["passenger"]
    return [
        CostTier(np.ones(len(problem), dtype=bool), target - standard, target + standard, by_minute=False),
        CostTier(passenger, target, target, by_minute=True),
        CostTier(~passenger, target, target, by_minute=True),
    ]


def change_tier(former_shifts: Ints) -> CostTier:
    """Return the tier that counts the paths that leave their former shift."""
    return CostTier(former_shifts != ABSENT, former_shifts, former_shifts, by_minute=False)
