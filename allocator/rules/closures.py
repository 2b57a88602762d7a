"""Sections and points that are closed at certain times."""

from collections.abc import Iterator
from datetime import date
from functools import partial

import numpy as np

from allocator.domain.clock import DAY, MINUTE, Window
from allocator.domain.days import shift_bits
from allocator.domain.limits import Closure
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Horizon, Limit, Obstacle, Train, overlapping_shifts


def closed_times(
    closure: Closure, book: Rulebook, scenario: Scenario, first: date, last: date
) -> list[tuple[int, int]]:
    """Between these dates, in the seconds of `OpeningHours.closed`."""
    if closure.while_closed:
        return closed_hours(closure.while_closed, book, scenario, first, last)
    days = book.valid_within(max(first, closure.first_day or first), min(last, closure.last_day or last))
    spans = sorted(
        (day.toordinal() * DAY + window.start, day.toordinal() * DAY + window.end)
        for day in days
        for window in closure.hours or (Window(0, DAY),)
        if day.weekday() in window.weekdays
    )
    merged = spans[:1]
    for start, end in spans[1:]:
        merged += [(start, end)] if start > merged[-1][1] else [(merged[-1][0], max(merged.pop()[1], end))]
    return merged


def closed_hours(name: str, book: Rulebook, scenario: Scenario, first: date, last: date) -> list[tuple[int, int]]:
    """When these opening hours are closed while the rulebook is valid; never, if they were not given."""
    hours, days = scenario.opening_hours[name], book.valid_within(first, last)
    if hours.open is None or not days:
        return []
    begin, end = days.start * DAY, (days.last.toordinal() + 1) * DAY
    return [(max(start, begin), min(stop, end)) for start, stop in hours.closed(days.first, days.last)]


class ClosureRule:
    def __init__(self, name: str, closure: Closure, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self._closure, self._limit = closure, Limit(name, closure, closure.name, closure.assumed)
        closed = closed_times(closure, book, scenario, horizon.first, horizon.last)
        self._closed = np.array(closed, dtype=np.int64).reshape(-1, 2) - horizon.first.toordinal() * DAY

    def claim(self, train: Train) -> None:
        closure, run = self._closure, train.request.run
        if closure.section:
            spans = run.spans_on(closure.section.edges)
        else:
            spans = [run.times(index) for index, point in enumerate(run.way.points) if point == closure.at]
        if spans and len(self._closed) and closure.trains.include(train.request):
            train.bars += [partial(self._obstacles, train, *span) for span in spans]

    def _obstacles(self, train: Train, start: int, end: int, first: int, last: int) -> Iterator[Obstacle]:
        midnights = np.flatnonzero(train.horizon.flags([train.days])) * DAY
        since = np.searchsorted(self._closed[:, 1], midnights + start + first * MINUTE, side="right")
        until = np.searchsorted(self._closed[:, 0], midnights + end + last * MINUTE)
        found: dict[tuple[int, ...], int] = {}
        for midnight, near, beyond in zip(midnights.tolist(), since.tolist(), until.tolist(), strict=True):
            for closes, opens in self._closed[near:beyond].tolist():
                low, high = overlapping_shifts(midnight + start, midnight + end, closes, opens)
                day = max(closes - midnight, start + max(low, first) * MINUTE) // DAY
                key = (max(low, first), min(high, last), closes % DAY, opens - closes, day)
                found[key] = found.get(key, 0) | 1 << midnight // DAY
        for (low, high, time, lasts, day), days in found.items():
            if low <= high:
                yield Obstacle(low, high, self._limit, time, shift_bits(days, day), days, lasts)
