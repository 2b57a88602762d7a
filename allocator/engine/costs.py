"""What a placement is judged by, most important first. Links come before all of these."""

from typing import NamedTuple

import numpy as np

from allocator.engine.problem import ABSENT, Ints, Mask, Problem


class Tier(NamedTuple):
    """For each path that counts: its minutes outside a range of shifts, or just whether it is outside."""

    counts: Mask
    first: Ints
    last: Ints
    by_minute: bool

    def cost(self, path: int | slice, shifts: Ints) -> Ints:
        outside = np.maximum(np.maximum(self.first[path] - shifts, shifts - self.last[path]), 0)
        costs: Ints = (outside if self.by_minute else np.minimum(outside, 1)) * self.counts[path]
        return costs

    def total(self, shifts: Ints) -> int:
        return int(self.cost(slice(None), shifts).sum())

    def least(self, problem: Problem) -> int:
        """Were each path alone."""
        paths = np.flatnonzero(self.counts).tolist()
        return sum(int(self.cost(path, problem.shifts_of(path)[problem.allowed[path]]).min()) for path in paths)

    def of(self, paths: Ints) -> "Tier":
        return Tier(self.counts[paths], self.first[paths], self.last[paths], self.by_minute)


def displacement(problem: Problem) -> list[Tier]:
    target, standard, passenger = (problem.paths[field] for field in ("target", "standard", "passenger"))
    return [
        Tier(np.ones(len(problem), dtype=bool), target - standard, target + standard, False),
        Tier(passenger, target, target, True),
        Tier(~passenger, target, target, True),
    ]


def changes(anchors: Ints) -> Tier:
    return Tier(anchors != ABSENT, anchors, anchors, False)
