"""Sets of dates as the bits of one integer, so that a single operation looks at every date."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.limits import OpeningHours
from allocator.domain.rulebook import Rulebook
from allocator.verification.paths import Path
from allocator.verification.wording import listing

_SPARE_DAYS = 10  # more than any tolerance, turn-round or search for the next free path
Span = tuple[int, int]


@dataclass(frozen=True)
class Period:
    """Every date that a train can reach. Bit 0 is `first`, and its midnight is second 0."""

    first: date
    last: date

    @staticmethod
    def around(paths: Sequence[Path]) -> "Period":
        trains = [path.train for path in paths]
        minutes = max(
            abs(path.shift) + (train.max_early_min or 0) + (train.max_late_min or 0) + train.notice.late_min
            for path, train in zip(paths, trains, strict=True)
        )
        minutes += max((abs(train.settled.shift or 0) for train in trains if train.settled), default=0)
        spare = _SPARE_DAYS + (minutes * MINUTE + max(train.route.arrival for train in trains)) // DAY
        first = min(train.days.start for train in trains) - spare
        last = max(train.days.start + train.days.bits.bit_length() for train in trains) + spare
        return Period(date.fromordinal(first), date.fromordinal(last))

    def bits(self, days: Days) -> int:
        return days.bits_from(self.first.toordinal())

    def validity(self, book: Rulebook) -> int:
        return self.bits(book.valid_within(self.first, self.last))

    def closed_times(self, hours: OpeningHours, book: Rulebook) -> list[Span]:
        """The closed times within a rulebook's validity. Hours that nobody has given close nothing."""
        valid, zero = book.valid_within(self.first, self.last), self.first.toordinal() * DAY
        if hours.open is None or not valid:
            return []
        begin, end = valid.start * DAY, (valid.start + len(valid)) * DAY
        return [(max(a, begin) - zero, min(b, end) - zero) for a, b in hours.closed(valid.first, valid.last)]

    def text(self, bits: int) -> str:
        days = Days.from_bits(self.first.toordinal(), bits)
        return listing(map(str, days)) if len(days) <= 3 else f"{len(days)} dates from {days.first} to {days.last}"


def merged(spans: Iterable[Span]) -> list[Span]:
    """Spans that overlap or touch become one."""
    whole: list[Span] = []
    for start, end in sorted(spans):
        if whole and start <= whole[-1][1]:
            whole[-1] = (whole[-1][0], max(end, whole[-1][1]))
        else:
            whole.append((start, end))
    return whole


def tally(uses: Iterable[int], counted: Iterable[int] = ()) -> list[int]:
    """Item n has the dates with more than n uses. `counted` is a tally to go on from."""
    levels = list(counted)
    for dates in uses:
        for index, level in enumerate(levels):
            levels[index], dates = level | dates, level & dates
            if not dates:
                break
        if dates:
            levels.append(dates)
    return levels


def union(sets: Iterable[int]) -> int:
    total = 0
    for bits in sets:
        total |= bits
    return total
