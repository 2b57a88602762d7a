"""This module reads running days in the notations of planners, and writes them back."""

import re
from datetime import date, timedelta
from functools import lru_cache

from allocator.domain.days import Days
from allocator.formats.io.cells import SCIENTIFIC
from allocator.formats.io.findings import quoted
from allocator.formats.io.text import plain
from allocator.formats.requests.weekdays import (
    WEEKDAY_BY_NAME,
    Weekdays,
    dates_of_bitmap,
    dates_on,
    weekdays_from_to,
    weekdays_text,
)

_DAILY = ("daily", "täglich", "taeglich", "tgl", "tägl")
_BY_HOLIDAYS = ("w", "s", "vs", "ns", "werktags")
_SUNDAY = frozenset({6})
_WITH_EXCEPTION = re.compile(r"(?P<runs>[^()\[\]]*)(?:\((?P<round>[^()\[\]]+)\)|\[(?P<square>[^()\[\]]+)\])")
_DATE_LIKE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{2,4}|\d\d?[.-] ?(?:jan|feb|m[aär]|apr|ju)\w*")
_EXPECTED = "expected days such as daily, Mo-Fr, Sa+So, 1-5, W(Sa), a VTS number such as 124, or a bitmap"

# A VTS number (Verkehrstageschlüssel) is the sum of these values, from Monday to Sunday.
_VTS_VALUES = (64, 32, 16, 8, 4, 2, 1)


@lru_cache(maxsize=4096)  # most rows share a few patterns and periods
def parse_days(text: str, first: date, last: date, country: str | None = None) -> Days:
    """Give the dates from `first` to `last` that a text names. The holidays of `country` count as Sundays for `S`."""
    text = plain(text).lower()
    if SCIENTIFIC.fullmatch(text):
        raise ValueError(
            "this is a bitmap that Excel has turned into a number, and its digits are lost. "
            "Format the column as text and enter the bitmap again"
        )
    if _DATE_LIKE.fullmatch(text):
        raise ValueError("this is a date, which Excel makes of days such as 1-5. Write Mo-Fr, or format it as text")
    if text.isascii() and text.isdigit():
        return _from_digits(text, first, last)
    text = _with_signs_for_words(text)
    if match := _WITH_EXCEPTION.fullmatch(text):
        runs = _from_list(match["runs"].strip() or "daily", first, last, country)
        return runs - _from_list(match["round"] or match["square"], first, last, country)
    return _from_list(text, first, last, country)


def check_days(text: str) -> None:
    """Raise ValueError unless the text is a notation of days, whatever the dates and holidays may be."""
    is_bitmap = len(text) > 3 and _is_binary(text)
    if not is_bitmap:
        parse_days(text, date(2001, 1, 1), date(2001, 1, 7), "DE")


def check_named_days(text: str) -> None:
    """Raise ValueError unless the text is a notation of days that cannot be a count of days."""
    if text.isdigit() and len(text) <= 3:
        raise ValueError("this may be a count of days")
    check_days(text)


def _with_signs_for_words(text: str) -> str:
    """Make `mo-fr (mi )` of `mo. bis fr. außer mi.`."""
    text = re.sub(r" (?:bis|to) ", "-", text)
    text = re.sub(r"\b(?:außer|ausser|except) (.+)", r"(\1)", text)
    text = re.sub(r"(?<=[a-z])\.", " ", text).replace("  ", " ")
    return re.sub(r" ?- ?", "-", text).strip()


def _from_list(text: str, first: date, last: date, country: str | None) -> Days:
    words = [word for word in re.split(r"[ +,;/&]+", text) if word not in ("", "und", "and")]
    if not words:
        raise ValueError(_EXPECTED)
    days = Days()
    for word in dict.fromkeys(words):
        if word in _DAILY:
            days |= Days.between(first, last)
        elif word in _BY_HOLIDAYS:
            days |= _by_holidays(word, first, last, country)
        elif weekdays := _named_weekdays(word):
            days |= dates_on(weekdays, first, last)
        elif word == text:
            raise ValueError(_EXPECTED)
        else:
            raise ValueError(f"at {quoted(word)}: {_EXPECTED}")
    return days


def _named_weekdays(word: str) -> Weekdays | None:
    """Read one weekday, or a range such as `mo-fr`."""
    ends = word.split("-")
    if len(ends) > 2 or not all(end in WEEKDAY_BY_NAME for end in ends):
        return None
    return weekdays_from_to(WEEKDAY_BY_NAME[ends[0]], WEEKDAY_BY_NAME[ends[-1]])


def _by_holidays(word: str, first: date, last: date, country: str | None) -> Days:
    """`S` is Sundays and holidays, and `W` all other days. `vS` and `nS` are the `W` before and after an `S`."""
    if country is None:
        raise ValueError("W, S, vS and nS need public holidays, but no rulebook's [calendar] names `holidays`")
    rest_days = _sundays_and_holidays(first - timedelta(1), last + timedelta(1), country)
    period = Days.between(first, last)
    working_days = period - rest_days
    if word == "s":
        return period & rest_days
    if word == "vs":
        return working_days & rest_days.moved(-1)
    if word == "ns":
        return working_days & rest_days.moved(1)
    return working_days


def _sundays_and_holidays(first: date, last: date, country: str) -> Days:
    import holidays  # slow to import, and seldom needed

    try:
        public = holidays.country_holidays(country, years=range(first.year, last.year + 1))
    except NotImplementedError:
        raise ValueError(f"the rulebook's `holidays` names {country!r}, which is no known country code") from None
    return dates_on(_SUNDAY, first, last) | Days.of(public)


def _from_digits(digits: str, first: date, last: date) -> Days:
    """Read a bitmap, a VTS number or weekday numbers, and refuse digits that could be more than one of them."""
    length = (last - first).days + 1
    readings = {name: dates_on(weekdays, first, last) for name, weekdays in _weekly_readings(digits).items()}
    if _is_binary(digits) and len(digits) == length:
        # So short a bitmap may also be a number. That matters only if it then gives other running days.
        readings = {"a bitmap of the dates": dates_of_bitmap(digits, first), **readings}
        if any(readings.values()):
            readings = {name: days for name, days in readings.items() if days}
        is_ambiguous = len(set(readings.values())) > 1
    else:
        is_ambiguous = len(readings) > 1

    if is_ambiguous:
        raise ValueError(f"this could be {' or '.join(readings)}. Write the weekdays by name")
    if readings:
        return next(iter(readings.values()))
    if _is_binary(digits) and len(digits) > 1:
        raise ValueError(
            f"a bitmap has one digit per day, so expected {length} digits for {first} to {last}, not {len(digits)}"
        )
    raise ValueError(_EXPECTED)


def _weekly_readings(digits: str) -> dict[str, Weekdays]:
    """Give the weekdays that digits may stand for, by the words with which a message names that reading."""
    readings = {}
    vts_weekdays = _vts_weekdays(digits)
    if vts_weekdays:
        readings[f"a VTS number ({weekdays_text(vts_weekdays)})"] = vts_weekdays
    # 124 to 127 are the commonest VTS numbers, and nobody means a list of weekdays by them.
    is_common_vts = vts_weekdays is not None and int(digits) >= 124
    if re.fullmatch("1?2?3?4?5?6?7?", digits) and not is_common_vts:
        weekdays = frozenset(int(digit) - 1 for digit in digits)
        readings[f"weekday numbers ({weekdays_text(weekdays)})"] = weekdays
    return readings


def _vts_weekdays(digits: str) -> Weekdays | None:
    """Read a VTS number such as `124`, or its long form `12400`."""
    if len(digits) in (4, 5):
        digits = digits.removesuffix("00")
    if len(digits) > 3 or not 0 < int(digits) <= sum(_VTS_VALUES):
        return None
    return frozenset(weekday for weekday, value in enumerate(_VTS_VALUES) if int(digits) & value)


def _is_binary(text: str) -> bool:
    return not text.strip("01")


def days_columns(days: Days) -> dict[str, str]:
    """Give the five columns that state these days, with the weekly pattern that needs the fewest exceptions."""
    return dict(_shared_days_columns(days))


@lru_cache(maxsize=4096)  # most offers share their days with many others
def _shared_days_columns(days: Days) -> dict[str, str]:
    if not days:
        return {"days": "", "first_day": "", "last_day": "", "excluded_days": "", "extra_days": ""}
    weekdays = _best_weekdays(days)
    regular = dates_on(weekdays, days.first, days.last)
    return {
        "days": weekdays_text(weekdays),
        "first_day": str(days.first),
        "last_day": str(days.last),
        "excluded_days": " ".join(map(str, regular - days)),
        "extra_days": " ".join(map(str, days - regular)),
    }


def _best_weekdays(days: Days) -> Weekdays:
    """Choose the weekdays on which the train runs more often than not. Failing any, choose the one that is nearest."""
    surplus = {}
    for weekday in range(7):
        dates = dates_on(frozenset({weekday}), days.first, days.last)
        if dates & days:
            surplus[weekday] = len(dates & days) - len(dates - days)
    mostly_running = frozenset(weekday for weekday in surplus if surplus[weekday] > 0)
    if mostly_running:
        return mostly_running
    return frozenset({max(surplus, key=lambda weekday: surplus[weekday])})
