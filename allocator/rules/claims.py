"""What a train needs, in the three forms to which every rule comes down: counts, spans and bars."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days, shift_bits
from allocator.domain.limits import Rule
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.terms import Terms
from allocator.domain.vocabulary import Capacity

UNLIMITED = 10_000_000


@dataclass(frozen=True)
class Horizon:
    """All dates on which a train can be under way. A set of them is a number whose bit 0 is `first`."""

    first: date
    last: date

    def __len__(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def every_day(self) -> int:
        return (1 << len(self)) - 1

    def bits(self, days: Days) -> int:
        return days.bits_from(self.first.toordinal()) & self.every_day

    def days(self, bits: int) -> Days:
        return Days.from_bits(self.first.toordinal(), bits)

    def valid(self, book: Rulebook) -> int:
        return self.bits(book.valid_within(self.first, self.last))

    def flags(self, sets: Iterable[int]) -> NDArray[np.bool_]:
        """One row per set and one column per date."""
        every_day, size = self.every_day, len(self) // 8 + 1
        packed = np.frombuffer(b"".join((bits & every_day).to_bytes(size, "little") for bits in sets), np.uint8)
        return np.unpackbits(packed.reshape(-1, size), axis=1, count=len(self), bitorder="little").view(bool)


def bits_of(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


@dataclass(eq=False)
class Limit:
    """One thing that a rule limits."""

    id: str  # the rule's
    rule: Rule
    name: str  # in words
    assumed: str  # what a reason that rests on it must mention


@dataclass(eq=False)
class Pool(Limit):
    """Room for so many trains in each cell: a minute, an hour or the whole of a date."""

    sizes: NDArray[np.int32]  # by cell of the day, then date
    scope: str = ""  # which of its rule's pools this is
    capacities: frozenset[Capacity] = frozenset(Capacity)  # of the paths that it counts
    implied_without: Capacity | None = None  # until a path has this capacity, other pools keep it from overflowing
    at: str = ""  # the name of the counting point

    @property
    def cell_s(self) -> int:
        return DAY // len(self.sizes)


@dataclass(eq=False)
class Place(Limit):
    """Somewhere that trains of different sides may not be at once, if both get there on a valid date."""

    valid: int


class Count(NamedTuple):
    """Counts in each cell of the pool that the time from `start` to just before `end` touches."""

    pool: Pool
    start: int
    end: int
    days: int
    weight: int = 1
    moves: bool = True  # otherwise it counts at the requested time, whatever the shift
    only_if: Callable[[int], bool] | None = None  # of the shift


class Span(NamedTuple):
    place: Place
    start: int
    end: int
    days: int
    side: Hashable = None  # None is a side of its own


class Obstacle(NamedTuple):
    """Why a range of shifts does not fit."""

    first: int
    last: int
    limit: Limit
    time: int  # of day: when the full cell, the other train's span or the closure begins
    dates: int
    days: int  # the train's running days that lead to those dates
    lasts: int = 0  # the other train's span, or the closure
    holder: "Train | None" = None  # of the other span


Bar = Callable[[int, int], Iterable[Obstacle]]
"""Gives the shifts from a first to a last that are out of the question whatever else runs."""


class Use(NamedTuple):
    """What a range of shifts takes from one cell of a pool."""

    pool: Pool
    cell: int
    first: int
    last: int
    dates: int
    weight: int
    day: int  # of the run, from 0


def overlapping_shifts(start: int, end: int, other_start: int, other_end: int) -> tuple[int, int]:
    """The first and last shift at which a span overlaps another by more than a touch."""
    return (other_start - end) // MINUTE + 1, -((start - other_end) // MINUTE) - 1


def ranges_where(test: Callable[[int], bool], first: int, last: int) -> Iterator[tuple[int, int]]:
    edges = np.flatnonzero(np.diff([False, *map(test, range(first, last + 1)), False])) + first
    return zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True)


@dataclass(eq=False, slots=True)
class Train:
    """A request with its terms and its claims."""

    request: Request
    terms: Terms
    horizon: Horizon
    counts: list[Count] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    _uses: dict[tuple[Pool, int, int], list[Use]] = field(default_factory=dict)

    @property
    def days(self) -> int:
        return self.horizon.bits(self.request.days)

    @property
    def meets_no_limit(self) -> bool:
        return not (self.counts or self.spans or self.bars)

    def uses(self, first: int, last: int, of: Callable[[Pool], object] = bool) -> Iterator[Use]:
        """For these shifts, and the pools asked for. No two uses share a cell, a date and a shift."""
        for pool in filter(of, {count.pool: None for count in self.counts}):
            if (pool, first, last) not in self._uses:
                self._uses[pool, first, last] = self._uses_in(pool, first, last)
            yield from self._uses[pool, first, last]

    def _uses_in(self, pool: Pool, first: int, last: int) -> list[Use]:
        uses = [
            use
            for count in self.counts
            if count.pool is pool
            for low, high in (ranges_where(count.only_if, first, last) if count.only_if else [(first, last)])
            for use in _uses_of(count, low, high)
        ]
        if len({use.cell for use in uses}) == len(uses):
            return uses
        cells = groupby(sorted(uses, key=lambda use: use.cell), lambda use: use.cell)
        return [total for _, same in cells for total in _added_up(list(same), self.horizon)]


def _uses_of(count: Count, first: int, last: int) -> Iterator[Use]:
    pool, start, end = count[:3]
    size, early, late = pool.cell_s, first * MINUTE * count.moves, last * MINUTE * count.moves
    for cell in range((start + early) // size, (end + late - 1) // size + 1):
        low, high = overlapping_shifts(start, end, cell * size, (cell + 1) * size) if count.moves else (first, last)
        day, cell_of_day = divmod(cell, len(pool.sizes))
        yield Use(pool, cell_of_day, max(low, first), min(high, last), shift_bits(count.days, day), count.weight, day)


def _added_up(uses: list[Use], horizon: Horizon) -> Iterator[Use]:
    """A train that comes by twice, or is still there when the next day's arrives, counts twice."""
    if len(uses) == 1:
        yield uses[0]
        return
    for first, beyond in pairwise(sorted({edge for use in uses for edge in (use.first, use.last + 1)})):
        inside = [use for use in uses if use.first <= first <= use.last]
        load = np.array([use.weight for use in inside], int) @ horizon.flags(use.dates for use in inside)
        for weight in sorted(set(load.tolist()) - {0}):
            yield inside[0]._replace(first=first, last=beyond - 1, dates=bits_of(load == weight), weight=weight)


def sizes_on(horizon: Horizon, book: Rulebook, per_cell: Iterable[int]) -> NDArray[np.int32]:
    """The same sizes on every date on which the rulebook is valid."""
    sizes = np.array(list(per_cell))[:, None]
    return np.where(horizon.flags([horizon.valid(book)]), sizes, UNLIMITED).astype(np.int32)
