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
_WINDOW = re.compile(r"(?:(\w\w)(?:-(\w\w))? +)?(\d\d?):([0-5]\d)-(\d\d?):([0-5]\d)")


@lru_cache(maxsize=8192)
def clock_text(seconds: int) -> str:
    """`10:05`, or `10:05:30` off the minute, on whatever day."""
    hours, rest = divmod(seconds % DAY, HOUR)
    minutes, rest = divmod(rest, MINUTE)
    return f"{hours:02}:{minutes:02}:{rest:02}" if rest else f"{hours:02}:{minutes:02}"


@dataclass(frozen=True)
class Window:
    """Hours that begin on certain weekdays (0 is Monday). `end` lies after `start`, on the next day if need be."""

    start: int
    end: int
    weekdays: frozenset[int] = frozenset(range(7))

    @staticmethod
    def parse(text: object) -> "Window":
        match = _WINDOW.fullmatch(str(text).strip().replace("–", "-"))
        if match:
            first, last = match[1] or "Mo", match[2] or match[1] or "Su"
            start, end = (int(match[at]) * HOUR + int(match[at + 1]) * MINUTE for at in (3, 5))
            if {first, last} <= _WEEKDAY_NUMBERS.keys() and start < DAY and end <= DAY and start != end:
                begin = _WEEKDAY_NUMBERS[first]
                count = (_WEEKDAY_NUMBERS[last] - begin) % 7 + 1
                weekdays = frozenset((begin + step) % 7 for step in range(count))
                return Window(start, end if end > start else end + DAY, weekdays)
        raise ValueError("expected hours such as '06:00-20:00' or 'Mo-Fr 06:00-20:00'")

    def overlaps_daily(self, start: int, end: int) -> bool:
        """Whether some part of a run lies strictly inside these hours, whatever the weekday."""
        days = range(start // DAY - 1, end // DAY + 1)
        return any(start < day * DAY + self.end and day * DAY + self.start < end for day in days)
