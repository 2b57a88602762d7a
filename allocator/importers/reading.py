"""What the readers share: their limits, their list of faults, and the values that all formats have."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from functools import lru_cache

from allocator.domain.clock import HOUR, MINUTE
from allocator.domain.days import Days
from allocator.domain.errors import InputError
from allocator.formats.io import size_limits as limits
from allocator.formats.io.findings import Findings, quoted

MAX_XML_BYTES = 2000 * limits.MB
MAX_PIECE_BYTES = limits.MB  # of a CSV row, or of an XML tag or text
MAX_RECORDS = 2_000_000  # of stops, and of routes; national feeds hold every bus
MAX_CALLS = 10_000_000
MAX_XML_DEPTH = 100
MAX_RECORD_ELEMENTS = 500_000  # in one train part or message
MAX_DAY_OFFSET = 30
_YEARS = range(limits.FIRST_YEAR, limits.LAST_YEAR + 1)
_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?", re.ASCII)


class BadValue(ValueError):
    """A field of the source holds something other than what is expected there."""

    def __init__(self, field: str, value: str, expected: str) -> None:
        super().__init__(f"{field}: {quoted(value)}: expected {expected}")


class Faults(Findings):
    """Collects the bad values of a source, so that the user learns of all of them at once."""

    def add(self, where: str, fault: BadValue) -> None:
        """Record a bad value with the place in the source where it stands."""
        self.error(f"{where}, {fault}")

    @contextmanager
    def at(self, where: str) -> Iterator[None]:
        """Record a BadValue that the block raises, and go on after the block."""
        try:
            yield
        except BadValue as fault:
            self.add(where, fault)


def check_period(days: Days, where: object, margin: int = 2 * MAX_DAY_OFFSET) -> None:
    """Raise InputError if the dates span more than the longest period plus `margin` days."""
    if days.bits.bit_length() > limits.MAX_PERIOD_DAYS + margin:
        raise InputError(
            f"{where}: the dates reach from {days.first} to {days.last}, and the limit is {limits.MAX_PERIOD_DAYS:,} "
            "days. Choose a period with --first-day and --last-day."
        )


def check_count(count: int, limit: int, what: str, where: object) -> None:
    """Raise InputError if there are more of something than the limit allows."""
    if count > limit:
        raise InputError(f"{where}: more than {limit:,} {what}, which is the limit.")


@lru_cache(maxsize=1 << 17)
def seconds_of(text: str, field: str) -> int | None:
    """Read a wall-clock time as seconds, or None if the text is empty. Fractions and a zone are dropped."""
    if not text:
        return None
    match = _TIME.fullmatch(text)
    if not match:
        raise BadValue(field, text, "a time such as 08:05:00")
    return int(match[1]) * HOUR + int(match[2]) * MINUTE + int(match[3] or 0)


def integer_of(text: str, field: str, least: int, most: int) -> int:
    """Read a whole number from `least` to `most`."""
    if not (re.fullmatch(r"[+-]?[0-9]{1,18}", text) and least <= int(text) <= most):
        raise BadValue(field, text, f"a whole number from {least:,} to {most:,}")
    return int(text)


def number_of(text: str, field: str, most: int) -> float:
    """Read a decimal number from 0 to `most`."""
    if not (re.fullmatch(r"\+?[0-9]{1,18}(\.[0-9]*)?", text) and float(text) <= most):
        raise BadValue(field, text, f"a number from 0 to {most:,}")
    return float(text)


def sequence_number_of(text: str, field: str) -> int:
    """Read a number that only puts things in order."""
    return integer_of(text, field, 0, 1 << 40)


def day_offset_of(text: str, field: str) -> int:
    """Read by how many days a time or date is moved. An empty text means 0."""
    return integer_of(text or "0", field, -MAX_DAY_OFFSET, MAX_DAY_OFFSET)


def date_of(text: str, field: str) -> date:
    """Read a date, with or without dashes. A time or zone behind it is dropped."""
    match = re.fullmatch(r"([0-9]{4})-?([0-9]{2})-?([0-9]{2})([TZ+-].*)?", text)
    try:
        if match and int(match[1]) in _YEARS:
            return date(int(match[1]), int(match[2]), int(match[3]))
    except ValueError:
        pass
    raise BadValue(field, text, f"a date such as 2026-07-10 or 20260710, in the years {_YEARS[0]} to {_YEARS[-1]}")


def bitmap_days(digits: str, first: date, field: str) -> Days:
    """Read running days from a 0 or 1 for each date from `first` on."""
    if not re.fullmatch(r"[01]+", digits) or len(digits) > limits.MAX_PERIOD_DAYS:
        raise BadValue(field, digits, f"a 0 or 1 for each day, at most {limits.MAX_PERIOD_DAYS:,}")
    return Days.from_bits(first.toordinal(), _bits_of(digits))


def on_weekdays(days: Days, week: str) -> Days:
    """Keep the dates whose weekday has a 1 in `week`, which has a digit for each of Monday to Sunday."""
    if not days:
        return days
    weekday = days.first.weekday()
    week_from_first_day = week[weekday:] + week[:weekday]
    weeks = days.bits.bit_length() // 7 + 1
    return Days.from_bits(days.start, days.bits & _bits_of(week_from_first_day * weeks))


def _bits_of(digits: str) -> int:
    """Return the integer whose lowest bit is the first digit."""
    return int(digits[::-1], 2)
