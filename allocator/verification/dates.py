"""The period gives all checks one numbering of dates and times."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.limits import OpeningHours
from allocator.domain.rulebook import Rulebook
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import listing

_SPARE_DAYS = 10  # more than any tolerance, turn-round or search for the next free path
_MOST_DATES_LISTED = 3

Interval = tuple[int, int]
"""An interval is a start and an end, in seconds or in minutes."""


@dataclass(frozen=True)
class Period:
    """A period holds every date that a train can reach. Bit 0 stands for `first`, whose midnight is second 0."""

    first: date
    last: date

    @staticmethod
    def around(paths: Sequence[CheckedPath]) -> "Period":
        """Return a period that holds these paths at every shift that a check may try."""
        trains = [path.train for path in paths]
        widest_shift = max(map(_shift_bound, paths))
        widest_earlier_shift = max(
            (abs(train.earlier_offer.shift or 0) for train in trains if train.earlier_offer), default=0
        )
        latest_arrival = max(train.route.arrival for train in trains)
        spare_days = _SPARE_DAYS + ((widest_shift + widest_earlier_shift) * MINUTE + latest_arrival) // DAY
        first = min(train.days.start for train in trains) - spare_days
        last = max(train.days.start + train.days.bits.bit_length() for train in trains) + spare_days
        return Period(date.fromordinal(first), date.fromordinal(last))

    def bits(self, days: Days) -> int:
        """Return these days as bits of the period."""
        return days.bits_from(self.first.toordinal())

    def validity(self, book: Rulebook) -> int:
        """Return the dates on which a rulebook is valid, as bits."""
        return self.bits(book.valid_within(self.first, self.last))

    def closed_times(self, hours: OpeningHours | None, book: Rulebook) -> list[Interval]:
        """Return the closed times within a rulebook's validity. Hours that nobody has given close nothing."""
        valid = book.valid_within(self.first, self.last)
        if hours is None or hours.open is None or not valid:
            return []
        zero = self.first.toordinal() * DAY
        valid_from = valid.start * DAY
        valid_until = (valid.start + len(valid)) * DAY
        return [
            (max(closes, valid_from) - zero, min(opens, valid_until) - zero)
            for closes, opens in hours.closed(valid.first, valid.last)
        ]

    def text(self, dates: int) -> str:
        """Put a set of dates into words."""
        days = Days.from_bits(self.first.toordinal(), dates)
        if len(days) <= _MOST_DATES_LISTED:
            return listing(map(str, days))
        return f"{len(days)} dates from {days.first} to {days.last}"


def _shift_bound(path: CheckedPath) -> int:
    """Return a generous bound on the minutes by which the offer and the applicant's own wishes move a train."""
    train = path.train
    return abs(path.shift) + (train.max_early_min or 0) + (train.max_late_min or 0) + train.notice.late_min


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """Sort the intervals, and join those that overlap or touch."""
    result: list[Interval] = []
    for start, end in sorted(intervals):
        if result:
            previous_start, previous_end = result[-1]
            if start <= previous_end:
                result[-1] = (previous_start, max(end, previous_end))
                continue
        result.append((start, end))
    return result
