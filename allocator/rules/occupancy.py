"""The spans that trains hold, and the shifts at which another would overlap them."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import shift_bits
from allocator.rules.claims import Obstacle, Place, Span, Train, overlapping_shifts


class _Held(NamedTuple):
    """A span at its train's shift. The first two fields sort it, and no two spans agree in both."""

    start: int  # a time of day
    order: int
    end: int
    dates: int  # on which it starts
    span: Span
    train: Train


class Occupancy:
    """An occupancy knows which trains are at each place, and when."""

    def __init__(self) -> None:
        self._by_place: dict[Place, list[_Held]] = {}  # sorted
        self._by_train: dict[Train, list[_Held]] = {}
        self._longest: dict[Place, int] = {}  # no span there has lasted longer
        self._added = 0

    def add(self, train: Train, spans: Iterable[Span], shift: int) -> None:
        """Enter a train's spans at its shift."""
        for span in spans:
            day, start = divmod(span.start + shift * MINUTE, DAY)
            lasts = span.end - span.start
            dates = shift_bits(span.days, day) & span.place.valid
            self._added += 1
            held = _Held(start, self._added, start + lasts, dates, span, train)
            insort(self._by_place.setdefault(span.place, []), held)
            self._by_train.setdefault(train, []).append(held)
            self._longest[span.place] = max(self._longest.get(span.place, 0), lasts)

    def remove(self, train: Train) -> None:
        """Take out all spans of a train."""
        for held in self._by_train.pop(train, ()):
            here = self._by_place[held.span.place]
            del here[bisect_left(here, (held.start, held.order))]

    def obstacles(self, train: Train, spans: Iterable[Span], first: int, last: int) -> Iterator[Obstacle]:
        """Yield an obstacle for each span of another train that one of these would overlap at some of the shifts."""
        # This is one function, deep as it is, because every search for a free shift runs through it.
        for place, start, end, days, side in spans:
            here = self._by_place.get(place)
            if not here:
                continue
            # A span can be in the way only if it starts between these two times.
            since = start + first * MINUTE - self._longest[place]
            until = end + last * MINUTE
            for own_day, own_first, own_last in days_reached(start, first, last):
                valid_days = days & shift_bits(place.valid, -own_day)
                for day in range(since // DAY, until // DAY + 1):
                    midnight = day * DAY
                    dates = shift_bits(valid_days, day)
                    begin = bisect_left(here, (since - midnight,))
                    beyond = bisect_left(here, (until - midnight,))
                    for held in here[begin:beyond]:
                        common = dates & held.dates
                        if not common or held.train is train:
                            continue
                        if side is not None and side == held.span.side:
                            continue
                        low, high = overlapping_shifts(start, end, midnight + held.start, midnight + held.end)
                        low = max(low, own_first)
                        high = min(high, own_last)
                        if low <= high:
                            running_days = shift_bits(common, -day)
                            lasts = held.end - held.start
                            yield Obstacle(low, high, place, held.start, common, running_days, lasts, held.train)


def days_reached(time: int, first: int, last: int) -> Iterator[tuple[int, int, int]]:
    """Yield each day into which these shifts can move a time, with the first and last shift that do."""
    first_day = (time + first * MINUTE) // DAY
    last_day = (time + last * MINUTE) // DAY
    for day in range(first_day, last_day + 1):
        low, high = overlapping_shifts(time, time + 1, day * DAY, (day + 1) * DAY)
        yield day, max(low, first), min(high, last)
