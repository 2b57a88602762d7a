"""This module reads dates and moments from the text of a cell. Each parser raises ValueError with what was expected."""

import re
from datetime import date, datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo

from allocator.formats.io.findings import quoted
from allocator.formats.io.size_limits import FIRST_YEAR, LAST_YEAR
from allocator.formats.io.text import plain

_YEAR_FIRST = re.compile(r"(?P<year>\d{4})(?P<mark>[-/.]?)(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)")
_YEAR_LAST = re.compile(r"(?P<day>\d\d?)(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)")
_NAMED_MONTH = re.compile(r"(?P<day>\d\d?)[-. ]+(?P<month>[^\W\d]{3,9})[-. ]+(?P<year>\d{4}|\d\d)")
_MONTH_BEFORE_DAY = re.compile(r"^(?P<month>[^\W\d]+)\.? (?P<day>\d\d?),?")
_EXCEL_NUMBER = re.compile(r"[3-6]\d{4}(?:[.,]\d+)?")
_MONTH_NAMES = ("jan", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez")
_MONTH_BY_NAME = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_MOMENT = re.compile(
    r"(?P<date>.+?)"
    r"(?:(?:T|,? )(?P<hour>\d\d?)(?P<after_hour>:\d\d(?::\d\d(?:\.\d+)?)?)"
    r" ?(?:Uhr|(?P<half>[AP]M))?"
    r" ?(?P<zone>Z|[-+]\d\d(?::?\d\d)?)?)?",
    re.IGNORECASE,
)
_EXPECTED = "expected a date such as 2026-07-10 or 10.07.2026"


@lru_cache(maxsize=4096)  # a timetable has a few hundred dates, in thousands of cells
def parse_date(text: str) -> date:
    """Read a date. It may have a time only if that is midnight, as spreadsheets add it."""
    moment = parse_moment(text)
    if moment.time() != time():
        raise ValueError("expected a date without a time")
    return moment.date()


def parse_dates(text: str) -> list[date]:
    """Read dates that blanks, commas or semicolons separate."""
    dates = []
    for word in plain(text).replace(" 00:00:00", "").replace(",", " ").replace(";", " ").split():
        try:
            dates.append(parse_date(word))
        except ValueError as error:
            raise ValueError(f"at {quoted(word)}: {error}") from None
    return dates


def parse_moment(text: str, time_zone: str | None = None) -> datetime:
    """Read a date and time, and give it on the wall clock of the time zone. A date alone is its midnight."""
    match = _MOMENT.fullmatch(plain(text[:100]))
    if match is None:
        raise ValueError(_EXPECTED)
    day = _calendar_date(match["date"])
    hour = int(match["hour"] or 0)
    if match["half"]:
        hour %= 12
        if match["half"].upper() == "PM":
            hour += 12
    after_hour = match["after_hour"] or ""
    zone = (match["zone"] or "").upper()
    try:
        moment = datetime.combine(day, time.fromisoformat(f"{hour:02}{after_hour}{zone}"))
    except ValueError:
        raise ValueError("expected a date and time such as 2026-04-13 14:30") from None
    return on_wall_clock(moment, time_zone)


def on_wall_clock(moment: datetime, time_zone: str | None) -> datetime:
    """Give a moment as the local time of a time zone. One that states no zone is local already."""
    if moment.tzinfo is None:
        return moment
    if time_zone is None:
        raise ValueError("expected local time, without a time zone")
    return moment.astimezone(ZoneInfo(time_zone)).replace(tzinfo=None)


def _calendar_date(text: str) -> date:
    text = _with_month_as_number(text)
    if len(text) >= len("20260710") and (match := _YEAR_FIRST.fullmatch(text)):
        return _checked_date(int(match["year"]), int(match["month"]), int(match["day"]))
    if match := _YEAR_LAST.fullmatch(text):
        return _date_with_year_last(match)
    if _EXCEL_NUMBER.fullmatch(text):
        raise ValueError("expected a date, but this looks like Excel's number for one. Format the cell as a date")
    raise ValueError(_EXPECTED)


def _with_month_as_number(text: str) -> str:
    """Make `10.7.2026` of `10. Juli 2026` or `July 10, 2026`, and leave any other text as it is."""
    day_first = _MONTH_BEFORE_DAY.sub(r"\g<day> \g<month>", text)
    match = _NAMED_MONTH.fullmatch(day_first)
    if match is None:
        return text
    month = _MONTH_BY_NAME.get(match["month"][:3].lower())
    if month is None:
        return text
    return f"{match['day']}.{month}.{match['year']}"


def _date_with_year_last(match: re.Match[str]) -> date:
    """With points the day comes first. With other marks the month may, so the numbers must tell."""
    day, month, year = int(match["day"]), int(match["month"]), int(match["year"])
    if len(match["year"]) == 2:
        year += 2000
    if match["mark"] != ".":
        if day != month and max(day, month) <= 12:
            raise ValueError(
                f"this could be {year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}. Write one of these"
            )
        if month > 12:
            day, month = month, day
    return _checked_date(year, month, day)


def _checked_date(year: int, month: int, day: int) -> date:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"expected a date in the years {FIRST_YEAR} to {LAST_YEAR}")
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError("expected a date, but the calendar has no such day") from None
