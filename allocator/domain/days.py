"""Sets of calendar dates, kept as bits because a timetable has millions of train-days."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date


def shift_bits(bits: int, places: int) -> int:
    return bits << places if places >= 0 else bits >> -places


@dataclass(frozen=True, order=True, slots=True)
class Days:
    """Bit i stands for the date with ordinal `start` + i. Build one with `of`, `between` or `from_bits`."""

    start: int = 0
    bits: int = 0

    @staticmethod
    def from_bits(start: int, bits: int) -> "Days":
        if not bits:
            return Days()
        unused = (bits & -bits).bit_length() - 1
        return Days(start + unused, bits >> unused)

    @staticmethod
    def of(dates: Iterable[date]) -> "Days":
        ordinals = {day.toordinal() for day in dates}
        start = min(ordinals, default=0)
        return Days(start, sum(1 << ordinal - start for ordinal in ordinals))

    @staticmethod
    def between(first: date, last: date) -> "Days":
        return Days.from_bits(first.toordinal(), (1 << max(0, (last - first).days + 1)) - 1)

    @property
    def first(self) -> date:
        return date.fromordinal(self.start)

    @property
    def last(self) -> date:
        return date.fromordinal(self.start + self.bits.bit_length() - 1)

    def bits_from(self, ordinal: int) -> int:
        """The bits counted from another date. Dates before it are dropped."""
        return shift_bits(self.bits, self.start - ordinal) if self.bits else 0

    def any_between(self, first: int, last: int) -> bool:
        """Whether one of the dates lies between two ordinals, both included."""
        since = max(first, self.start)
        bits = self.bits_from(since)
        return bool(bits) and since + (bits & -bits).bit_length() - 1 <= last

    def moved(self, days: int) -> "Days":
        return Days(self.start + days, self.bits) if self.bits else self

    def __iter__(self) -> Iterator[date]:
        digits = bin(self.bits)[:1:-1]
        return (date.fromordinal(self.start + offset) for offset, digit in enumerate(digits) if digit == "1")

    def __len__(self) -> int:
        return self.bits.bit_count()

    def __contains__(self, day: date) -> bool:
        return bool(self.bits_from(day.toordinal()) & 1)

    def __and__(self, other: "Days") -> "Days":
        return Days.from_bits(self.start, self.bits & other.bits_from(self.start)) if self.bits else self

    def __sub__(self, other: "Days") -> "Days":
        return Days.from_bits(self.start, self.bits & ~other.bits_from(self.start)) if self.bits else self

    def __or__(self, other: "Days") -> "Days":
        start = min((days.start for days in (self, other) if days), default=0)
        return Days(start, self.bits_from(start) | other.bits_from(start))


NO_DAYS = Days()
