"""This module gives the rows of a table whose header has been found, and reads numbers as that table writes them."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from hashlib import sha256
from typing import TypeVar

from allocator.formats.io.cells import NumberCell, number_readings, parse_number
from allocator.formats.io.csv_file import CsvRows
from allocator.formats.io.findings import Findings, quoted
from allocator.formats.io.header import Layout
from allocator.formats.io.size_limits import MAX_CELL_CHARACTERS, MAX_FEE_EUR
from allocator.formats.io.table_out import FORMULA_START

T = TypeVar("T")

RawRows = Iterable[tuple[int, list[str]]]
"""These are the rows of a file or worksheet, each as its number and its texts. They can be gone through again."""

_BLANKS = " \t\n\xa0\u202f\u2009\u200b\u200e\u200f\u3000\ufeff"
_PLAIN_EURO = re.compile(r"[0-9]{1,9}[.,][0-9][0-9]")
_TEXT_FORMULA = re.compile(r'="(\d+)"')  # how exports keep leading zeros from Excel
_DECIMAL_MARK_BY_SEPARATOR = {",": ".", ";": ","}


@dataclass(frozen=True, slots=True)
class Row:
    """A row of a table holds its cells by column, and reports their faults to the table's findings."""

    sheet: "Sheet"
    number: int
    cells: dict[str, str]  # those that are not empty

    @property
    def place(self) -> str:
        """A message about the row names it in these words."""
        return f"{self.sheet.name}, row {self.number}"

    def error(self, column: str, expected: object) -> None:
        """Report a fault of a cell, with the cell's text and what was expected instead."""
        value = quoted(self.cells[column]) if column in self.cells else "empty"
        self.sheet.findings.error(f"{self.place}, column {self.sheet.label(column)}: {value}: {expected}")

    def get(self, column: str, parse: Callable[[str], T], required: bool = False) -> T | None:
        """Parse a cell. Give None if it is empty, or if `parse` raises ValueError, which is then reported."""
        if column not in self.cells:
            if required:
                self.error(column, "expected a value")
            return None
        try:
            return parse(self.cells[column])
        except ValueError as error:
            self.error(column, error)
            return None

    def text(self, column: str) -> str:
        """Give a cell as a plain `str`, even if a workbook stores it as a number. An empty cell gives ""."""
        return str(self.cells.get(column, ""))

    def digest(self) -> bytes:
        """Hash the cells, alike whatever the order of the columns."""
        cells = sorted(map("\0".join, self.cells.items()))
        return sha256("\0".join(cells).encode(errors="replace")).digest()


@dataclass
class Sheet:
    """A sheet is a table whose columns are known. Going through it gives the rows below the header."""

    name: str  # for messages
    layout: Layout
    findings: Findings
    raw_rows: RawRows
    header_row: int
    headers: list[str]  # as written
    columns: list[str]  # the product's name for each header that it knows, and otherwise the header
    has_skipped_rows: bool = False  # whose cells could not be told apart

    def label(self, column: str) -> str:
        """Name a column for a message: as the file does and, if that differs, as the manual does."""
        if column not in self.columns:
            return column
        written = self.headers[self.columns.index(column)]
        if written == column:
            return column
        return f"{quoted(written)} ({column})"

    def __iter__(self) -> Iterator[Row]:
        width = len(self.columns)
        is_csv = isinstance(self.raw_rows, CsvRows)
        short_rows = []
        rows_with_unnamed_values = []
        for number, texts in self.raw_rows:
            if number <= self.header_row:
                continue
            cells = {
                column: value
                for column, text in zip(self.columns, texts, strict=False)
                if text and (value := cleaned(text, is_csv))
            }
            beyond_header = "".join(texts[width:]).strip(_BLANKS)
            if beyond_header and is_csv:
                remedy = "Put a value that holds the separator in quotation marks"
                self._skip(number, f"has {len(texts)} cells, but the header has {width}. {remedy}")
                continue
            if max(map(len, cells.values()), default=0) > MAX_CELL_CHARACTERS:
                self._skip(number, f"a cell has more than the limit of {MAX_CELL_CHARACTERS:,} characters")
                continue
            under_empty_header = cells.pop("", None)
            if under_empty_header or beyond_header:
                rows_with_unnamed_values.append(number)
            if not cells:
                continue
            if is_csv and len(texts) < width:
                short_rows.append(number)
            yield Row(self, number, cells)
        self._warn_of_first(short_rows, "has fewer cells than the header; the rest count as empty")
        self._warn_of_first(rows_with_unnamed_values, "values in a column without a header are not read")

    def _skip(self, number: int, fault: str) -> None:
        self.has_skipped_rows = True
        self.findings.error(f"{self.name}, row {number}: {fault}")

    def _warn_of_first(self, numbers: list[int], warning: str) -> None:
        if numbers:
            self.findings.warn(f"{self.name}, row {numbers[0]}: {warning}")

    @cached_property
    def separator(self) -> str:
        """This sign separates the cells of a CSV file. For a workbook it is empty."""
        return self.raw_rows.separator if isinstance(self.raw_rows, CsvRows) else ""

    def parse_number(self, text: str) -> Decimal:
        """Read a number. One such as `1.234` is read by the decimal mark that the table shows elsewhere."""
        return parse_number(text, lambda: self._decimal_mark_for(text))

    def whole_number_parser(self, least: int, most: int) -> Callable[[str], int]:
        """Give a parser for the whole numbers from `least` to `most`."""

        def parse(text: str) -> int:
            with suppress(ValueError):
                value = int(text) if text.isdigit() else self.parse_number(text)
                if value % 1 == 0 and least <= value <= most:
                    return int(value)
            raise ValueError(f"expected a whole number from {least} to {most}")

        return parse

    def parse_cents(self, text: str) -> int:
        """Read an amount in euro, and give it in cents."""
        if _PLAIN_EURO.fullmatch(text):  # nearly every row has such a fee, and the general way is slow
            return int(text[:-3] + text[-2:])
        cents = self.parse_number(text) * 100
        if abs(cents - round(cents)) > Decimal("0.0001"):  # less is the noise of a spreadsheet's arithmetic
            raise ValueError("expected euro with at most two decimals. Write thousands without a separator")
        if not 0 <= cents <= MAX_FEE_EUR * 100:
            raise ValueError(f"expected an amount above 0, and at most {MAX_FEE_EUR:,} euro")
        return round(cents)

    def _decimal_mark_for(self, text: str) -> str | None:
        if self._shown_decimal_mark:
            return self._shown_decimal_mark
        # The separator is too weak a sign to make a mark one of thousands, so it only confirms a decimal mark.
        usual = _DECIMAL_MARK_BY_SEPARATOR.get(self.separator)
        if usual and usual in text:
            return usual
        return None

    @cached_property
    def _shown_decimal_mark(self) -> str | None:
        """The mark that the table's unambiguous numbers show, if they agree. This goes through the whole table."""
        positions = [at for at, column in enumerate(self.columns) if column in self.layout.numbers]
        texts = {cells[at] for _, cells in self.raw_rows for at in positions if at < len(cells)}
        shown: set[str] = set()
        for text in texts:
            if isinstance(text, NumberCell):
                continue
            value_by_mark = number_readings(text)
            if len(value_by_mark) == 1:
                shown.update(value_by_mark)
        return shown.pop() if len(shown) == 1 else None


def cleaned(text: str, is_csv: bool) -> str:
    """Strip a cell of blanks, and of what a CSV file adds to keep a spreadsheet from changing it."""
    if isinstance(text, NumberCell):
        return text
    text = text.strip(_BLANKS)
    if is_csv and text[:1] in "'=":  # this runs for every cell, so the first character rules out the patterns
        if text[:1] == "'" and FORMULA_START.match(text):
            return text[1:]
        if match := _TEXT_FORMULA.fullmatch(text):
            return match[1]
    return text
