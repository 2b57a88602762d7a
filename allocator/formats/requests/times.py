"""This module reads times of day as people and spreadsheets write them."""

import re
from functools import lru_cache
from typing import NamedTuple

from allocator.domain.clock import DAY, HOUR, MINUTE, clock_text
from allocator.formats.io.cells import NumberCell
from allocator.formats.io.findings import quoted
from allocator.formats.io.text import plain

TIME_PATTERN = r"\d{1,3}:\d\d(?::\d\d)?(?: ?\+ ?\d{1,2})?"
_IN_A_CELL = re.compile(rf"(?P<time>{TIME_PATTERN})(?: ?(?:Uhr|h))?(?: ?(?P<half>[AP])M)?", re.ASCII | re.IGNORECASE)
_WITHOUT_COLON = re.compile(r"(?P<hours>\d\d?)[.h]?(?P<minutes>\d\d)(?!\d)(?P<rest>.*)", re.ASCII)
# Excel keeps 25:10 as a duration, or as a time on one of the first days of its calendar.
_DURATION = re.compile(r"(?P<days>\d) days?,? (?P<clock>\d\d?:\d\d:\d\d)")
_EXCEL_DAY = re.compile(r"(?:1899-12-3[01]|1900-01-0(?P<days>[1-7]))(?: (?P<clock>\d\d:\d\d:\d\d))?")


class WrittenTime(NamedTuple):
    """A written time states its day if it is one such as `25:10` or `01:10+1`. Otherwise the day is inferred."""

    seconds: int
    day_is_stated: bool


@lru_cache(maxsize=4096)  # a day has only 1,440 minutes
def read_time(text: str) -> WrittenTime:
    """Read a text that matches `TIME_PATTERN`, or raise ValueError if no clock shows it."""
    clock, plus, days = text.partition("+")
    hours, minutes, *rest = map(int, clock.split(":"))
    seconds = rest[0] if rest else 0
    if minutes > 59 or seconds > 59 or (plus and hours > 23):
        raise ValueError(f"{text!r} is no time: expected one such as 08:29, 25:10 or 01:10+1")
    total = int(days or 0) * DAY + hours * HOUR + minutes * MINUTE + seconds
    return WrittenTime(total, day_is_stated=bool(plus) or hours > 23)


def parse_time(cell: str) -> WrittenTime:
    """Read a cell that holds one time and nothing else."""
    if isinstance(cell, NumberCell) and "." in cell:
        raise ValueError("expected a time, but this is a number. Write it with a colon, and format the cell as a time")
    match = _IN_A_CELL.fullmatch(_in_usual_notation(plain(cell)))
    if match is None:
        raise ValueError("expected a time without a date, such as 08:29, or 01:10+1 for the next day")
    time = read_time(match["time"])
    if not match["half"] or time.seconds >= 13 * HOUR:
        return time
    seconds = time.seconds % (12 * HOUR)
    if match["half"].upper() == "P":
        seconds += 12 * HOUR
    return WrittenTime(seconds, time.day_is_stated)


def _in_usual_notation(text: str) -> str:
    """Rewrite Excel's forms of a time, and one without a colon, as in `01:10+1`."""
    if match := _DURATION.fullmatch(text) or _EXCEL_DAY.fullmatch(text):
        clock = match["clock"] or "00:00"
        return f"{clock}+{match['days']}" if match["days"] else clock
    if ":" not in text and (match := _WITHOUT_COLON.fullmatch(text)):
        return f"{match['hours']}:{match['minutes']}{match['rest']}"
    return text


def time_after(previous: int, written: WrittenTime, name: str) -> int:
    """Give the seconds of a time at the point `name`, or raise ValueError if it lies before the previous time.

    An earlier time of day means the next day, unless the gap is then over 12 hours.
    """
    time, day_is_stated = written
    if not day_is_stated:
        time += previous // DAY * DAY
        if time < previous and time + DAY - previous <= DAY // 2:
            time += DAY
    if time < previous:
        next_day = f"{clock_text(time)}+{previous // DAY + 1}"
        raise ValueError(
            f"{clock_text(time)} at {quoted(name)} is earlier than the time before it, {clock_text(previous)}. "
            f"If the next day is meant, write {next_day}"
        )
    return time
