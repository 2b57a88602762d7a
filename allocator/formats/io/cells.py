"""This module reads numbers and words from the text of a cell. Each parser raises ValueError with what was expected."""

import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from typing import Generic, TypeVar

from allocator.domain.errors import suggestion
from allocator.formats.io.text import plain, word_key

T = TypeVar("T")

SCIENTIFIC = re.compile(r"\d(?:[.,]\d+)?[eE]\+\d+")
"""This matches what Excel makes of a long run of digits, such as `1,1E+20`."""

_UNIT = re.compile(r"^(?:€|eur) ?| ?(?:€|euro?|%|km/h|km|min\.?|minuten|minutes|t|m)$", re.IGNORECASE)
_DASH_FOR_NO_CENTS = re.compile(r"[.,]--?$")
_NUMBER_BY_DECIMAL_MARK = {
    ".": re.compile(r"[-+]?(?:\d{1,15}|[1-9]\d{0,2}(?:[, '’]\d{3}){1,4})(?:\.\d{1,20})?", re.ASCII),
    ",": re.compile(r"[-+]?(?:\d{1,15}|[1-9]\d{0,2}(?:[. '’]\d{3}){1,4})(?:,\d{1,20})?", re.ASCII),
}


class NumberCell(str):
    """This is the text of a cell that a workbook stores as a number, so its point is a decimal point."""


def number_readings(text: str) -> dict[str, Decimal]:
    """Give the value of a text under each decimal mark with which it is a number."""
    number = _DASH_FOR_NO_CENTS.sub("", _UNIT.sub("", plain(text)))
    marks = (".",) if isinstance(text, NumberCell) else (".", ",")
    readings = {}
    for mark in marks:
        if _NUMBER_BY_DECIMAL_MARK[mark].fullmatch(number):
            without_grouping = re.sub(rf"[^-\d{mark}]", "", number)
            readings[mark] = Decimal(without_grouping.replace(",", "."))
    return readings


def parse_number(text: str, decimal_mark: Callable[[], str | None]) -> Decimal:
    """Read a number in English or German notation.

    `decimal_mark` gives the file's own, if it shows one. Finding that is slow, so it is asked only about a number
    such as `1.234`.
    """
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


class Words(Generic[T]):
    """This is a parser for a closed list of words. Each value has its spellings, of which messages show the first."""

    def __init__(self, spellings: Mapping[T, Iterable[str]]) -> None:
        words_by_value = {value: list(words) for value, words in spellings.items()}
        self.spellings = list(words_by_value.values())
        self._shown = [words[0] for words in self.spellings]
        self._value_by_word = {word: value for value, words in words_by_value.items() for word in words}
        self._value_by_key = {word_key(word): value for word, value in self._value_by_word.items()}

    def __call__(self, text: str) -> T:
        if text in self._value_by_word:  # as nearly always, which spares the patterns below
            return self._value_by_word[text]
        key = word_key(re.sub(r"^(\d)[.,]0+$", r"\1", text))  # pandas writes 2.0 in a column with gaps
        has_sign_that_matters = re.search(r"^-\d|\?", text)  # the key would make 1 of `-1`, and a yes of `ja?`
        if key not in self._value_by_key or has_sign_that_matters:
            raise ValueError(f"expected one of {', '.join(self._shown)}.{suggestion(text, self._shown)}")
        return self._value_by_key[key]


YES = ("yes", "ja", "y", "j", "true", "wahr", "1", "x")
NO = ("no", "nein", "n", "false", "falsch", "0")
parse_flag = Words({True: YES, False: NO})
