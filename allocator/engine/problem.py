"""What the engine is asked, as plain arrays. Paths go by their position, and an earlier one wins a toss-up."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

ABSENT = -1_000_000
"""The shift of a path that is not selected."""
ALWAYS = (ABSENT // 2, -ABSENT // 2)
"""The range of all shifts."""
NEW = -1
FIXED = -1
"""In a link, a partner outside the problem, at shift 0."""

PATH = np.dtype(
    [
        ("origin", np.int64),  # its position in the problem that this one was cut from
        ("earlier", np.int64),  # its position in the precedent, or NEW
        ("earliest", np.int64),
        ("rank", np.int64),  # the lower goes first
        ("value", np.int64),
        ("bid", np.int64),  # decides between selections of equal value
        ("required", np.bool_),
        ("target", np.int64),  # the shift it would like
        ("standard", np.int64),  # further from the target than this, it counts as displaced
        ("passenger", np.bool_),  # its minutes weigh more than any number of others
    ]
)


class Floor(NamedTuple):
    """The weights of the selected paths sum to at least `least`."""

    weights: Ints
    least: int


def table(rows: Iterable[Sequence[int]], width: int) -> Ints:
    return np.array(list(rows), dtype=np.int64).reshape(-1, width)


def grouped(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """The positions in the order of their keys, and where each key from 0 to `count` begins among them."""
    # NumPy sorts narrow integers in linear time.
    order = np.argsort(keys.astype(np.min_scalar_type(count)), kind="stable")
    return order, np.append(0, np.cumsum(np.bincount(keys, minlength=count)))


def indices_by(keys: Ints, count: int) -> list[Ints]:
    """For each key from 0 to `count` - 1, where it stands."""
    order, cuts = grouped(keys, count)
    return [order[since:until] for since, until in pairwise(cuts.tolist())]


def rows_of(rows: Ints, chosen: Ints | Mask) -> Ints:
    """The same as `rows[chosen]`, and several times as fast."""
    return rows.compress(chosen, axis=0) if chosen.dtype == bool else rows.take(chosen, axis=0)


def covered(size: int, first: Ints, last: Ints) -> Ints:
    """For each position below `size`, how many of the inclusive ranges hold it."""
    starts = np.bincount(np.minimum(np.maximum(first, 0), size), minlength=size + 1)
    ends = np.bincount(np.minimum(np.maximum(last + 1, 0), size), minlength=size + 1)
    return np.cumsum(starts - ends)[:size]


def total(weights: Ints, shifts: Ints) -> int:
    return int(weights[shifts != ABSENT].sum())


def _turned(separations: Ints) -> Ints:
    turned = separations.take([1, 0, 3, 2, 6, 7, 4, 5], axis=1)
    turned[:, 2:4] *= -1
    return turned


def both_ways(separations: Ints) -> Ints:
    return np.concatenate([separations, _turned(separations)])


class _Neighbours(dict[int, Ints]):
    """Filled on demand, since in a crowded problem most paths fail at a quota and need none."""

    def __init__(self, separations: Ints, size: int) -> None:
        self._separations = separations
        self._as_a, self._as_b = (indices_by(separations[:, side], size) for side in (0, 1))

    def __missing__(self, path: int) -> Ints:
        as_a, as_b = (rows_of(self._separations, side[path]) for side in (self._as_a, self._as_b))
        self[path] = np.concatenate([as_b, _turned(as_a)]).T.copy()
        return self[path]


def barred_by(columns: Ints, shifts: Ints) -> tuple[Ints, Ints]:
    """For separations given as columns, the range of b's shifts that a bars; far out of reach where it bars none."""
    a, _, first, last, a_first, a_last, b_first, b_last = columns
    at = shifts[a]
    first, last = np.maximum(at + first, b_first), np.minimum(at + last, b_last)
    bars = (a_first <= at) & (at <= a_last) & (first <= last)
    return np.where(bars, first, -ABSENT), np.where(bars, last, -ABSENT)


@dataclass(frozen=True, eq=False)
class Problem:
    paths: NDArray[Any]  # of PATH
    allowed: tuple[Mask, ...]  # for each path, from its earliest shift on
    limits: Ints  # one per quota
    terms: Ints  # quota, path, first shift, last shift, weight; a path's ranges in one quota do not overlap
    # a, b, first, last, then a range of a's shifts and one of b's: while both are in theirs, b's shift minus a's
    # avoids first to last
    separations: Ints
    links: Ints  # a, b, least: kept if b's shift minus a's is at least that
    floors: tuple[Floor, ...] = ()

    def __len__(self) -> int:
        return len(self.paths)

    @cached_property
    def earliest(self) -> list[int]:
        shifts: list[int] = self.paths["earliest"].tolist()
        return shifts

    @cached_property
    def offsets(self) -> Ints:
        """With the shifts of all paths in one row: where each path's begin, and where the last one's end."""
        return np.cumsum([0, *map(len, self.allowed)])

    @property
    def zeros(self) -> Ints:
        """Where each path's shift 0 would stand in that row."""
        zeros: Ints = self.offsets[:-1] - self.paths["earliest"]
        return zeros

    @cached_property
    def terms_of(self) -> list[Ints]:
        """For each path the rows quota, first, last and weight."""
        order, cuts = grouped(self.terms[:, 1], len(self))
        columns = rows_of(self.terms, order).T[[0, 2, 3, 4]]
        return [columns[:, since:until] for since, until in pairwise(cuts.tolist())]

    @cached_property
    def members_of(self) -> list[Ints]:
        """For each quota, the positions of its terms."""
        return indices_by(self.terms[:, 0], len(self.limits))

    @cached_property
    def neighbours_of(self) -> Mapping[int, Ints]:
        """For each path, one column for each of its separations, in which it stands as b."""
        return _Neighbours(self.separations, len(self))

    @cached_property
    def segments_of(self) -> list[Ints]:
        """For each path the rows first and last: runs of allowed shifts that count against the same quotas."""
        segments = []
        for earliest, allowed, (_, first, last, _) in zip(self.earliest, self.allowed, self.terms_of, strict=True):
            begins = np.ones(len(allowed) + 1, dtype=bool)
            begins[1:-1] = allowed[1:] != allowed[:-1]
            begins[first - earliest] = begins[last + 1 - earliest] = True
            cuts = np.flatnonzero(begins)
            segments.append(np.stack([cuts[:-1], cuts[1:] - 1])[:, allowed[cuts[:-1]]] + earliest)
        return segments

    @property
    def size(self) -> int:
        """How hard it is to solve, roughly: the number of choices, counting no path's beyond a dozen."""
        return sum(min(segments.shape[1], 12) for segments in self.segments_of)

    @property
    def possible(self) -> Mask:
        return np.array([allowed.any() for allowed in self.allowed], dtype=bool)

    def segment_around(self, path: int, shift: int) -> Mask:
        """The shifts that count against the same quotas as this one."""
        _, first, last, _ = self.terms_of[path]
        edges, shifts = np.concatenate([first, last + 1]), self.shifts_of(path)
        return (edges[edges <= shift].max(initial=ABSENT) <= shifts) & (
            shifts < edges[edges > shift].min(initial=-ABSENT)
        )

    def shifts_of(self, path: int) -> Ints:
        return np.arange(len(self.allowed[path])) + self.earliest[path]

    def loads(self, shifts: Ints) -> Ints:
        quota, path, first, last, weight = self.terms.T
        used = (first <= shifts[path]) & (shifts[path] <= last)
        return np.bincount(quota[used], weight[used], len(self.limits)).astype(np.int64)

    def is_complete(self, shifts: Ints) -> bool:
        """Whether the selection has every required path and reaches every floor."""
        missing = self.paths["required"] & (shifts == ABSENT)
        return not missing.any() and all(total(w, shifts) >= least for w, least in self.floors)

    def broken_separations(self, shifts: Ints) -> Mask:
        first, last = barred_by(self.separations.T, shifts)
        broken: Mask = (first <= shifts[self.separations[:, 1]]) & (shifts[self.separations[:, 1]] <= last)
        return broken

    def broken_links(self, shifts: Ints) -> Mask:
        a, b = np.append(shifts, 0)[self.links[:, :2].T]
        broken: Mask = (a != ABSENT) & (b != ABSENT) & (b - a < self.links[:, 2])
        return broken

    def requiring(self, required: Mask) -> "Problem":
        paths = self.paths.copy()
        paths["required"] = required
        return self.changed(paths=paths)

    def changed(self, **fields: Any) -> "Problem":
        """With other paths' data, floors or links, which the indexes do not depend on."""
        other = replace(self, **fields)
        other.__dict__.update({name: value for name, value in self.__dict__.items() if name.endswith("_of")})
        return other

    def digest(self) -> bytes:
        """Equal for two problems that must have the same answer."""
        paths = self.paths.copy()
        paths["origin"] = paths["earlier"] = 0
        paths["rank"] = np.unique(paths["rank"], return_inverse=True)[1]
        digest = hashlib.sha256()
        for array in (paths, self.limits, self.terms, self.separations, self.links, *self.allowed):
            digest.update(b"%d:" % array.size)
            digest.update(np.ascontiguousarray(array).data)
        return digest.digest()
