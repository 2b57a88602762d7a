"""What a train needs, in the three forms to which every rule comes down: counts, spans and bars.

Times are seconds after the midnight that begins a running day, shifts are whole minutes, and `days` and `dates` are
sets of the horizon's dates.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.domain.clock import DAY, HOUR, MINUTE, clock_text
from allocator.domain.days import shift_bits
from allocator.domain.limits import Rule
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.schema import Section
from allocator.domain.terms import Terms
from allocator.domain.vocabulary import Capacity
from allocator.rules.horizon import Horizon, bits_of
from allocator.rules.wording import Conflict

UNLIMITED = 10_000_000


@dataclass(eq=False)
class Limit:
    """A limit is what a reason names as being in the way: one cap, one tunnel, one closure.

    A kind of rule subclasses it, or `Pool` or `Place`, to give it words. A subclass of `Place` is made as
    `Gate(rule_id, rule, "the gate at Bonn", rule.assumed, horizon.valid(book))`.
    """

    id: str  # the rule's
    rule: Rule
    name: str  # in words
    assumed: str  # what a reason that rests on it must mention
    section: Section | None = field(default=None, kw_only=True)  # what a detour must avoid to escape it
    advice: str = field(default="", kw_only=True)  # for the applicant of a request that it makes implausible

    is_hourly_cap: ClassVar[bool] = False  # only against these can borrowing help
    cited_first: ClassVar[bool] = True  # a reason turns to the other limits only for the shifts that these leave
    lists_all_times: ClassVar[bool] = False  # otherwise a reason gives the first few

    def time_text(self, obstacle: "Obstacle", others: "Sequence[Obstacle]") -> str:
        """Say at what time of day an obstacle is in the way, if at any. `others` are all obstacles of the train."""
        return ""

    def dates_of(self, obstacle: "Obstacle") -> int:
        """Return the dates that a reason gives for an obstacle."""
        return obstacle.dates

    def sentence(self, conflict: Conflict) -> str:
        """Say why the train does not fit, without a capital at the start and without a full stop."""
        if conflict.holders:
            return f"{self.name}: taken by {conflict.traffic} traffic {conflict.when}"
        return f"{self.name}: taken {conflict.when}"

    def short_time_text(self, obstacle: "Obstacle", others: "Sequence[Obstacle]") -> str:
        """Give the time of day as `short_sentence` needs it."""
        return self.time_text(obstacle, others)

    def short_sentence(self, conflict: Conflict) -> str:
        """Say the same as `sentence` in the plainer words of a shift's reason, if the limit has any."""
        return self.sentence(conflict)


@dataclass(eq=False)
class Pool(Limit):
    """A pool has room for so many trains in each cell, which is a minute, an hour or the whole of a date."""

    sizes: NDArray[np.int32]  # by cell of the day, then date
    scope: str = ""  # which of its rule's pools this is
    capacities: frozenset[Capacity] = frozenset(Capacity)  # of the paths that it counts
    implied_without: Capacity | None = None  # until a path has this capacity, other pools keep it from overflowing

    lists_all_times: ClassVar[bool] = True

    @property
    def cell_s(self) -> int:
        """A cell lasts this many seconds."""
        return DAY // len(self.sizes)

    def time_text(self, obstacle: "Obstacle", others: "Sequence[Obstacle]") -> str:
        """Name the full hour, or the unbroken run of full minutes around the obstacle."""
        if self.cell_s == DAY:
            return ""
        if self.cell_s == HOUR:
            return f"{clock_text(obstacle.time)}–{clock_text(obstacle.time + HOUR - MINUTE)}"
        full_minutes = {other.time for other in others if other.limit is self and _is_within(obstacle, other)}
        start = end = obstacle.time
        while start - MINUTE in full_minutes:
            start -= MINUTE
        while end in full_minutes:
            end += MINUTE
        return f"from {clock_text(start)} to {clock_text(end)}"


@dataclass(eq=False)
class Place(Limit):
    """Trains of different sides may not be at a place at once, if both get there on a valid date."""

    valid: int  # the dates on which its rule holds

    cited_first: ClassVar[bool] = False  # the time between two trains is mostly assumed, not published

    def time_text(self, obstacle: "Obstacle", others: "Sequence[Obstacle]") -> str:
        """Name the minute in which the other train gets here."""
        return f"at {clock_text(obstacle.time - obstacle.time % MINUTE)}"


class Count(NamedTuple):
    """A count takes room in each cell of the pool that the time from `start` to just before `end` touches."""

    pool: Pool
    start: int
    end: int
    days: int
    weight: int = 1
    moves: bool = True  # otherwise it counts at the requested time, whatever the shift
    only_if: Callable[[int], bool] | None = None  # tells the shifts at which it counts
    until: int | None = None  # it takes no room from this time on, whatever the shift


class Span(NamedTuple):
    """A span holds a place from `start` to `end`, which includes any margin. Spans of the same side may overlap."""

    place: Place
    start: int
    end: int
    days: int
    side: Hashable = None  # None clashes with every span, also with another None


class Obstacle(NamedTuple):
    """An obstacle says why the shifts from `first` to `last` do not fit."""

    first: int
    last: int
    limit: Limit
    time: int  # of day: when the full cell, the other train's span or the closure begins
    dates: int
    days: int  # the train's running days that lead to those dates
    lasts: int = 0  # the seconds of the other train's span, or of the closure
    holder: "Train | None" = None  # of the other span


Bar = Callable[[int, int], Iterable[Obstacle]]
"""A bar gives those shifts from a first to a last that are out of the question whatever else runs."""


class Use(NamedTuple):
    """A use is what a train takes from one cell of a pool at the shifts from `first` to `last`."""

    pool: Pool
    cell: int
    first: int
    last: int
    dates: int
    weight: int
    day: int  # of the run, from 0


@dataclass(eq=False, slots=True)
class Train:
    """A train is a request with its terms and its claims."""

    request: Request
    terms: Terms
    horizon: Horizon
    counts: list[Count] = field(default_factory=list)
    spans: list[Span] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    _uses: dict[tuple[Pool, int, int], list[Use]] = field(default_factory=dict)

    @property
    def days(self) -> int:
        """The train runs on these days of the horizon."""
        return self.horizon.bits(self.request.days)

    @property
    def meets_no_limit(self) -> bool:
        """This is true of a train that claims nothing, and so always fits."""
        return not (self.counts or self.spans or self.bars)

    def uses(self, first: int, last: int, of: Callable[[Pool], object] = bool) -> Iterator[Use]:
        """Yield the uses at these shifts of the pools that `of` accepts. No two share a cell, a date and a shift."""
        pools = {count.pool: None for count in self.counts}  # an ordered set
        for pool in filter(of, pools):
            key = (pool, first, last)
            if key not in self._uses:
                self._uses[key] = self._uses_in(pool, first, last)
            yield from self._uses[key]

    def _uses_in(self, pool: Pool, first: int, last: int) -> list[Use]:
        uses: list[Use] = []
        for count in self.counts:
            if count.pool is not pool:
                continue
            if count.only_if is None:
                uses += _uses_of(count, first, last)
            else:
                for low, high in ranges_where(count.only_if, first, last):
                    uses += _uses_of(count, low, high)
        if len({use.cell for use in uses}) == len(uses):
            return uses
        uses.sort(key=lambda use: use.cell)
        totals: list[Use] = []
        for _, same_cell in groupby(uses, key=lambda use: use.cell):
            totals += _added_up(list(same_cell), self.horizon)
        return totals


def overlapping_shifts(start: int, end: int, other_start: int, other_end: int) -> tuple[int, int]:
    """Return the first and last shift at which one interval overlaps another by more than a touch."""
    touches_before = (other_start - end) // MINUTE
    touches_after = -((start - other_end) // MINUTE)  # rounded up
    return touches_before + 1, touches_after - 1


def ranges_where(test: Callable[[int], bool], first: int, last: int) -> Iterator[tuple[int, int]]:
    """Yield the first and last shift of each unbroken range of shifts that pass a test."""
    passed = [False, *map(test, range(first, last + 1)), False]
    changes = np.flatnonzero(np.diff(passed)) + first
    firsts = changes[::2]
    lasts = changes[1::2] - 1
    return zip(firsts.tolist(), lasts.tolist(), strict=True)


def sizes_on(horizon: Horizon, book: Rulebook, per_cell: Iterable[int]) -> NDArray[np.int32]:
    """Return the sizes of a pool that is the same on every date on which the rulebook is valid, and else unlimited."""
    one_date = np.array(list(per_cell))[:, None]
    is_valid = horizon.flags([horizon.valid(book)])
    return np.where(is_valid, one_date, UNLIMITED).astype(np.int32)


def _is_within(obstacle: Obstacle, other: Obstacle) -> bool:
    """Tell whether each date of an obstacle is also one of the other's."""
    return not obstacle.dates & ~other.dates


def _uses_of(count: Count, first: int, last: int) -> Iterator[Use]:
    pool = count.pool
    cell_s = pool.cell_s
    earliest, latest = count.start, count.end
    if count.moves:
        earliest += first * MINUTE
        latest += last * MINUTE
    if count.until is not None:
        latest = min(latest, count.until)
    for cell in range(earliest // cell_s, (latest - 1) // cell_s + 1):
        low, high = first, last
        if count.moves:
            low, high = overlapping_shifts(count.start, count.end, cell * cell_s, (cell + 1) * cell_s)
        day, cell_of_day = divmod(cell, len(pool.sizes))
        yield Use(pool, cell_of_day, max(low, first), min(high, last), shift_bits(count.days, day), count.weight, day)


def _added_up(uses: list[Use], horizon: Horizon) -> Iterator[Use]:
    """Add up uses of one cell: a train that comes by twice, or is still there when the next day's arrives."""
    if len(uses) == 1:
        yield uses[0]
        return
    changes = {use.first for use in uses} | {use.last + 1 for use in uses}
    for first, beyond in pairwise(sorted(changes)):
        present = [use for use in uses if use.first <= first <= use.last]
        weights = np.array([use.weight for use in present], int)
        load_by_date = weights @ horizon.flags(use.dates for use in present)
        for weight in sorted(set(load_by_date.tolist()) - {0}):
            dates = bits_of(load_by_date == weight)
            yield present[0]._replace(first=first, last=beyond - 1, dates=dates, weight=weight)
