"""A problem is what the engine is asked, as plain arrays.

- A *path* is selected at one of its allowed *shifts*, or is `ABSENT`. Paths go by their position, and an earlier one
  wins a toss-up. An array `shifts`, with one entry per path, is thus a whole answer.
- A *knapsack* is a constraint that limits the total weight of its *terms*.
- A *separation* keeps the shifts of two paths apart, and a *link* wishes for a least lag between them.
- An *interval* is a run of one path's allowed shifts that all load the same knapsacks.
- A *floor* holds later stages of the search to what an earlier one has reached.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.engine.arrays import Ints, Mask, grouped, positions_by_key, rows_of
from allocator.engine.constraints import (
    ABSENT,
    ALWAYS,
    FIXED,
    OUT_OF_REACH,
    KnapsackTerms,
    Links,
    Separations,
    SeparationsByPath,
    barred_ranges,
)

__all__ = ["ABSENT", "ALWAYS", "FIXED", "NEW", "PATH", "Floor", "Ints", "Mask", "Problem", "total"]

NEW = -1
"""In a path's field `earlier`, this says that the earlier problem did not have the path."""

PATH = np.dtype(
    [
        ("origin", np.int64),  # its position in the problem that this one is a part of
        ("earlier", np.int64),  # its position in the problem of the warm start, or NEW
        ("earliest", np.int64),  # the shift at which its mask of allowed shifts begins
        ("rank", np.int64),  # the lower goes first
        ("value", np.int64),
        ("bid", np.int64),  # decides between selections of equal value
        ("required", np.bool_),
        ("target", np.int64),  # the shift it would like
        ("standard", np.int64),  # further from the target than this, it counts as displaced
        ("passenger", np.bool_),  # its minutes weigh more than any number of others
    ]
)

_MOST_INTERVALS_COUNTED = 12
_INDEXES = ("terms_of", "members_of", "separations_of", "intervals_of")


class Floor(NamedTuple):
    """A floor demands that the weights of the selected paths sum to at least `least`."""

    weights: Ints
    least: int


def total(weights: Ints, shifts: Ints) -> int:
    """Sum the weights of the selected paths."""
    return int(weights[shifts != ABSENT].sum())


@dataclass(frozen=True, eq=False)
class Problem:
    """A problem holds paths and the constraints among them. The module `constraints` names the tables' columns."""

    paths: NDArray[Any]  # of PATH
    allowed: tuple[Mask, ...]  # for each path, from its earliest shift on
    limits: Ints  # one per knapsack
    terms: Ints
    separations: Ints
    links: Ints
    floors: tuple[Floor, ...] = ()

    def __len__(self) -> int:
        return len(self.paths)

    @property
    def origins(self) -> Ints:
        """Each path has this position in the problem that this one is a part of."""
        return self.paths["origin"]

    @cached_property
    def earliest(self) -> list[int]:
        """The paths' earliest shifts are kept as a list too, which is faster to index."""
        shifts: list[int] = self.paths["earliest"].tolist()
        return shifts

    @cached_property
    def offsets(self) -> Ints:
        """With the shifts of all paths laid end to end, each path's begin here. A last entry marks the end."""
        return np.cumsum([0, *map(len, self.allowed)])

    @property
    def zero_offsets(self) -> Ints:
        """With the shifts of all paths laid end to end, each path's shift 0 would stand here."""
        offsets: Ints = self.offsets[:-1] - self.paths["earliest"]
        return offsets

    @cached_property
    def terms_of(self) -> list[Ints]:
        """Each path's terms come as the four arrays knapsack, first, last and weight."""
        order, starts = grouped(KnapsackTerms(*self.terms.T).path, len(self))
        terms = KnapsackTerms(*rows_of(self.terms, order).T)
        columns = np.stack([terms.knapsack, terms.first, terms.last, terms.weight])
        return [columns[:, start:end] for start, end in pairwise(starts.tolist())]

    @cached_property
    def members_of(self) -> list[Ints]:
        """Each knapsack has its terms in these rows of `terms`."""
        return positions_by_key(KnapsackTerms(*self.terms.T).knapsack, len(self.limits))

    @cached_property
    def separations_of(self) -> Mapping[int, Ints]:
        """Each path's separations come as the columns of `Separations`, with the path as b."""
        return SeparationsByPath(self.separations, len(self))

    @cached_property
    def intervals_of(self) -> list[Ints]:
        """Each path's intervals come as two arrays: their first shifts and their last."""
        return [self._intervals(path) for path in range(len(self))]

    def _intervals(self, path: int) -> Ints:
        allowed = self.allowed[path]
        earliest = self.earliest[path]
        _, first, last, _ = self.terms_of[path]
        is_edge = np.ones(len(allowed) + 1, dtype=bool)
        is_edge[1:-1] = allowed[1:] != allowed[:-1]
        is_edge[first - earliest] = True
        is_edge[last + 1 - earliest] = True
        edges = np.flatnonzero(is_edge)
        starts, ends = edges[:-1], edges[1:] - 1
        return np.stack([starts, ends])[:, allowed[starts]] + earliest

    @property
    def size(self) -> int:
        """The size says roughly how hard the problem is: it counts the intervals, up to a dozen per path."""
        return sum(min(intervals.shape[1], _MOST_INTERVALS_COUNTED) for intervals in self.intervals_of)

    @property
    def possible(self) -> Mask:
        """A path is possible if it has an allowed shift."""
        return np.array([allowed.any() for allowed in self.allowed], dtype=bool)

    def shifts_of(self, path: int) -> Ints:
        """Return the shifts for which the entries of `allowed[path]` stand."""
        return np.arange(len(self.allowed[path])) + self.earliest[path]

    def allowed_shifts_of(self, path: int) -> Ints:
        """Return the shifts that the path may take, in ascending order."""
        return self.shifts_of(path)[self.allowed[path]]

    def shifts_like(self, path: int, shift: int) -> Mask:
        """Mark the path's shifts around this one that load the same knapsacks, be they allowed or not."""
        _, first, last, _ = self.terms_of[path]
        edges = np.concatenate([first, last + 1])
        start = edges[edges <= shift].max(initial=ABSENT)
        end = edges[edges > shift].min(initial=OUT_OF_REACH)
        shifts = self.shifts_of(path)
        return (start <= shifts) & (shifts < end)

    def all_absent(self) -> Ints:
        """Return the shifts of the empty selection."""
        return np.full(len(self), ABSENT)

    def loads(self, shifts: Ints) -> Ints:
        """Return the weight that these shifts put into each knapsack."""
        knapsack, path, first, last, weight = self.terms.T
        used = (first <= shifts[path]) & (shifts[path] <= last)
        return np.bincount(knapsack[used], weight[used], len(self.limits)).astype(np.int64)

    def is_complete(self, shifts: Ints) -> bool:
        """Tell whether the selection has every required path and reaches every floor."""
        if (self.paths["required"] & (shifts == ABSENT)).any():
            return False
        return all(total(floor.weights, shifts) >= floor.least for floor in self.floors)

    def broken_separations(self, shifts: Ints) -> Mask:
        """Mark the separations that these shifts break."""
        first, last = barred_ranges(self.separations.T, shifts)
        b_shift = shifts[Separations(*self.separations.T).b]
        broken: Mask = (first <= b_shift) & (b_shift <= last)
        return broken

    def broken_links(self, shifts: Ints) -> Mask:
        """Mark the links that these shifts break. A link to an absent path is not broken."""
        links = Links(*self.links.T)
        with_fixed = np.append(shifts, 0)  # FIXED is the index of the last entry
        a_shift, b_shift = with_fixed[links.a], with_fixed[links.b]
        broken: Mask = (a_shift != ABSENT) & (b_shift != ABSENT) & (b_shift - a_shift < links.least)
        return broken

    def requiring(self, required: Mask) -> "Problem":
        """Return the same problem with exactly these paths required."""
        paths = self.paths.copy()
        paths["required"] = required
        return self._sharing_indexes(replace(self, paths=paths))

    def with_floors(self, floors: tuple[Floor, ...]) -> "Problem":
        """Return the same problem with exactly these floors."""
        return self._sharing_indexes(replace(self, floors=floors))

    def _sharing_indexes(self, other: "Problem") -> "Problem":
        """Hand the indexes built so far to a problem with the same shifts, knapsacks and separations."""
        for name in _INDEXES:
            if name in vars(self):
                vars(other)[name] = vars(self)[name]
        return other

    def digest(self) -> bytes:
        """Return a hash that is equal for two problems that must have the same answer."""
        paths = self.paths.copy()
        paths["origin"] = 0
        paths["earlier"] = 0
        _, paths["rank"] = np.unique(paths["rank"], return_inverse=True)
        digest = hashlib.sha256()
        for array in (paths, self.limits, self.terms, self.separations, self.links, *self.allowed):
            digest.update(b"%d:" % array.size)
            digest.update(np.ascontiguousarray(array).data)
        return digest.digest()
