"""This module refuses days such as `Sa/So`, which in Ril 408 mean the night from Saturday to Sunday."""

import re
from typing import NamedTuple

from allocator.domain.clock import GERMAN_WEEKDAYS
from allocator.formats.io.text import plain
from allocator.formats.requests.weekdays import WEEKDAY_BY_NAME


class _Night(NamedTuple):
    eve: str
    morning: str


def refuse_nights(text: str) -> None:
    """Raise ValueError if the days of a night train could mean nights. A longer chain such as `Fr/Sa/So` is a list."""
    if "/" not in text:
        return
    text = plain(text).lower().replace(".", "").replace(" bis ", "-")
    text = re.sub(r" ?([/-]) ?", r"\1", text)
    for item in re.split(r"[ +,;&()\[\]]+", text):
        ends = item.split("-")
        nights = [night for end in ends if (night := _night(end))]
        if len(ends) <= 2 and len(nights) == len(ends):
            raise ValueError(_both_meanings(nights))


def _night(text: str) -> _Night | None:
    names = text.split("/")
    if len(names) != 2 or not all(name.isalpha() and name in WEEKDAY_BY_NAME for name in names):
        return None
    eve, morning = WEEKDAY_BY_NAME[names[0]], WEEKDAY_BY_NAME[names[1]]
    if morning != (eve + 1) % 7:
        return None
    return _Night(GERMAN_WEEKDAYS[eve], GERMAN_WEEKDAYS[morning])


def _both_meanings(nights: list[_Night]) -> str:
    """Say how to write each meaning of one night, or of a range from one night to another."""
    written = "-".join(f"{night.eve}/{night.morning}" for night in nights)
    eves = "-".join(night.eve for night in nights)
    mornings = "-".join(night.morning for night in nights)
    sign = "+" if len(nights) == 1 else "-"
    each_day = f"{nights[0].eve}{sign}{nights[-1].morning}"
    return (
        f"{written} could be a departure on each of these days, or one in the night between them, as in Ril 408. "
        f"For each day, write {each_day}. For the night, write the day of departure: "
        f"{eves}, or {mornings} if the train leaves after midnight"
    )
