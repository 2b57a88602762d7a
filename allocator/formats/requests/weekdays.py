"""This module names the days of the week, and gives their dates. Monday is 0."""

from datetime import date
from functools import lru_cache

from allocator.domain.clock import GERMAN_WEEKDAYS
from allocator.domain.days import Days

Weekdays = frozenset[int]

_NAMES = (
    "mo mon monday montag montags 1",
    "di die tu tue tues tuesday dienstag dienstags 2",
    "mi mit we wed wednesday mittwoch mittwochs 3",
    "do don th thu thur thurs thursday donnerstag donnerstags 4",
    "fr fre fri friday freitag freitags 5",
    "sa sam sat saturday samstag samstags sonnabend 6",
    "so son su sun sunday sonntag sonntags 7",
)
WEEKDAY_BY_NAME = {name: weekday for weekday, names in enumerate(_NAMES) for name in names.split()}


def weekdays_from_to(start: int, end: int) -> Weekdays:
    """Give the weekdays of a range, which may run over the end of the week as `Fr-Mo` does."""
    length = (end - start) % 7 + 1
    return frozenset((start + step) % 7 for step in range(length))


@lru_cache(maxsize=4096)  # most rows share a few patterns and periods
def dates_on(weekdays: Weekdays, first: date, last: date) -> Days:
    """Give the dates from `first` to `last` that fall on these weekdays."""
    first_week = "".join("1" if (first.weekday() + offset) % 7 in weekdays else "0" for offset in range(7))
    length = (last - first).days + 1
    enough_weeks = first_week * (length // 7 + 1)
    return dates_of_bitmap(enough_weeks[:length], first)


def dates_of_bitmap(bitmap: str, first: date) -> Days:
    """Give the dates for which a text of zeros and ones has a one. Its first digit stands for `first`."""
    bits = int(bitmap[::-1] or "0", 2)  # `Days` has its first date in the lowest bit
    return Days.from_bits(first.toordinal(), bits)


def weekdays_text(weekdays: Weekdays) -> str:
    """Write weekdays as a planner would: `daily`, `Mo-Fr` or `Sa+So`."""
    if len(weekdays) == 7:
        return "daily"
    ordered = sorted(weekdays)
    is_range = len(ordered) > 2 and ordered[-1] - ordered[0] == len(ordered) - 1
    if is_range:
        return f"{GERMAN_WEEKDAYS[ordered[0]]}-{GERMAN_WEEKDAYS[ordered[-1]]}"
    return "+".join(GERMAN_WEEKDAYS[weekday] for weekday in ordered)
