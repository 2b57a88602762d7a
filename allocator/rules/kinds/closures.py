"""Sections and points that are closed at certain times."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

import numpy as np

from allocator.domain.clock import DAY, MINUTE, Window
from allocator.domain.days import shift_bits
from allocator.domain.limits import Closure
from allocator.domain.rulebook import Rulebook
from allocator.domain.run import Run
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Limit, Obstacle, Train, overlapping_shifts, ranges_where
from allocator.rules.horizon import Horizon
from allocator.rules.intervals import Interval, merged
from allocator.rules.kind import ClaimingRule
from allocator.rules.passages import indexes_of
from allocator.rules.wording import Conflict, interval_text

_ALL_DAY = Window(0, DAY)


def closed_times(
    closure: Closure, book: Rulebook, scenario: Scenario, first: date, last: date
) -> list[tuple[int, int]]:
    """Return when a closure holds between these dates, in seconds: a date's midnight is its ordinal times a day."""
    if closure.while_closed:
        return closed_hours(closure.while_closed, book, scenario, first, last)
    first = max(first, closure.first_day or first)
    last = min(last, closure.last_day or last)
    intervals = []
    for day in book.valid_within(first, last):
        midnight = day.toordinal() * DAY
        for window in closure.hours or (_ALL_DAY,):
            if day.weekday() in window.weekdays:
                intervals.append(Interval(midnight + window.start, midnight + window.end))
    return list(merged(intervals))


def closed_hours(name: str, book: Rulebook, scenario: Scenario, first: date, last: date) -> list[tuple[int, int]]:
    """Return when the opening hours of this id are closed while the rulebook is valid; never, if they are not given."""
    hours = scenario.opening_hours[name]
    days = book.valid_within(first, last)
    if hours.open is None or not days:
        return []
    valid_from = days.start * DAY
    valid_until = (days.last.toordinal() + 1) * DAY
    closed = hours.closed(days.first, days.last)
    return [(max(start, valid_from), min(end, valid_until)) for start, end in closed]


class ClosureLimit(Limit):
    """A closure's limit is the closed section or point."""

    def time_text(self, obstacle: Obstacle, others: Sequence[Obstacle]) -> str:
        """Say from when to when it is closed."""
        return interval_text(obstacle.time, obstacle.lasts)

    def sentence(self, conflict: Conflict) -> str:
        """Name the closure that the train would run into."""
        return f"it would run into a closure ({self.name}): {conflict.when}"


class ClosureRule(ClaimingRule):
    """A closure bars the shifts at which a train would be on its section, or at its point, in a closed time."""

    table = "closures"
    model = Closure

    def __init__(self, name: str, closure: Closure, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self._closure = closure
        self._limit = ClosureLimit(name, closure, closure.name, closure.assumed, section=closure.section)
        if closure.section:
            self.edges = closure.section.edges
        closed = closed_times(closure, book, scenario, horizon.first, horizon.last)
        # One row per closed time, in seconds from the start of the horizon.
        self._closed = np.array(closed, dtype=np.int64).reshape(-1, 2) - horizon.first.toordinal() * DAY
        self._closes, self._opens = self._closed.T

    def claim(self, train: Train) -> None:
        """Add a bar for each time that the train is at the closed place."""
        times = self._times_there(train.request.run)
        if times and len(self._closed) and self._closure.trains.may_include(train.request):
            train.bars += [partial(self._obstacles_in_hours, train, start, end) for start, end in times]

    def _obstacles_in_hours(self, train: Train, start: int, end: int, first: int, last: int) -> Iterator[Obstacle]:
        """Yield the obstacles at those shifts at which the closure means the train, since `trains` may name hours."""
        trains = self._closure.trains
        if trains.between is None:
            yield from self._obstacles(train, start, end, first, last)
            return
        for low, high in ranges_where(partial(trains.in_hours, train.request), first, last):
            yield from self._obstacles(train, start, end, low, high)

    def _times_there(self, run: Run) -> list[tuple[int, int]]:
        if self._closure.section:
            return run.spans_on(self._closure.section.edges)
        return [run.times(index) for index in indexes_of(self._closure.at or "", run.way)]

    def _obstacles(self, train: Train, start: int, end: int, first: int, last: int) -> Iterator[Obstacle]:
        """Yield the shifts at which the time from `start` to `end` overlaps a closed time on some running day."""
        midnights = np.flatnonzero(train.horizon.flags([train.days])) * DAY
        # For each running day, the rows of the closed times that some shift can reach.
        begins = np.searchsorted(self._opens, midnights + start + first * MINUTE, side="right")
        beyonds = np.searchsorted(self._closes, midnights + end + last * MINUTE)

        # Running days that meet the same closed hours in the same way make one obstacle.
        alike: dict[tuple[int, int, int, int, int], int] = {}
        for midnight, begin, beyond in zip(midnights.tolist(), begins.tolist(), beyonds.tolist(), strict=True):
            for closes, opens in self._closed[begin:beyond].tolist():
                low, high = overlapping_shifts(midnight + start, midnight + end, closes, opens)
                low = max(low, first)
                high = min(high, last)
                day_of_run = max(closes - midnight, start + low * MINUTE) // DAY
                key = (low, high, closes % DAY, opens - closes, day_of_run)
                running_day = 1 << (midnight // DAY)
                alike[key] = alike.get(key, 0) | running_day
        for (low, high, time, lasts, day_of_run), days in alike.items():
            if low <= high:
                yield Obstacle(low, high, self._limit, time, shift_bits(days, day_of_run), days, lasts)
