"""The rows of a CSV file, whatever separates its cells."""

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
    """Each row with its number as a spreadsheet shows it. Can be gone through more than once."""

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
        text, mark = self.text, re.escape(self.separator)
        if re.search(rf'" +(?:{mark}|\n|$)', text):  # the csv module refuses blanks after a closing quotation mark
            text = re.sub(rf'(?m)(?:^|(?<={mark})) *+("[^"]*+(?:""[^"]*+)*+") *+(?={mark}|$)', r"\1", text)
        return (match[0] for match in re.finditer(r"[^\n]*+\n|[^\n]+", text))


def csv_readings(path: Path, findings: Findings) -> list[CsvRows]:
    """The file under each separator that it may have."""
    _check_lines(path)
    text = decode(read_bytes(path), path, findings)
    declared = _SEP_LINE.match(text)
    return [
        CsvRows(path, text, mark) for mark in (declared[1] if declared and declared[1] not in '" ' else _SEPARATORS)
    ]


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
