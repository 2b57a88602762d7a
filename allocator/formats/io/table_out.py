"""This module writes a table so that a spreadsheet opens it as meant, and `read_table` reads it back unchanged."""

import csv
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from allocator.domain.errors import InputError
from allocator.domain.words import euros
from allocator.formats.io.size_limits import MAX_CELL_CHARACTERS

Cell = str | int | Decimal | date | None

FORMS = ("csv", "excel-de", "xlsx")
_FORMULA_SIGNS = "=+-@\t\r"
FORMULA_START = re.compile(f"'*[{re.escape(_FORMULA_SIGNS)}]")
"""In CSV such text gets an apostrophe in front. That includes text with apostrophes, so that reading can undo it."""

_FORMULA_MAY_START = frozenset(f"'{_FORMULA_SIGNS}")
_UNCHANGED_TYPES_IN_GERMAN = frozenset({int, type(None)})
_UNCHANGED_TYPES = _UNCHANGED_TYPES_IN_GERMAN | {date}
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-F]{4}_)")


@dataclass(frozen=True)
class Table:
    """A table to be written has the names of its columns, and rows with a cell for each."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def euro_cell(cents: int | None) -> Decimal | None:
    """Give an amount in cents as a cell in euro, which is empty if there is no amount."""
    return None if cents is None else euros(cents)


def write_table(table: Table, path: Path, form: str = "csv") -> None:
    """Write a table in one of the `FORMS`. `excel-de` is CSV as a German Excel expects it."""
    if form not in FORMS:
        raise InputError(f"{form!r} is no form of table: expected one of {', '.join(FORMS)}.")
    if form == "xlsx":
        _write_xlsx(table, Path(path))
    else:
        _write_csv(table, path, german=form == "excel-de")


def _write_csv(table: Table, path: Path, german: bool) -> None:
    encoding = "utf-8-sig" if german else "utf-8"  # Excel takes a CSV file for UTF-8 only if it has a byte-order mark
    with open(path, "w", encoding=encoding, newline="") as file:
        if german:
            writer = csv.writer(file, delimiter=";", lineterminator="\r\n")
        else:
            writer = csv.writer(file, delimiter=",", lineterminator="\n")
        for row in (table.columns, *table.rows):
            writer.writerow(_csv_cells(row, german))


def _csv_cells(row: Sequence[Cell], german: bool) -> list[Cell]:
    """Prepare a row for the CSV writer. Most cells can stay as they are, and sparing them a call halves the time."""
    unchanged_types = _UNCHANGED_TYPES_IN_GERMAN if german else _UNCHANGED_TYPES
    cells = list(row)
    for at, cell in enumerate(row):
        kind = type(cell)
        if kind in unchanged_types or (kind is str and cell[:1] not in _FORMULA_MAY_START):  # type: ignore[index]
            continue
        cells[at] = _csv_text(cell, german)
    return cells


def _csv_text(cell: Cell, german: bool) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if FORMULA_START.match(cell) else cell
    if isinstance(cell, Decimal):
        text = f"{cell:f}"
        return text.replace(".", ",") if german else text
    if german and type(cell) is date:
        return f"{cell:%d.%m.%Y}"
    return str(cell)


def _write_xlsx(table: Table, path: Path) -> None:
    # openpyxl is slow to import, and most runs write no workbook.
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if any(isinstance(cell, str) and len(cell) > MAX_CELL_CHARACTERS for row in table.rows for cell in row):
        raise InputError(f"{path.name}: a cell of xlsx holds {MAX_CELL_CHARACTERS:,} characters. Write CSV instead.")
    book = Workbook(write_only=True)
    title = re.sub(r"[^\w -]", "", path.stem)[:31]  # Excel allows no more
    sheet = book.create_sheet(title or "table")
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{len(table.rows) + 1}"
    for at in range(len(table.columns)):
        sheet.column_dimensions[get_column_letter(at + 1)].width = _column_width(table, at)
    header = _xlsx_cells(sheet, table.columns)
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in table.rows:
        sheet.append(_xlsx_cells(sheet, row))
    book.save(path)


def _column_width(table: Table, at: int) -> int:
    """Fit a column to its header, with the filter's button, and to its first thousand cells."""
    longest = max((len(str(row[at] or "")) for row in table.rows[:1000]), default=0)
    return min(60, max(len(table.columns[at]) + 4, longest + 2))


def _xlsx_cells(sheet: Any, row: Iterable[Cell]) -> list[Any]:
    from openpyxl.cell import WriteOnlyCell

    cells: list[Any] = []
    for value in row:
        if isinstance(value, str) and value:
            cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
            cell.data_type = "s"  # never a formula or an error value
            if FORMULA_START.match(value):
                cell.quotePrefix = True  # nor after the user has edited it
            cells.append(cell)
        elif isinstance(value, Decimal) and value.as_tuple().exponent == -2:
            cell = WriteOnlyCell(sheet, float(value))
            cell.number_format = "#,##0.00"
            cells.append(cell)
        elif value == "":
            cells.append(None)
        else:
            cells.append(value)
    return cells
