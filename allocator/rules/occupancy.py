"""The spans that trains hold, and the shifts at which another would overlap them."""

from bisect import bisect_left, insort
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import shift_bits
from allocator.rules.claims import Obstacle, Place, Span, Train, overlapping_shifts


class _Held(NamedTuple):
    start: int  # within its date
    order: int
    end: int
    dates: int
    span: Span
    train: Train


class Occupancy:
    """Who is at each place, and when."""

    def __init__(self) -> None:
        self._held: dict[Place, list[_Held]] = {}
        self._longest: dict[Place, int] = {}
        self._entries: dict[Train, list[_Held]] = {}
        self._count = 0

    def add(self, train: Train, spans: Iterable[Span], shift: int) -> None:
        for span in spans:
            day, start = divmod(span.start + shift * MINUTE, DAY)
            self._count += 1
            dates = shift_bits(span.days, day) & span.place.valid
            held = _Held(start, self._count, start + span.end - span.start, dates, span, train)
            insort(self._held.setdefault(span.place, []), held)
            self._entries.setdefault(train, []).append(held)
            self._longest[span.place] = max(self._longest.get(span.place, 0), span.end - span.start)

    def remove(self, train: Train) -> None:
        for held in self._entries.pop(train, ()):
            entries = self._held[held.span.place]
            del entries[bisect_left(entries, held[:2])]

    def obstacles(self, train: Train, spans: Iterable[Span], first: int, last: int) -> Iterator[Obstacle]:
        for place, start, end, days, side in spans:
            entries = self._held.get(place)
            if not entries:
                continue
            since, until = start + first * MINUTE - self._longest[place], end + last * MINUTE
            for own_day, low, high in days_reached(start, first, last):
                valid = days & shift_bits(place.valid, -own_day)
                for day in range(since // DAY, until // DAY + 1):
                    midnight, dates = day * DAY, shift_bits(valid, day)
                    near = entries[
                        bisect_left(entries, (since - midnight,)) : bisect_left(entries, (until - midnight,))
                    ]
                    for held in near:
                        if dates & held.dates and held.train is not train and (side is None or side != held.span.side):
                            a, b = overlapping_shifts(start, end, midnight + held.start, midnight + held.end)
                            a, b, common = max(a, low), min(b, high), dates & held.dates
                            if a <= b:
                                lasts, running = held.end - held.start, shift_bits(common, -day)
                                yield Obstacle(a, b, place, held.start, common, running, lasts, held.train)


def days_reached(time: int, first: int, last: int) -> Iterator[tuple[int, int, int]]:
    """Each day into which these shifts can move a time, with the first and last shift that do."""
    for day in range((time + first * MINUTE) // DAY, (time + last * MINUTE) // DAY + 1):
        low, high = overlapping_shifts(time, time + 1, day * DAY, (day + 1) * DAY)
        yield day, max(low, first), min(high, last)
