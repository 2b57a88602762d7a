"""This module gives the rows of an xlsx workbook, as text."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from datetime import datetime, time
from pathlib import Path
from typing import IO, Any
from zipfile import ZipFile

from allocator.domain.errors import InputError
from allocator.formats.io.cells import NumberCell
from allocator.formats.io.findings import Findings, quoted
from allocator.formats.io.garbled import REPAIRED, repaired
from allocator.formats.io.merged_cells import Merge, Rows, Worksheet
from allocator.formats.io.size_limits import MAX_COLUMNS, MAX_ROWS, MAX_XLSX_UNPACKED_BYTES, MB, open_zip

_ESCAPED = re.compile(r"_x(00[01][0-9A-F]|005F|FFF[EF])_")
_MERGE = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z0-9$]+:[A-Z0-9$]+)["']""")
_NO_RESULT = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')


def read_sheets(path: Path, findings: Findings) -> dict[str, Worksheet]:
    """Give the visible sheets by their titles."""
    import openpyxl  # slow to import, and a CSV file does not need it

    try:
        with open_zip(path, MAX_XLSX_UNPACKED_BYTES) as archive:
            _inspect(archive, path)
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            sheets = {sheet.title: Worksheet(_rows(sheet, path), _merges(sheet)) for sheet in visible}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part makes its parsers raise
        raise InputError(f"{path}: is damaged, or is no xlsx workbook ({quoted(error)}).") from None
    _repair([row for sheet in sheets.values() for row in sheet], path, findings)
    return sheets


def _repair(rows: Rows, path: Path, findings: Findings) -> None:
    was_garbled = False
    for number, texts in rows:
        for at, text in enumerate(texts):
            try:
                texts[at] = repaired(text)
            except ValueError as error:
                raise InputError(f"{path}, row {number}: {error}.") from None
            if texts[at] != text:
                was_garbled = True
    if was_garbled:
        findings.warn(f"{path}: {REPAIRED}")


def _merges(sheet: Any) -> list[Merge]:
    """openpyxl gives the ranges only outside its read-only mode, where it makes an object for each of their cells."""
    from openpyxl.utils import range_boundaries

    references: dict[bytes, None] = {}
    with sheet._get_source() as part:
        for _, with_overlap in _chunks(part):
            if b"mergeCell" in with_overlap:  # far quicker than the pattern
                references |= dict.fromkeys(_MERGE.findall(with_overlap))
    merges = []
    for reference in references:
        left, top, right, bottom = range_boundaries(reference.decode())
        # A range such as A:C or 1:2 leaves the other direction open.
        columns = range((left or 1) - 1, min(right or MAX_COLUMNS, MAX_COLUMNS))
        merges.append(Merge(top or 1, bottom or MAX_ROWS, columns))
    return merges


def _inspect(archive: ZipFile, path: Path) -> None:
    """Find in the raw parts what openpyxl would hide, or would find only after minutes."""
    if "[Content_Types].xml" not in archive.namelist():
        raise InputError(f"{path}: is a zip archive or an OpenDocument file. Give an xlsx workbook or a CSV file.")
    for name in archive.namelist():
        with archive.open(name) as part:
            if name.endswith((".xml", ".rels")):
                _inspect_xml(part, path)


def _inspect_xml(part: IO[bytes], path: Path) -> None:
    rows = 0
    for chunk, with_overlap in _chunks(part):
        if b"<!DOCTYPE" in with_overlap:
            raise InputError(f"{path}: declares XML entities, which no workbook needs. They are never read.")
        rows += chunk.count(b"</row>")
        if rows > MAX_ROWS + 1:
            raise InputError(f"{path}: has more than the limit of {MAX_ROWS:,} rows.")
        if b"</f>" in chunk and (formula := _NO_RESULT.search(with_overlap)):
            raise InputError(
                f"{path}, cell {formula[1].decode()}: a formula has no stored result. "
                "Open the workbook in a spreadsheet program and save it."
            )


def _chunks(part: IO[bytes]) -> Iterator[tuple[bytes, bytes]]:
    """Give each megabyte alone, and with the end of the one before it, so that a tag cut in two is found."""
    tail = b""
    while chunk := part.read(MB):
        yield chunk, tail + chunk
        tail = chunk[-1000:]


def _rows(sheet: Any, path: Path) -> Rows:
    sheet.reset_dimensions()  # some programs declare a wrong size
    rows = []
    for number, cells in enumerate(sheet.iter_rows(), 1):
        texts = [_text(cell) for cell in cells[:MAX_COLUMNS]]
        if any(cell.value is not None for cell in cells[MAX_COLUMNS:]):
            raise InputError(f"{path}, row {number}: has more than the limit of {MAX_COLUMNS} columns.")
        if number > MAX_ROWS + 1 and (any(texts) or number > 2 * MAX_ROWS):
            raise InputError(f"{path}: has more than the limit of {MAX_ROWS:,} rows.")
        if any(texts):
            rows.append((number, texts))
    return rows


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str):
        text = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), value)
        return unicodedata.normalize("NFC", text.replace("\r\n", "\n"))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        is_midnight = value.time() == time()
        return str(value.date() if is_midnight else value)
    if isinstance(value, int | float):
        return _number_text(value, cell.number_format or "")
    return str(value)


def _number_text(value: float, number_format: str) -> NumberCell:
    """Write a number with the 15 digits that a spreadsheet keeps, and as a percentage or padded if it is shown so."""
    has_literal_text = '"' in number_format or "\\" in number_format
    if number_format.endswith("%") and not has_literal_text:
        return NumberCell(f"{value * 100:.15g}%")
    text = f"{value:.15g}"
    if set(number_format) == {"0"}:  # the format 0000 shows 815 as 0815
        text = text.zfill(len(number_format))
    return NumberCell(text)
