"""The cells of a request that can each be read alone."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import Any

from allocator.domain.errors import suggestion
from allocator.domain.rulebook import Column
from allocator.formats.io.cells import SCIENTIFIC, Words, parse_flag, parse_moment
from allocator.formats.io.findings import quoted
from allocator.formats.io.size_limits import MAX_SHIFT_MIN
from allocator.formats.io.table import Row, Sheet
from allocator.formats.io.text import word_key
from allocator.formats.requests import columns as words
from allocator.formats.rulebooks.loading import Rules

_FIELDS = {"segment": "segments", "fee_eur": "fee_cents", "bid_eur": "bid_cents"}
_PAIRS = {"runs_on": ("runs_on_at_start", "runs_on_at_end"), "partial": ("accepts_some_days", "accepts_shortened")}


def parse_id(text: str) -> str:
    if SCIENTIFIC.fullmatch(text):
        raise ValueError("Excel has turned this id into a number and lost digits. Format the column as text")
    if not text.isprintable() and re.search(r"[\x00-\x1f\x7f-\x9f]", text):
        raise ValueError("expected an id on one line, without control characters")
    return text.replace("\xa0", " ")


class CellReader:
    """A faulty cell gives None, and its fault is then among the findings."""

    def __init__(self, sheet: Sheet, rules: Rules, not_carried: tuple[str, ...]) -> None:
        self._sheet, self._rules = sheet, rules
        known = {"", *words.REQUEST_COLUMNS, *not_carried} - rules.columns.keys()
        self._carried = [column for column in sheet.columns if column not in known]
        self._traction = [column for column in self._carried if word_key(column) in words.TRACTION_HEADERS]
        self._doubted: set[str] = set()
        self._declared = {name: self._declared_parser(column) for name, column in rules.columns.items()}
        self._extras: dict[tuple[str | None, ...], dict[str, Any]] = {}
        minutes = sheet.between(0, MAX_SHIFT_MIN)
        self._parsers: dict[str, Callable[[str], Any]] = {
            "id": parse_id,
            "type": words.parse_type,
            "applicant": cache(lambda text: " ".join(text.split())),
            "kind": words.parse_kind,
            "fee_eur": self._fee,
            "fee_estimated": parse_flag,
            "times_estimated": parse_flag,
            "segment": cache(self._segments),
            "demoted": parse_flag,
            "priority": words.parse_priority,
            "etcs": words.parse_category,
            "max_early_min": minutes,
            "max_late_min": minutes,
            "phase": words.parse_phase,
            "received": lambda text: parse_moment(text, rules.calendar.time_zone),
            "bid_eur": self._bid,
            "km": lambda text: self._amount(text, Decimal("0.001"), 20_000),
            "speed_kmh": lambda text: self._amount(text, Decimal(1), 1000),
            "runs_on": words.parse_runs_on,
            "operational_stops": self._points,
            "related": str,
            "turns_into": parse_id,
            "connects_to": lambda text: tuple(dict.fromkeys(filter(None, re.split(r" *[,;] *", text)))),
            "connection_min": minutes,
            "partial": words.parse_partial,
        }

    def fields(self, row: Row) -> dict[str, Any]:
        """The fields of a `Request` that the row's cells give, and its `speed_kmh`."""
        values: dict[str, Any] = {
            _FIELDS.get(column, column): row.get(column, parse)
            for column in row.cells
            if (parse := self._parsers.get(column))
        }
        for column, fields in _PAIRS.items():
            if pair := values.pop(column, None):
                values.update(zip(fields, pair, strict=True))
        return values | self._extra_columns(row)

    def is_diesel(self, row: Row) -> bool:
        """Any other word is no error, since a stored file may have a column of this name for its own ends."""
        for column in (column for column in self._traction if column in row.cells):
            try:
                return words.parse_diesel(row.cells[column])
            except ValueError:
                if column not in self._doubted:
                    self._doubted.add(column)
                    self._sheet.findings.warn(
                        f"{row.place}, column {column}: {quoted(row.cells[column])} is neither electric nor diesel, "
                        "so this train and others like it count as electric"
                    )
        return False

    def _extra_columns(self, row: Row) -> dict[str, Any]:
        """The declared and the unknown columns. Rows with the same cells share them."""
        key = tuple(map(row.cells.get, self._carried))
        if key in self._extras:
            return self._extras[key]
        before = len(self._sheet.findings.errors)
        required = self._sheet.layout.required
        values = {name: row.get(name, parse, name in required) for name, parse in self._declared.items()}
        attributes = {name: value for name, value in values.items() if value is not None}
        carried = {name: str(row.cells.get(name, "")) for name in self._carried}
        extras = {"attributes": attributes, "carried": carried}
        if len(self._sheet.findings.errors) == before:
            self._extras[key] = extras
        return extras

    def _declared_parser(self, column: Column) -> Callable[[str], Any]:
        if column.kind == "number":
            return lambda text: self._amount(text, Decimal(0), 1_000_000)
        return parse_flag if column.kind == "flag" else Words({choice: (choice,) for choice in column.choices})

    def _amount(self, text: str, least: Decimal, most: int) -> Decimal:
        value = self._sheet.number(text)
        if not least <= value <= most:
            raise ValueError(f"expected a number from {least} to {most}")
        return Decimal(f"{value.normalize():f}")

    def _fee(self, text: str) -> int:
        if cents := self._sheet.cents(text):
            return cents
        raise ValueError("expected a fee above 0, or an empty cell to have it calculated")

    def _bid(self, text: str) -> int:
        if word_key(text) in words.DECLINED:
            return 0
        if any(map(str.isdigit, text)) and (cents := self._sheet.cents(text)):
            return cents
        raise ValueError("expected an amount above the fee, or `declined`")

    def _segments(self, text: str) -> frozenset[str]:
        known = self._rules.segments
        spellings = {word_key(part): name for name in known for part in name.split("/")}
        spellings |= {word_key(name): name for name in known}
        found: set[str] = set()
        for part in [text] if word_key(text) in spellings else filter(None, re.split(r" *[+,;] *", text)):
            keys = [word_key(part)] if word_key(part) in spellings else [word_key(word) for word in part.split()]
            if known and not spellings.keys() >= set(keys):
                raise ValueError(f"expected segments among {', '.join(known)}.{suggestion(part, known)}")
            found |= {spellings[key] for key in keys} if known else {part}
        return frozenset(found)

    def _points(self, text: str) -> frozenset[str]:
        network = self._rules.network
        points = set()
        for part in filter(None, re.split(r" *[+,;] *", text)):
            several = not network.identify(part) and all(map(network.find, part.split()))
            points |= {network.require(name) for name in (part.split() if several else [part])}
        return frozenset(points)
