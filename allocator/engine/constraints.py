"""A problem keeps its constraints in tables of integers, one to a row. The classes here name the columns.

`KnapsackTerms(*problem.terms.T)` gives views of the columns, so writing to one changes the table.
"""

from typing import NamedTuple

import numpy as np

from allocator.engine.arrays import Ints, positions_by_key, rows_of

ABSENT = -1_000_000
"""This is the shift of a path that is not selected."""
OUT_OF_REACH = -ABSENT
"""No path has a shift this late."""
ALWAYS = (ABSENT // 2, OUT_OF_REACH // 2)
"""This range holds every shift of a selected path."""
FIXED = -1
"""In a link, this stands for a partner outside the problem, at shift 0."""


class KnapsackTerms(NamedTuple):
    """A term says that a path puts a weight into a knapsack if its shift lies between `first` and `last`.

    The ranges of one path in one knapsack do not overlap.
    """

    knapsack: Ints
    path: Ints
    first: Ints
    last: Ints
    weight: Ints


class Separations(NamedTuple):
    """A separation says that b's shift minus a's must not lie between `first` and `last`.

    It holds only while each of the two shifts lies in its window, which is mostly `ALWAYS`.
    """

    a: Ints
    b: Ints
    first: Ints
    last: Ints
    a_first: Ints
    a_last: Ints
    b_first: Ints
    b_last: Ints


class Links(NamedTuple):
    """A link is kept if b's shift minus a's is at least `least`. It may be broken, and never costs a path its place."""

    a: Ints
    b: Ints
    least: Ints


TERM_WIDTH = len(KnapsackTerms._fields)
SEPARATION_WIDTH = len(Separations._fields)
LINK_WIDTH = len(Links._fields)

_MIRRORED_COLUMNS = [
    Separations._fields.index(name) for name in ("b", "a", "last", "first", "b_first", "b_last", "a_first", "a_last")
]


def ends_of(rows: Ints) -> Ints:
    """Return a view of the columns a and b of separations or links."""
    return rows[:, :2]


def minimum_lag(a: int, b: int, least: int) -> tuple[int, ...]:
    """Return the separation by which b's shift minus a's is at least `least`."""
    return (a, b, ALWAYS[0], least - 1, *ALWAYS, *ALWAYS)


def mirrored(separations: Ints) -> Ints:
    """Return the same separations with the roles of a and b exchanged."""
    rows = separations.take(_MIRRORED_COLUMNS, axis=1)
    _, _, first, last, *_ = rows.T
    first *= -1
    last *= -1
    return rows


def both_ways(separations: Ints) -> Ints:
    """Return each separation twice, so that each of its paths stands once as b."""
    return np.concatenate([separations, mirrored(separations)])


def barred_ranges(separation_columns: Ints, shifts: Ints) -> tuple[Ints, Ints]:
    """Return, for each separation, the first and last of b's shifts that a bars; `OUT_OF_REACH` if it bars none."""
    a, _, first, last, a_first, a_last, b_first, b_last = separation_columns
    a_shift = shifts[a]
    first = np.maximum(a_shift + first, b_first)
    last = np.minimum(a_shift + last, b_last)
    bars = (a_first <= a_shift) & (a_shift <= a_last) & (first <= last)
    return np.where(bars, first, OUT_OF_REACH), np.where(bars, last, OUT_OF_REACH)


class SeparationsByPath(dict[int, Ints]):
    """This index gives for a path the columns of its separations, turned so that it stands as b.

    It is filled on demand, since in a crowded problem most paths fail at a knapsack and need none.
    """

    def __init__(self, separations: Ints, size: int) -> None:
        columns = Separations(*separations.T)
        self._separations = separations
        self._rows_as_a = positions_by_key(columns.a, size)
        self._rows_as_b = positions_by_key(columns.b, size)

    def __missing__(self, path: int) -> Ints:
        as_a = rows_of(self._separations, self._rows_as_a[path])
        as_b = rows_of(self._separations, self._rows_as_b[path])
        self[path] = np.concatenate([as_b, mirrored(as_a)]).T.copy()
        return self[path]
