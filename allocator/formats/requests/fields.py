"""This module reads the cells of a request that can each be understood alone."""

import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from typing import Any

from allocator.domain.errors import suggestion
from allocator.domain.rulebook import Column
from allocator.formats.io.cells import SCIENTIFIC, Words, parse_flag
from allocator.formats.io.dates import parse_moment
from allocator.formats.io.findings import quoted
from allocator.formats.io.sheet import Row, Sheet
from allocator.formats.io.size_limits import MAX_SHIFT_MIN
from allocator.formats.io.text import word_key
from allocator.formats.requests import columns
from allocator.formats.rulebooks.loading import LoadedRules

# Any other column gives the field of its own name.
_FIELD_OF_COLUMN = {"segment": "segments", "fee_eur": "fee_cents", "bid_eur": "bid_cents"}
_TWO_FIELDS_OF_COLUMN = {
    "runs_on": ("runs_on_at_start", "runs_on_at_end"),
    "partial": ("accepts_some_days", "accepts_shortened"),
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def parse_id(text: str) -> str:
    """Read the id of a request, or raise ValueError if a spreadsheet or an editor has damaged it."""
    if SCIENTIFIC.fullmatch(text):
        raise ValueError("Excel has turned this id into a number and lost digits. Format the column as text")
    if not text.isprintable() and _CONTROL_CHARACTER.search(text):
        raise ValueError("expected an id on one line, without control characters")
    return text.replace("\xa0", " ")


class FieldReader:
    """A field reader turns the cells of one table's rows into fields of a `Request`.

    A column that the product does not know, or that a rulebook declares, is carried: its text goes on to the offers.
    `read_elsewhere` names further columns that are known, and so are not carried.
    """

    def __init__(self, sheet: Sheet, rules: LoadedRules, read_elsewhere: tuple[str, ...]) -> None:
        self._sheet = sheet
        self._rules = rules
        not_carried = {"", *columns.REQUEST_COLUMNS, *read_elsewhere} - rules.columns.keys()
        self._carried = [column for column in sheet.columns if column not in not_carried]
        self._traction_columns = [column for column in self._carried if word_key(column) in columns.TRACTION_HEADERS]
        self._columns_warned_of: set[str] = set()
        self._parsers = self._make_parsers()
        self._declared_parsers = {name: self._declared_parser(column) for name, column in rules.columns.items()}
        self._carried_fields_by_cells: dict[tuple[str | None, ...], dict[str, Any]] = {}

    def read(self, row: Row) -> dict[str, Any]:
        """Give the fields that a row's cells fill, and its `speed_kmh`. A faulty cell is reported, and gives None."""
        fields: dict[str, Any] = {}
        for column in row.cells:
            if parse := self._parsers.get(column):
                fields[_FIELD_OF_COLUMN.get(column, column)] = row.get(column, parse)
        for column, names in _TWO_FIELDS_OF_COLUMN.items():
            if values := fields.pop(column, None):
                fields.update(zip(names, values, strict=True))
        fields.update(self._carried_fields(row))
        return fields

    def is_diesel(self, row: Row) -> bool:
        """Tell whether the row's traction needs no overhead line.

        An unknown word is no error, since a stored file may have a column of this name for its own ends.
        """
        for column in self._traction_columns:
            if column not in row.cells:
                continue
            try:
                return columns.parse_diesel(row.cells[column])
            except ValueError:
                self._warn_of_unknown_traction(row, column)
        return False

    def _warn_of_unknown_traction(self, row: Row, column: str) -> None:
        if column in self._columns_warned_of:
            return
        self._columns_warned_of.add(column)
        self._sheet.findings.warn(
            f"{row.place}, column {column}: {quoted(row.cells[column])} is neither electric nor diesel, "
            "so this train and others like it count as electric"
        )

    def _make_parsers(self) -> dict[str, Callable[[str], Any]]:
        """Give the parser of each column. Applicants and segments are few, so each text is parsed only once."""
        parse_minutes = self._sheet.whole_number_parser(0, MAX_SHIFT_MIN)
        return {
            "id": parse_id,
            "type": columns.parse_type,
            "applicant": cache(lambda text: " ".join(text.split())),
            "kind": columns.parse_kind,
            "fee_eur": self._parse_fee,
            "fee_estimated": parse_flag,
            "times_estimated": parse_flag,
            "segment": cache(self._parse_segments),
            "demoted": parse_flag,
            "priority": columns.parse_priority,
            "etcs": columns.parse_category,
            "max_early_min": parse_minutes,
            "max_late_min": parse_minutes,
            "phase": columns.parse_phase,
            "received": lambda text: parse_moment(text, self._rules.calendar.time_zone),
            "bid_eur": self._parse_bid,
            "km": lambda text: self._parse_amount(text, least=Decimal("0.001"), most=20_000),
            "speed_kmh": lambda text: self._parse_amount(text, least=Decimal(1), most=1000),
            "runs_on": columns.parse_runs_on,
            "operational_stops": self._parse_points,
            "related": str,
            "turns_into": parse_id,
            "connects_to": _parse_ids,
            "connection_min": parse_minutes,
            "partial": columns.parse_partial,
        }

    def _carried_fields(self, row: Row) -> dict[str, Any]:
        """Give `attributes` and `carried`. Rows with the same cells share them, which saves time and memory."""
        cells = tuple(map(row.cells.get, self._carried))
        if cells in self._carried_fields_by_cells:
            return self._carried_fields_by_cells[cells]

        errors = self._sheet.findings.errors
        errors_before = len(errors)
        attributes = {}
        for name, parse in self._declared_parsers.items():
            value = row.get(name, parse, required=name in self._sheet.layout.required)
            if value is not None:
                attributes[name] = value
        fields = {"attributes": attributes, "carried": {name: row.text(name) for name in self._carried}}
        if len(errors) == errors_before:  # a fault is to be reported for each row that has it
            self._carried_fields_by_cells[cells] = fields
        return fields

    def _declared_parser(self, column: Column) -> Callable[[str], Any]:
        if column.kind == "number":
            return lambda text: self._parse_amount(text, least=Decimal(0), most=1_000_000)
        if column.kind == "flag":
            return parse_flag
        return Words({choice: (choice,) for choice in column.choices})

    def _parse_amount(self, text: str, least: Decimal, most: int) -> Decimal:
        value = self._sheet.parse_number(text)
        if not least <= value <= most:
            raise ValueError(f"expected a number from {least} to {most}")
        return Decimal(f"{value.normalize():f}")  # without trailing zeros, and without an exponent

    def _parse_fee(self, text: str) -> int:
        if cents := self._sheet.parse_cents(text):
            return cents
        raise ValueError("expected a fee above 0, or an empty cell to have it calculated")

    def _parse_bid(self, text: str) -> int:
        """Give the bid in cents, or 0 if the applicant declines to bid."""
        if word_key(text) in columns.DECLINED:
            return 0
        has_digits = any(character.isdigit() for character in text)
        if has_digits and (cents := self._sheet.parse_cents(text)):
            return cents
        raise ValueError("expected an amount above the fee, or `declined`")

    def _parse_segments(self, text: str) -> frozenset[str]:
        """Read market segments. If the rulebooks list none, any name will do."""
        known = self._rules.segments
        if not known:
            return frozenset(_list_items(text))
        # A segment such as `A/B` also goes by each of its parts.
        segment_by_key = {word_key(part): name for name in known for part in name.split("/")}
        segment_by_key |= {word_key(name): name for name in known}
        if word_key(text) in segment_by_key:
            return frozenset({segment_by_key[word_key(text)]})

        segments = set()
        for item in _list_items(text):
            names = [item] if word_key(item) in segment_by_key else item.split()
            for name in names:
                if word_key(name) not in segment_by_key:
                    raise ValueError(f"expected segments among {', '.join(known)}.{suggestion(item, known)}")
                segments.add(segment_by_key[word_key(name)])
        return frozenset(segments)

    def _parse_points(self, text: str) -> frozenset[str]:
        """Read a list of points. A blank separates two only if the whole is no point and each word is one."""
        network = self._rules.network
        points: set[str] = set()
        for item in _list_items(text):
            words = item.split()
            if not network.identify(item) and all(network.find(word) for word in words):
                points.update(network.require(word) for word in words)
            else:
                points.add(network.require(item))
        return frozenset(points)


def _list_items(text: str) -> list[str]:
    return [item for item in re.split(r" *[+,;] *", text) if item]


def _parse_ids(text: str) -> tuple[str, ...]:
    ids = [item for item in re.split(r" *[,;] *", text) if item]
    return tuple(dict.fromkeys(ids))
