"""Running days in the notations of planners, and back."""

import re
from datetime import date, timedelta
from functools import lru_cache

from allocator.domain.clock import GERMAN_WEEKDAYS
from allocator.domain.days import Days
from allocator.formats.io.cells import SCIENTIFIC
from allocator.formats.io.findings import quoted
from allocator.formats.io.text import plain

Weekdays = frozenset[int]

_WEEK: Weekdays = frozenset(range(7))
_NAMES = (
    "mo mon monday montag montags 1",
    "di die tu tue tues tuesday dienstag dienstags 2",
    "mi mit we wed wednesday mittwoch mittwochs 3",
    "do don th thu thur thurs thursday donnerstag donnerstags 4",
    "fr fre fri friday freitag freitags 5",
    "sa sam sat saturday samstag samstags sonnabend 6",
    "so son su sun sunday sonntag sonntags 7",
)
_NUMBERS = {name: number for number, names in enumerate(_NAMES) for name in names.split()}
_DAILY = ("daily", "täglich", "taeglich", "tgl", "tägl")
_EXCEPT = re.compile(r"([^()\[\]]*)(?:\(([^()\[\]]+)\)|\[([^()\[\]]+)\])")
_DATE_LIKE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?\.\d\d?\.\d{2,4}|\d\d?[.-] ?(?:jan|feb|m[aär]|apr|ju)\w*")
_EXPECTED = "expected days such as daily, Mo-Fr, Sa+So, 1-5, W(Sa), a VTS number such as 124, or a bitmap"


@lru_cache(maxsize=4096)
def parse_days(text: str, first: date, last: date, country: str | None = None) -> Days:
    """The dates from `first` to `last` that the text names. `country` is the one whose holidays count for `S`."""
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
    text = re.sub(r"\b(?:außer|ausser|except) (.+)", r"(\1)", re.sub(r" (?:bis|to) ", "-", text))
    text = re.sub(r" ?- ?", "-", re.sub(r"(?<=[a-z])\.", " ", text).replace("  ", " ")).strip()
    if match := _EXCEPT.fullmatch(text):
        runs = _from_list(match[1].strip() or "daily", first, last, country)
        return runs - _from_list(match[2] or match[3], first, last, country)
    return _from_list(text, first, last, country)


def check_days(text: str) -> None:
    """Raise ValueError unless the text is a notation of days, whatever the dates and holidays may be."""
    is_bitmap = len(text) > 3 and not text.strip("01")
    if not is_bitmap:
        parse_days(text, date(2001, 1, 1), date(2001, 1, 7), "DE")


def check_named_days(text: str) -> None:
    """Raise ValueError unless the text is a notation of days that cannot be a count of days."""
    if text.isdigit() and len(text) <= 3:
        raise ValueError("this may be a count of days")
    check_days(text)


def _from_list(text: str, first: date, last: date, country: str | None) -> Days:
    words = [word for word in re.split(r"[ +,;/&]+", text) if word not in ("", "und", "and")]
    if not words:
        raise ValueError(_EXPECTED)
    days = Days()
    for word in dict.fromkeys(words):
        ends = word.split("-")
        if word in _DAILY:
            days |= Days.between(first, last)
        elif word in ("w", "s", "vs", "ns", "werktags"):
            days |= _by_holidays(word, first, last, country)
        elif len(ends) <= 2 and all(end in _NUMBERS for end in ends):
            start, end = _NUMBERS[ends[0]], _NUMBERS[ends[-1]]
            days |= _on(frozenset((start + step) % 7 for step in range((end - start) % 7 + 1)), first, last)
        else:
            raise ValueError(_EXPECTED if word == text else f"at {quoted(word)}: {_EXPECTED}")
    return days


def refuse_nights(text: str) -> None:
    """For a train that runs at night. In Ril 408, `Sa/So` is the night from Saturday to Sunday.

    A longer chain such as `Fr/Sa/So` is a list.
    """
    if "/" not in text:
        return
    text = re.sub(r" ?([/-]) ?", r"\1", plain(text).lower().replace(".", "").replace(" bis ", "-"))
    for group in re.split(r"[ +,;&()\[\]]+", text):
        ends = group.split("-")
        nights = [night for end in ends if (night := _night(end))]
        if len(ends) > 2 or len(nights) < len(ends):
            continue
        written = "-".join(map("/".join, nights))
        eves, mornings = zip(*nights, strict=True)
        both = f"{eves[0]}{'+' if len(nights) == 1 else '-'}{mornings[-1]}"
        raise ValueError(
            f"{written} could be a departure on each of these days, or one in the night between them, as in Ril 408. "
            f"For each day, write {both}. For the night, write the day of departure: "
            f"{'-'.join(eves)}, or {'-'.join(mornings)} if the train leaves after midnight"
        )


def _night(text: str) -> tuple[str, str] | None:
    names = text.split("/")
    if len(names) != 2 or not all(name.isalpha() and name in _NUMBERS for name in names):
        return None
    eve, morning = _NUMBERS[names[0]], _NUMBERS[names[1]]
    return (GERMAN_WEEKDAYS[eve], GERMAN_WEEKDAYS[morning]) if morning == (eve + 1) % 7 else None


def _by_holidays(word: str, first: date, last: date, country: str | None) -> Days:
    if country is None:
        raise ValueError("W, S, vS and nS need public holidays, but no rulebook's [calendar] names `holidays`")
    import holidays

    before, after = first - timedelta(1), last + timedelta(1)
    try:
        public = holidays.country_holidays(country, years=range(before.year, after.year + 1))
    except NotImplementedError:
        raise ValueError(f"the rulebook's `holidays` names {country!r}, which is no known country code") from None
    rest = _on(frozenset({6}), before, after) | Days.of(public)
    period = Days.between(first, last)
    working = period - rest
    return {"s": period & rest, "vs": working & rest.moved(-1), "ns": working & rest.moved(1)}.get(word, working)


def _from_digits(text: str, first: date, last: date) -> Days:
    length = (last - first).days + 1
    is_binary = not text.strip("01")
    readings: dict[str, Days] = {}
    if is_binary and len(text) == length:
        readings["a bitmap of the dates"] = Days.from_bits(first.toordinal(), int(text[::-1], 2))
    key = text[:-2] if len(text) in (4, 5) and text.endswith("00") else text
    is_vts = len(key) <= 3 and 0 < int(key) < 128
    if is_vts:
        weekdays = frozenset(day for day in _WEEK if int(key) & 64 >> day)
        readings[f"a VTS number ({_weekdays_text(weekdays)})"] = _on(weekdays, first, last)
    # 124 to 127 are the commonest VTS numbers, and nobody means a list of weekdays by them.
    if re.fullmatch("1?2?3?4?5?6?7?", text) and not (is_vts and int(text) >= 124):
        weekdays = frozenset(int(digit) - 1 for digit in text)
        readings[f"weekday numbers ({_weekdays_text(weekdays)})"] = _on(weekdays, first, last)
    if is_binary and len(text) == length:
        readings = {name: days for name, days in readings.items() if days} or readings
    elif len(readings) > 1:
        raise ValueError(f"this could be {' or '.join(readings)}. Write the weekdays by name")
    if len(set(readings.values())) > 1:
        raise ValueError(f"this could be {' or '.join(readings)}. Write the weekdays by name")
    if readings:
        return next(iter(readings.values()))
    if is_binary and len(text) > 1:
        raise ValueError(
            f"a bitmap has one digit per day, so expected {length} digits for {first} to {last}, not {len(text)}"
        )
    raise ValueError(_EXPECTED)


@lru_cache(maxsize=4096)
def _on(weekdays: Weekdays, first: date, last: date) -> Days:
    week = "".join("01"[(first.weekday() + offset) % 7 in weekdays] for offset in range(7))
    length = (last - first).days + 1
    return Days.from_bits(first.toordinal(), int((week * (length // 7 + 1))[:length][::-1] or "0", 2))


def _weekdays_text(weekdays: Weekdays) -> str:
    if weekdays == _WEEK:
        return "daily"
    ordered = sorted(weekdays)
    if len(ordered) > 2 and ordered[-1] - ordered[0] == len(ordered) - 1:
        return f"{GERMAN_WEEKDAYS[ordered[0]]}-{GERMAN_WEEKDAYS[ordered[-1]]}"
    return "+".join(GERMAN_WEEKDAYS[day] for day in ordered)


def days_columns(days: Days) -> dict[str, str]:
    """The five columns that state these days, with the weekly pattern that needs the fewest exceptions."""
    return dict(zip(("days", "first_day", "last_day", "excluded_days", "extra_days"), _texts(days), strict=True))


@lru_cache(maxsize=4096)
def _texts(days: Days) -> tuple[str, ...]:
    if not days:
        return ("",) * 5
    first, last = days.first, days.last
    dates = {day: _on(frozenset({day}), first, last) for day in range(7)}
    surplus = {day: len(on & days) - len(on - days) for day, on in dates.items() if on & days}
    weekdays = frozenset([day for day in surplus if surplus[day] > 0] or [max(surplus, key=surplus.__getitem__)])
    regular = _on(weekdays, first, last)
    excluded, extra = (" ".join(map(str, dates)) for dates in (regular - days, days - regular))
    return _weekdays_text(weekdays), str(first), str(last), excluded, extra
