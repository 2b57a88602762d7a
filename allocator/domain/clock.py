"""Times are seconds after the midnight that begins a running day. Every date has 24 hours."""

import re
from dataclasses import dataclass
from functools import lru_cache

MINUTE = 60
HOUR = 3600
DAY = 86400
WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
GERMAN_WEEKDAYS = ("Mo", "Di", "Mi", "Do", "Fr", "Sa", "So")
_WEEKDAY_NUMBERS = {name: number for names in (WEEKDAYS, GERMAN_WEEKDAYS) for number, name in enumerate(names)}
_WINDOW = re.compile(
    r"(?:(?P<first_day>\w\w)(?:-(?P<last_day>\w\w))? +)?"
    r"(?P<start_hour>\d\d?):(?P<start_minute>[0-5]\d)-(?P<end_hour>\d\d?):(?P<end_minute>[0-5]\d)"
)
_EXPECTED = "expected hours such as '06:00-20:00' or 'Mo-Fr 06:00-20:00'"


@lru_cache(maxsize=8192)
def clock_text(seconds: int) -> str:
    """Write a time as `10:05`, or as `10:05:30` off the minute, on whatever day it lies."""
    hours, rest = divmod(seconds % DAY, HOUR)
    minutes, rest = divmod(rest, MINUTE)
    if rest:
        return f"{hours:02}:{minutes:02}:{rest:02}"
    return f"{hours:02}:{minutes:02}"


@dataclass(frozen=True)
class Window:
    """Hours that begin on certain weekdays (0 is Monday). `end` lies after `start`, on the next day if need be."""

    start: int
    end: int
    weekdays: frozenset[int] = frozenset(range(7))

    @staticmethod
    def parse(text: object) -> "Window":
        """Read hours such as `Mo-Fr 06:00-20:00`, or raise ValueError."""
        match = _WINDOW.fullmatch(str(text).strip().replace("–", "-"))
        if match is None:
            raise ValueError(_EXPECTED)
        first_day = match["first_day"] or "Mo"
        last_day = match["last_day"] or match["first_day"] or "Su"
        start = int(match["start_hour"]) * HOUR + int(match["start_minute"]) * MINUTE
        end = int(match["end_hour"]) * HOUR + int(match["end_minute"]) * MINUTE
        has_known_days = first_day in _WEEKDAY_NUMBERS and last_day in _WEEKDAY_NUMBERS
        if not has_known_days or start >= DAY or end > DAY or start == end:
            raise ValueError(_EXPECTED)
        if end < start:
            end += DAY
        return Window(start, end, _weekdays_from(_WEEKDAY_NUMBERS[first_day], _WEEKDAY_NUMBERS[last_day]))

    def overlaps_daily(self, start: int, end: int) -> bool:
        """Whether some part of a run lies strictly inside these hours, whatever the weekday."""
        days = range(start // DAY - 1, end // DAY + 1)
        return any(start < day * DAY + self.end and day * DAY + self.start < end for day in days)


def _weekdays_from(first: int, last: int) -> frozenset[int]:
    """Both included, and over the weekend if need be."""
    count = (last - first) % 7 + 1
    return frozenset((first + step) % 7 for step in range(count))
