"""Sets of calendar dates, kept as bits because a timetable has millions of train-days."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date


def shift_bits(bits: int, places: int) -> int:
    """Move a set of dates, given as bits, by so many days. A negative number drops the first dates."""
    if places >= 0:
        return bits << places
    return bits >> -places


def _lowest_bit(bits: int) -> int:
    """The place of the lowest bit that is set, which `bits & -bits` isolates."""
    return (bits & -bits).bit_length() - 1


@dataclass(frozen=True, order=True, slots=True)
class Days:
    """A set of dates, in which bit i stands for the ordinal `start` + i.

    Build one with `of`, `between` or `from_bits`.
    """

    start: int = 0
    bits: int = 0

    @staticmethod
    def from_bits(start: int, bits: int) -> "Days":
        """Make the set in which bit i stands for the date with the ordinal `start` + i."""
        if not bits:
            return Days()
        unused = _lowest_bit(bits)
        return Days(start + unused, bits >> unused)

    @staticmethod
    def of(dates: Iterable[date]) -> "Days":
        """Make the set of these dates."""
        ordinals = {day.toordinal() for day in dates}
        start = min(ordinals, default=0)
        return Days(start, sum(1 << (ordinal - start) for ordinal in ordinals))

    @staticmethod
    def between(first: date, last: date) -> "Days":
        """Make the set of all dates from one to another, both included."""
        count = max(0, (last - first).days + 1)
        return Days.from_bits(first.toordinal(), (1 << count) - 1)

    @property
    def first(self) -> date:
        """The earliest date of a set that is not empty."""
        return date.fromordinal(self.start)

    @property
    def last(self) -> date:
        """The latest date of a set that is not empty."""
        return date.fromordinal(self.start + self.bits.bit_length() - 1)

    def bits_from(self, ordinal: int) -> int:
        """Give the bits counted from another date. Dates before it are dropped."""
        if not self.bits:
            return 0
        return shift_bits(self.bits, self.start - ordinal)

    def any_between(self, first: int, last: int) -> bool:
        """Whether one of the dates lies between two ordinals, both included."""
        since = max(first, self.start)
        bits = self.bits_from(since)
        return bool(bits) and since + _lowest_bit(bits) <= last

    def moved(self, days: int) -> "Days":
        """Give the set with each date so many days later."""
        if not self.bits:
            return self
        return Days(self.start + days, self.bits)

    def __iter__(self) -> Iterator[date]:
        digits = reversed(f"{self.bits:b}")  # the first date is the lowest bit
        return (date.fromordinal(self.start + offset) for offset, digit in enumerate(digits) if digit == "1")

    def __len__(self) -> int:
        return self.bits.bit_count()

    def __contains__(self, day: date) -> bool:
        return bool(self.bits_from(day.toordinal()) & 1)

    def __and__(self, other: "Days") -> "Days":
        if not self.bits:
            return self
        return Days.from_bits(self.start, self.bits & other.bits_from(self.start))

    def __sub__(self, other: "Days") -> "Days":
        if not self.bits:
            return self
        return Days.from_bits(self.start, self.bits & ~other.bits_from(self.start))

    def __or__(self, other: "Days") -> "Days":
        start = min((days.start for days in (self, other) if days), default=0)
        return Days(start, self.bits_from(start) | other.bits_from(start))


NO_DAYS = Days()
