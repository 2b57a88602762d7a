"""This module tells which trains could get in each other's way. It may name too many, but never too few."""

from collections.abc import Hashable, Iterable, Iterator

from allocator.domain.clock import HOUR, MINUTE
from allocator.domain.days import shift_bits
from allocator.procedure.eligibility import movable_window
from allocator.rules.claims import Train

_LimitHour = Hashable
"""This key stands for one limit in one hour of the day."""


class Contacts:
    """An index holds trains by each limit and hour of the day that they could touch at some shift."""

    def __init__(self, trains: Iterable[Train] = ()) -> None:
        self._dates: dict[_LimitHour, dict[Train, int]] = {}
        for train in trains:
            self.add(train)

    def add(self, train: Train) -> None:
        """Puts a train in the index."""
        for limit_hour, dates in _touched_hours(train):
            present = self._dates.setdefault(limit_hour, {})
            present[train] = present.get(train, 0) | dates

    def of(self, train: Train) -> list[Train]:
        """Lists the other trains in the index that could touch a limit in the same hour and on the same date."""
        found: dict[Train, None] = {}
        for limit_hour, dates in _touched_hours(train):
            for other, other_dates in self._dates.get(limit_hour, {}).items():
                if dates & other_dates and other is not train:
                    found[other] = None
        return list(found)


def counted_with(trains: Iterable[Train], others: Iterable[Train]) -> Iterator[Train]:
    """Yields those of `others` that a limit could count in the same hour as one of the trains."""
    counted: dict[_LimitHour, int] = {}
    for train in trains:
        for limit_hour, dates in _counted_hours(train):
            counted[limit_hour] = counted.get(limit_hour, 0) | dates
    for other in others:
        if any(dates & counted.get(limit_hour, 0) for limit_hour, dates in _counted_hours(other)):
            yield other


def _counted_hours(train: Train) -> Iterator[tuple[_LimitHour, int]]:
    """Yields each pool and hour in which the train could be counted, with the dates."""
    for use in train.uses(*movable_window(train)):
        hour = use.cell * use.pool.cell_s // HOUR
        yield (use.pool.id, use.pool.name, hour), use.dates


def _touched_hours(train: Train) -> Iterator[tuple[_LimitHour, int]]:
    """Yields each pool or place and hour that the train could touch, with the dates."""
    yield from _counted_hours(train)
    first, last = movable_window(train)
    for span in train.spans:
        first_hour = (span.start + first * MINUTE) // HOUR
        last_hour = (span.end + last * MINUTE) // HOUR
        for hour in range(first_hour, last_hour + 1):
            day, hour_of_day = divmod(hour, 24)
            yield (span.place, hour_of_day), shift_bits(span.days, day)
