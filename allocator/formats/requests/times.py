"""Times of day as people and spreadsheets write them."""

import re

from allocator.domain.clock import DAY, HOUR, MINUTE, clock_text
from allocator.formats.io.cells import NumberCell
from allocator.formats.io.findings import quoted
from allocator.formats.io.text import plain

Written = tuple[int, bool]
"""A time in seconds, and whether its day is stated."""

TIME = r"\d{1,3}:\d\d(?::\d\d)?(?: ?\+ ?\d{1,2})?"
_IN_A_CELL = re.compile(rf"({TIME})(?: ?(?:Uhr|h))?(?: ?([AP])M)?", re.ASCII | re.IGNORECASE)
_WITHOUT_COLON = re.compile(r"(\d\d?)[.h]?(\d\d)(?!\d)(.*)", re.ASCII)
# Excel keeps 25:10 as a duration, or as a time on one of the first days of its calendar.
_DURATION = re.compile(r"(\d) days?,? (\d\d?:\d\d:\d\d)")
_EXCEL_DAY = re.compile(r"(?:1899-12-3[01]|1900-01-0([1-7]))(?: (\d\d:\d\d:\d\d))?")


def read_time(text: str) -> Written:
    """From a text that matches `TIME`."""
    clock, plus, days = text.partition("+")
    hours, minutes, seconds = map(int, [*clock.split(":"), "0"][:3])
    if minutes > 59 or seconds > 59 or (plus and hours > 23):
        raise ValueError(f"{text!r} is no time: expected one such as 08:29, 25:10 or 01:10+1")
    return int(days or 0) * DAY + hours * HOUR + minutes * MINUTE + seconds, bool(plus) or hours > 23


def parse_time(cell: str) -> Written:
    """From a cell that holds one time and nothing else."""
    if isinstance(cell, NumberCell) and "." in cell:
        raise ValueError("expected a time, but this is a number. Write it with a colon, and format the cell as a time")
    text = plain(cell)
    if match := _DURATION.fullmatch(text) or _EXCEL_DAY.fullmatch(text):
        text = (match[2] or "00:00") + (f"+{match[1]}" if match[1] else "")
    elif ":" not in text and (match := _WITHOUT_COLON.fullmatch(text)):
        text = f"{match[1]}:{match[2]}{match[3]}"
    match = _IN_A_CELL.fullmatch(text)
    if match is None:
        raise ValueError("expected a time without a date, such as 08:29, or 01:10+1 for the next day")
    seconds, day_is_stated = read_time(match[1])
    if match[2] and seconds < 13 * HOUR:
        seconds = seconds % (DAY // 2) + (DAY // 2 if match[2].upper() == "P" else 0)
    return seconds, day_is_stated


def time_after(previous: int, written: Written, name: str) -> int:
    """An earlier time of day means the next day, unless the gap is then over 12 hours."""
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
