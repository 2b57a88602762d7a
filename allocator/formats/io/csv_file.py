"""This module gives the rows of a CSV file, whatever separates its cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from allocator.domain.errors import InputError
from allocator.formats.io.findings import Findings
from allocator.formats.io.size_limits import MAX_CELL_CHARACTERS, MAX_COLUMNS, MAX_ROWS, MB, opened, read_bytes
from allocator.formats.io.text import decode

_SEPARATORS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)


@dataclass(frozen=True)
class CsvRows:
    """These are a file's rows under one separator, numbered as in a spreadsheet. Each pass parses them anew."""

    path: Path
    text: str
    separator: str

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        number = 0
        try:
            reader = csv.reader(self._lines(), delimiter=self.separator, skipinitialspace=True, strict=True)
            for number, cells in enumerate(reader, 1):
                if any(cells[MAX_COLUMNS:]):
                    raise InputError(f"{self.path}, row {number}: has more than the limit of {MAX_COLUMNS} columns.")
                yield number, cells[:MAX_COLUMNS]
        except csv.Error:
            raise InputError(
                f"{self.path}, row {number + 1}: a quotation mark is not closed at the end of its cell, "
                f"or a cell has more than the limit of {MAX_CELL_CHARACTERS:,} characters."
            ) from None

    def _lines(self) -> Iterator[str]:
        """Give the lines one by one, since a list of them would double the memory that a large file takes."""
        text = _without_blanks_around_quotes(self.text, self.separator)
        return (match[0] for match in re.finditer(r"[^\n]*+\n|[^\n]+", text))


def _without_blanks_around_quotes(text: str, separator: str) -> str:
    """The csv module refuses blanks after a closing quotation mark."""
    mark = re.escape(separator)
    if not re.search(rf'" +(?:{mark}|\n|$)', text):  # far quicker than the substitution, which few files need
        return text
    cell_start = f"(?:^|(?<={mark}))"
    quoted_cell = '"[^"]*+(?:""[^"]*+)*+"'
    cell_end = f"(?={mark}|$)"
    return re.sub(f"{cell_start} *+({quoted_cell}) *+{cell_end}", r"\1", text, flags=re.MULTILINE)


def csv_readings(path: Path, findings: Findings) -> list[CsvRows]:
    """Give the rows of a file under each separator that it may have. A first line `sep=;` leaves only one."""
    _check_lines(path)
    text = decode(read_bytes(path), path, findings)
    declared = _SEP_LINE.match(text)
    if declared and declared[1] not in '" ':
        return [CsvRows(path, text, declared[1])]
    return [CsvRows(path, text, separator) for separator in _SEPARATORS]


def _check_lines(path: Path) -> None:
    """Refuse a file that is too long or too wide before it fills the memory."""
    lines = 0
    with opened(path) as file:
        while chunk := file.read(MB):
            breaks = chunk.count(b"\n") or chunk.count(b"\r")
            lines += breaks
            if lines > MAX_ROWS + 1:
                raise InputError(f"{path}: has more than the limit of {MAX_ROWS:,} rows.")
            if len(chunk) == MB and not breaks:
                raise InputError(f"{path}: has a line that is longer than the limit of 1 MB.")
