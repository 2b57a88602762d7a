"""The rows of a CSV file, whatever separates its cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from allocator.domain.errors import InputError
from allocator.formats.limits import MAX_CELL_CHARACTERS, MAX_COLUMNS, MAX_ROWS

_SEPARATORS = ",;\t|"
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_MAX_LINE_CHARACTERS = 1_000_000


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
        for match in re.finditer(r"[^\n]*\n|[^\n]+", self.text):
            if match.end() - match.start() > _MAX_LINE_CHARACTERS:
                raise InputError(f"{self.path}: a line has more than the limit of {_MAX_LINE_CHARACTERS:,} characters.")
            yield match[0]


def csv_readings(path: Path, text: str) -> list[CsvRows]:
    """The file under each separator that it may have."""
    if text.count("\n") > MAX_ROWS + 1:
        raise InputError(f"{path}: has more than the limit of {MAX_ROWS:,} rows.")
    declared = _SEP_LINE.match(text)
    return [
        CsvRows(path, text, mark) for mark in (declared[1] if declared and declared[1] not in '" ' else _SEPARATORS)
    ]
