"""A table from a CSV or xlsx file, as people save it."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from hashlib import sha256
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from allocator.domain.errors import InputError
from allocator.formats.io.cells import NumberCell, number_readings, parse_number
from allocator.formats.io.csv_file import CsvRows, csv_readings
from allocator.formats.io.findings import Findings, quoted
from allocator.formats.io.header import Layout
from allocator.formats.io.merged_cells import Worksheet
from allocator.formats.io.size_limits import MAX_CELL_CHARACTERS, MAX_FEE_EUR, opened
from allocator.formats.io.table_out import FORMULA_START
from allocator.formats.io.xlsx_file import read_sheets

T = TypeVar("T")
Source = Iterable[tuple[int, list[str]]]

_TITLE_ROWS = 50
_BLANKS = " \t\n\xa0\u202f\u2009\u200b\u200e\u200f\u3000\ufeff"
_PLAIN_EURO = re.compile(r"[0-9]{1,9}[.,][0-9][0-9]")
_TEXT_FORMULA = re.compile(r'="(\d+)"')  # how exports keep leading zeros from Excel


@dataclass(frozen=True, slots=True)
class Row:
    sheet: "Sheet"
    number: int
    cells: dict[str, str]  # those that are not empty

    @property
    def place(self) -> str:
        return f"{self.sheet.name}, row {self.number}"

    def error(self, column: str, expected: object) -> None:
        value = quoted(self.cells[column]) if column in self.cells else "empty"
        self.sheet.findings.error(f"{self.place}, column {self.sheet.label(column)}: {value}: {expected}")

    def get(self, column: str, parse: Callable[[str], T], required: bool = False) -> T | None:
        """None if the cell is empty, or faulty. The fault is then among the findings."""
        try:
            if column in self.cells:
                return parse(self.cells[column])
            if required:
                raise ValueError("expected a value")
        except ValueError as error:
            self.error(column, error)
        return None


@dataclass
class Sheet:
    name: str
    layout: Layout
    findings: Findings
    source: Source
    header_row: int
    headers: list[str]  # as written
    columns: list[str]
    skips_rows: bool = False  # whose cells cannot be told apart

    def label(self, column: str) -> str:
        """A column as the file names it, and as the manual does."""
        written = self.headers[self.columns.index(column)] if column in self.columns else column
        return column if written == column else f"{quoted(written)} ({column})"

    def __iter__(self) -> Iterator[Row]:
        width, is_csv = len(self.columns), isinstance(self.source, CsvRows)
        short, unnamed = [], []
        for number, texts in self.source:
            if number <= self.header_row:
                continue
            cells = {
                name: value
                for name, text in zip(self.columns, texts, strict=False)
                if text and (value := _cell(text, is_csv))
            }
            beyond = "".join(texts[width:]).strip(_BLANKS)
            if beyond and is_csv:
                self.skips_rows = True
                self.findings.error(
                    f"{self.name}, row {number}: has {len(texts)} cells, but the header has {width}. "
                    "Put a value that holds the separator in quotation marks"
                )
            elif max(map(len, cells.values()), default=0) > MAX_CELL_CHARACTERS:
                self.skips_rows = True
                limit = f"the limit of {MAX_CELL_CHARACTERS:,} characters"
                self.findings.error(f"{self.name}, row {number}: a cell has more than {limit}")
            else:
                if cells.pop("", None) or beyond:
                    unnamed.append(number)
                if cells and is_csv and len(texts) < width:
                    short.append(number)
                if cells:
                    yield Row(self, number, cells)
        if short:
            self.findings.warn(f"{self.name}, row {short[0]}: has fewer cells than the header; the rest count as empty")
        if unnamed:
            self.findings.warn(f"{self.name}, row {unnamed[0]}: values in a column without a header are not read")

    @cached_property
    def _decimal_mark(self) -> str | None:
        """The mark that the file's other numbers show, if they agree."""
        places = [at for at, column in enumerate(self.columns) if column in self.layout.numbers]
        texts = {cells[at] for _, cells in self.source for at in places if at < len(cells)}
        readings = (number_readings(text) for text in texts if not isinstance(text, NumberCell))
        shown = {mark for marks in readings if len(marks) == 1 for mark in marks}
        return shown.pop() if len(shown) == 1 else None

    def number(self, text: str) -> Decimal:
        def mark() -> str | None:
            usual = {",": ".", ";": ","}.get(getattr(self.source, "separator", ""), "")
            return self._decimal_mark or (usual if usual and usual in text else None)

        return parse_number(text, mark)

    def between(self, least: int, most: int) -> Callable[[str], int]:
        def parse(text: str) -> int:
            with suppress(ValueError):
                value = int(text) if text.isdigit() else self.number(text)
                if value % 1 == 0 and least <= value <= most:
                    return int(value)
            raise ValueError(f"expected a whole number from {least} to {most}")

        return parse

    def cents(self, text: str) -> int:
        if _PLAIN_EURO.fullmatch(text):
            return int(text[:-3] + text[-2:])
        cents = self.number(text) * 100
        if abs(cents - round(cents)) > Decimal("0.0001"):  # less is the noise of a spreadsheet's arithmetic
            raise ValueError("expected euro with at most two decimals. Write thousands without a separator")
        if not 0 <= cents <= MAX_FEE_EUR * 100:
            raise ValueError(f"expected an amount above 0, and at most {MAX_FEE_EUR:,} euro")
        return round(cents)


def _cell(text: str, is_csv: bool) -> str:
    if isinstance(text, NumberCell):
        return text
    text = text.strip(_BLANKS)
    if is_csv and text[:1] in "'=":
        if text[:1] == "'" and FORMULA_START.match(text):
            return text[1:]
        if match := _TEXT_FORMULA.fullmatch(text):
            return match[1]
    return text


def row_digest(row: Row) -> bytes:
    return sha256("\0".join(sorted(map("\0".join, row.cells.items()))).encode(errors="replace")).digest()


@dataclass(frozen=True)
class _Header:
    """The row of a sheet, or of one reading of a CSV file, that looks most like the header of a layout."""

    layout: Layout
    name: str
    source: Source
    number: int
    cells: list[str]

    @property
    def missing(self) -> int:
        return len(self.layout.required) - self.layout.recognised(self.cells)[0]

    @property
    def merit(self) -> tuple[int, ...]:
        """Further known columns show which separator is right. Among sheets, the first is preferred."""
        score = self.layout.recognised(self.cells)
        return score if isinstance(self.source, CsvRows) else score[:1]


def read_table(path: Path, layout: Layout, findings: Findings, *others: Layout) -> Sheet:
    """Find the header, under the first of the layouts whose required columns are all there.

    Raises InputError, for the layout that comes nearest, if there is none. Other faults go to `findings`.
    """
    sources = _sources(path, findings)
    found = [_headers(sources, candidate) for candidate in (layout, *others)]
    if not any(found):
        for _, source in sources[:1]:
            list(islice(source, _TITLE_ROWS))  # raises what kept `_header` from reading on
        expected = f"Expected a row with {', '.join(layout.required)}, each in a cell of its own."
        raise InputError(f"{path}: found no header. {expected} {layout.hint}".strip())
    header = _chosen([max(headers, key=lambda header: header.merit) for headers in found if headers])
    for name in dict.fromkeys(other.name for other in chain(*found) if not other.missing):
        if name != header.name:
            findings.warn(f"{name}: is not read, since only the first sheet with such a table is")
    return _sheet(header, findings)


def _sources(path: Path, findings: Findings) -> list[tuple[str, Source]]:
    with opened(path) as file:
        is_workbook = file.read(4) == b"PK\x03\x04"
    findings.files.add(path)
    if not is_workbook:
        return [(str(path), rows) for rows in csv_readings(path, findings)]
    sheets = read_sheets(path, findings)
    return [(f"{path}, sheet {quoted(n)}" if len(sheets) > 1 else str(path), rows) for n, rows in sheets.items()]


def _chosen(headers: list[_Header]) -> _Header:
    for header in headers:
        if not header.missing:
            return header
    return max(headers, key=lambda header: (-header.missing, header.layout.recognised(header.cells)))


def _sheet(header: _Header, findings: Findings) -> Sheet:
    layout, source, where = header.layout, header.source, f"{header.name}, row {header.number}"
    is_csv = isinstance(source, CsvRows)
    headers = [_cell(cell, is_csv) for cell in header.cells]
    while not headers[-1]:
        headers.pop()
    columns = layout.name_columns(headers, where, findings)
    if not set(columns).issuperset(layout.required):
        findings.raise_errors()
    if isinstance(source, Worksheet) and source.merges:
        source = source.body(header.number, columns, layout, header.name, findings)

    def cells_at(at: int) -> Iterator[tuple[int, str]]:
        for number, texts in source:
            if number > header.number and at < len(texts) and (text := _cell(texts[at], is_csv)):
                yield number, text

    columns = layout.with_synonyms(columns, cells_at, where, findings)
    return Sheet(header.name, layout, findings, source, header.number, headers, columns)


def _headers(sources: list[tuple[str, Source]], layout: Layout) -> list[_Header]:
    return [header for name, source in sources if (header := _header(name, source, layout))]


def _header(name: str, source: Source, layout: Layout) -> _Header | None:
    """The row near the top that looks most like the header."""
    best, best_score = None, (0, 0)
    try:
        for number, cells in islice(source, _TITLE_ROWS):
            score = layout.recognised(cells)
            if score > best_score:
                best, best_score = _Header(layout, name, source, number, cells), score
            if score[0] == len(layout.required) and score[1] > 1:
                break
    except InputError:
        pass  # under a wrong separator, quotation marks are out of place
    if best and isinstance(source, Worksheet):
        return _Header(layout, name, source, *source.whole_header(best.number, best.cells, layout))
    return best
