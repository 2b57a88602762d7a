"""The rows of an xlsx workbook, as text."""

import re
import unicodedata
import warnings
from datetime import datetime, time
from pathlib import Path
from typing import Any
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
    import openpyxl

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
            was_garbled |= texts[at] != text
    if was_garbled:
        findings.warn(f"{path}: {REPAIRED}")


def _merges(sheet: Any) -> list[Merge]:
    """openpyxl gives the ranges only outside its read-only mode, where it makes an object for each of their cells."""
    from openpyxl.utils import range_boundaries

    references: dict[bytes, None] = {}
    with sheet._get_source() as part:
        tail = b""
        while chunk := part.read(MB):
            if b"mergeCell" in tail + chunk:
                references |= dict.fromkeys(_MERGE.findall(tail + chunk))
            tail = chunk[-1000:]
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
        rows = 0
        with archive.open(name) as part:
            tail = b""
            while name.endswith((".xml", ".rels")) and (chunk := part.read(MB)):
                if b"<!DOCTYPE" in tail + chunk:
                    raise InputError(f"{path}: declares XML entities, which no workbook needs. They are never read.")
                rows += chunk.count(b"</row>")
                if rows > MAX_ROWS + 1:
                    raise InputError(f"{path}: has more than the limit of {MAX_ROWS:,} rows.")
                if b"</f>" in chunk and (formula := _NO_RESULT.search(tail + chunk)):
                    raise InputError(
                        f"{path}, cell {formula[1].decode()}: a formula has no stored result. "
                        "Open the workbook in a spreadsheet program and save it."
                    )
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
        return str(value.date() if value.time() == time() else value)
    if not isinstance(value, int | float):
        return str(value)
    shown = cell.number_format or ""
    if shown.endswith("%") and '"' not in shown and "\\" not in shown:
        return NumberCell(f"{value * 100:.15g}%")
    # A spreadsheet keeps 15 digits, and shows the number 815 as 0815 under the format 0000.
    return NumberCell(f"{value:.15g}".zfill(len(shown) if set(shown) == {"0"} else 0))
