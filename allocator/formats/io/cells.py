"""Values from the text of a cell. Each parser raises ValueError with what was expected."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import Generic, TypeVar
from zoneinfo import ZoneInfo

from allocator.domain.errors import suggestion
from allocator.formats.io.findings import quoted
from allocator.formats.io.size_limits import FIRST_YEAR, LAST_YEAR
from allocator.formats.io.text import plain, word_key

T = TypeVar("T")

_UNIT = re.compile(r"^(?:€|eur) ?| ?(?:€|euro?|%|km/h|km|min\.?|minuten|minutes|t|m)$", re.IGNORECASE)
_NUMBERS = {
    ".": re.compile(r"[-+]?(?:\d{1,15}|[1-9]\d{0,2}(?:[, '’]\d{3}){1,4})(?:\.\d{1,20})?", re.ASCII),
    ",": re.compile(r"[-+]?(?:\d{1,15}|[1-9]\d{0,2}(?:[. '’]\d{3}){1,4})(?:,\d{1,20})?", re.ASCII),
}
SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]?)(\d\d?)\2(\d\d?)")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_NAMED_MONTH = re.compile(r"(\d\d?)[-. ]+([^\W\d]{3,9})[-. ]+(\d{4}|\d\d)")
_MONTH_NAMES = ("jan", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez")
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_MOMENT = re.compile(
    r"(.+?)(?:(?:T|,? )(\d\d?)(:\d\d(?::\d\d(?:\.\d+)?)?) ?(?:Uhr|([AP]M))? ?(Z|[-+]\d\d(?::?\d\d)?)?)?", re.IGNORECASE
)


class NumberCell(str):
    """The text of a cell that a workbook stores as a number. Its point is a decimal point."""


def number_readings(text: str) -> dict[str, Decimal]:
    """The value under each decimal mark with which the text is a number."""
    digits = re.sub(r"[.,]--?$", "", _UNIT.sub("", plain(text)))
    return {
        mark: Decimal(re.sub(rf"[^-\d{mark}]", "", digits).replace(",", "."))
        for mark, pattern in _NUMBERS.items()
        if pattern.fullmatch(digits) and (mark == "." or not isinstance(text, NumberCell))
    }


def parse_number(text: str, decimal_mark: Callable[[], str | None]) -> Decimal:
    """`decimal_mark` gives the file's own, if it shows one. It is asked only about a number such as `1.234`."""
    readings = number_readings(text)
    values = sorted(set(readings.values()))
    if not values and SCIENTIFIC.fullmatch(text):
        raise ValueError("expected all digits, but a spreadsheet has shortened this number. Format its cell")
    if not values:
        raise ValueError("expected a number such as 1234.56 or 1.234,56")
    if len(values) == 1:
        return values[0]
    mark = decimal_mark()
    if mark is None or mark not in readings:
        raise ValueError(f"this could be {values[0]} or {values[1]}. Write {values[0]}0 or {values[1]}")
    return readings[mark]


def _calendar_date(text: str) -> date:
    if (named := _NAMED_MONTH.fullmatch(re.sub(r"^([^\W\d]+)\.? (\d\d?),?", r"\2 \1", text))) and (
        number := _MONTHS.get(named[2][:3].lower())
    ):
        text = f"{named[1]}.{number}.{named[3]}"
    if match := _YEAR_FIRST.fullmatch(text) if len(text) >= 8 else None:
        year, month, day = int(match[1]), int(match[3]), int(match[4])
    elif match := _YEAR_LAST.fullmatch(text):
        day, month, year = int(match[1]), int(match[3]), int(match[4]) + (2000 if len(match[4]) == 2 else 0)
        if match[2] != "." and day != month and max(day, month) <= 12:
            one, other = f"{year}-{month:02}-{day:02}", f"{year}-{day:02}-{month:02}"
            raise ValueError(f"this could be {one} or {other}. Write one of these")
        if match[2] != "." and month > 12:
            day, month = month, day
    elif re.fullmatch(r"[3-6]\d{4}(?:[.,]\d+)?", text):
        raise ValueError("expected a date, but this looks like Excel's number for one. Format the cell as a date")
    else:
        raise ValueError("expected a date such as 2026-07-10 or 10.07.2026")
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise ValueError(f"expected a date in the years {FIRST_YEAR} to {LAST_YEAR}")
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError("expected a date, but the calendar has no such day") from None


def parse_moment(text: str, time_zone: str | None = None) -> datetime:
    """A date and time on the wall clock. A date alone is its midnight."""
    match = _MOMENT.fullmatch(plain(text[:100]))
    if match is None:
        raise ValueError("expected a date such as 2026-07-10 or 10.07.2026")
    day = _calendar_date(match[1])
    hour = int(match[2] or 0)
    if match[4]:
        hour = hour % 12 + (12 if match[4].upper() == "PM" else 0)
    try:
        moment = datetime.combine(day, time.fromisoformat(f"{hour:02}{match[3] or ''}{(match[5] or '').upper()}"))
    except ValueError:
        raise ValueError("expected a date and time such as 2026-04-13 14:30") from None
    return on_wall_clock(moment, time_zone)


def on_wall_clock(moment: datetime, time_zone: str | None) -> datetime:
    if moment.tzinfo is None:
        return moment
    if time_zone is None:
        raise ValueError("expected local time, without a time zone")
    return moment.astimezone(ZoneInfo(time_zone)).replace(tzinfo=None)


@lru_cache(maxsize=4096)
def parse_date(text: str) -> date:
    moment = parse_moment(text)
    if moment.time() != time():
        raise ValueError("expected a date without a time")
    return moment.date()


def parse_dates(text: str) -> list[date]:
    dates = []
    for word in plain(text).replace(" 00:00:00", "").replace(",", " ").replace(";", " ").split():
        try:
            dates.append(parse_date(word))
        except ValueError as error:
            raise ValueError(f"at {quoted(word)}: {error}") from None
    return dates


class Words(Generic[T]):
    """A parser for a closed list of words. Each value has its spellings, the one to show first."""

    def __init__(self, spellings: Mapping[T, Iterable[str]]) -> None:
        lists = {value: list(words) for value, words in spellings.items()}
        self.spellings = list(lists.values())
        self._shown = [words[0] for words in lists.values()]
        self._exact = {word: value for value, words in lists.items() for word in words}
        self._values = {word_key(word): value for word, value in self._exact.items()}

    def __call__(self, text: str) -> T:
        if text in self._exact:
            return self._exact[text]
        key = word_key(re.sub(r"^(\d)[.,]0+$", r"\1", text))  # pandas writes 2.0 in a column with gaps
        if key not in self._values or re.search(r"^-\d|\?", text):
            raise ValueError(f"expected one of {', '.join(self._shown)}.{suggestion(text, self._shown)}")
        return self._values[key]


YES = ("yes", "ja", "y", "j", "true", "wahr", "1", "x")
NO = ("no", "nein", "n", "false", "falsch", "0")
parse_flag = Words({True: YES, False: NO})
