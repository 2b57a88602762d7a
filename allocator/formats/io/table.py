"""This module opens a CSV or xlsx file as people save it, and finds the table in it.

Neither the separator, nor the worksheet, nor the row of the header is known beforehand. Each possibility is searched
for a row that looks like a header, and the best one decides.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from allocator.domain.errors import InputError
from allocator.formats.io.csv_file import CsvRows, csv_readings
from allocator.formats.io.findings import Findings, quoted
from allocator.formats.io.header import Layout, Recognised
from allocator.formats.io.merged_cells import Worksheet
from allocator.formats.io.sheet import RawRows, Sheet, cleaned
from allocator.formats.io.size_limits import opened
from allocator.formats.io.xlsx_file import read_sheets

_TITLE_ROWS = 50  # the header must be among so many rows at the top
_ZIP_SIGNATURE = b"PK\x03\x04"


class _Source(NamedTuple):
    """A worksheet, or a CSV file under one separator."""

    name: str
    rows: RawRows


@dataclass(frozen=True)
class _Header:
    """The row of a source that looks most like the header of a layout."""

    layout: Layout
    source: _Source
    number: int
    cells: list[str]

    @property
    def recognised(self) -> Recognised:
        return self.layout.recognised(self.cells)

    @property
    def missing(self) -> int:
        return len(self.layout.required) - self.recognised.required

    @property
    def merit(self) -> tuple[int, ...]:
        """Further known columns show which separator is right. Among worksheets, the first is preferred."""
        if isinstance(self.source.rows, CsvRows):
            return self.recognised
        return (self.recognised.required,)


def read_table(path: Path, layout: Layout, findings: Findings, *others: Layout) -> Sheet:
    """Find the table in a file, under the first of the layouts whose required columns are all there.

    Raises InputError, for the layout that comes nearest, if there is none. Other faults go to `findings`.
    """
    sources = _sources(path, findings)
    headers_by_layout = [_headers(sources, candidate) for candidate in (layout, *others)]
    if not any(headers_by_layout):
        if sources:
            list(islice(sources[0].rows, _TITLE_ROWS))  # raises whatever kept `_header` from reading on
        expected = f"Expected a row with {', '.join(layout.required)}, each in a cell of its own."
        raise InputError(f"{path}: found no header. {expected} {layout.hint}".strip())

    chosen = _choose(headers_by_layout)
    with_whole_table = [header.source.name for header in chain(*headers_by_layout) if not header.missing]
    for name in dict.fromkeys(with_whole_table):
        if name != chosen.source.name:
            findings.warn(f"{name}: is not read, since only the first sheet with such a table is")
    return _sheet(chosen, findings)


def _sources(path: Path, findings: Findings) -> list[_Source]:
    with opened(path) as file:
        is_workbook = file.read(len(_ZIP_SIGNATURE)) == _ZIP_SIGNATURE
    findings.files.add(path)
    if not is_workbook:
        return [_Source(str(path), rows) for rows in csv_readings(path, findings)]
    worksheets = read_sheets(path, findings)
    if len(worksheets) == 1:
        return [_Source(str(path), rows) for rows in worksheets.values()]
    return [_Source(f"{path}, sheet {quoted(title)}", rows) for title, rows in worksheets.items()]


def _headers(sources: list[_Source], layout: Layout) -> list[_Header]:
    return [header for source in sources if (header := _header(source, layout))]


def _header(source: _Source, layout: Layout) -> _Header | None:
    """Give the row near the top that looks most like the header, if any has a known column."""
    best = None
    best_score = Recognised(required=0, known=0)
    try:
        for number, cells in islice(source.rows, _TITLE_ROWS):
            score = layout.recognised(cells)
            if score > best_score:
                best = _Header(layout, source, number, cells)
                best_score = score
            if score.required == len(layout.required) and score.known > 1:
                break
    except InputError:
        pass  # under a wrong separator, quotation marks are out of place
    if best and isinstance(source.rows, Worksheet):
        number, cells = source.rows.whole_header(best.number, best.cells, layout)
        return _Header(layout, source, number, cells)
    return best


def _choose(headers_by_layout: list[list[_Header]]) -> _Header:
    best_of_each = [max(headers, key=lambda header: header.merit) for headers in headers_by_layout if headers]
    for header in best_of_each:
        if not header.missing:
            return header
    return max(best_of_each, key=lambda header: (-header.missing, header.recognised))


def _sheet(header: _Header, findings: Findings) -> Sheet:
    layout = header.layout
    name, rows = header.source
    where = f"{name}, row {header.number}"
    is_csv = isinstance(rows, CsvRows)
    headers = [cleaned(cell, is_csv) for cell in header.cells]
    while not headers[-1]:
        headers.pop()
    columns = layout.name_columns(headers, where, findings)
    if not set(columns).issuperset(layout.required):
        findings.raise_errors()
    if isinstance(rows, Worksheet) and rows.merges:
        rows = rows.body(header.number, columns, layout, name, findings)

    def cells_at(at: int) -> Iterator[tuple[int, str]]:
        for number, texts in rows:
            if number > header.number and at < len(texts) and (text := cleaned(texts[at], is_csv)):
                yield number, text

    columns = layout.with_synonyms(columns, cells_at, where, findings)
    return Sheet(name, layout, findings, rows, header.number, headers, columns)
