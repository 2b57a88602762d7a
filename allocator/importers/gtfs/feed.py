"""The tables of a GTFS feed, in a folder or a zip, read row by row."""

import csv
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import IO

from allocator.domain.errors import InputError
from allocator.formats.io.size_limits import MAX_UNPACKED_BYTES, open_zip
from allocator.importers import reading
from allocator.importers.reading import within

_MAIN_TABLE = "stop_times.txt"
_UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, RuntimeError)


class Feed:
    def __init__(self, source: Path, openers: dict[PurePosixPath, Callable[[], IO[bytes]]]) -> None:
        folders = sorted({path.parent for path in openers if path.name.lower() == _MAIN_TABLE}, key=lambda p: p.parts)
        if not folders:
            raise InputError(f"{source}: found no {_MAIN_TABLE}; expected a GTFS feed, as a folder or a zip.")
        if len(folders) > 1 and folders[0].parts:
            raise InputError(f"{source}: holds several feeds ({folders[0]}, {folders[1]}); import one at a time.")
        self.source = source
        self._folder = folders[0]
        self._openers = {path.name.lower(): opener for path, opener in openers.items() if path.parent == folders[0]}

    def __contains__(self, table: str) -> bool:
        return table in self._openers

    def where(self, table: str, row: int | None = None) -> str:
        return f"{self.source / self._folder / table}" + (f", row {row}" if row else "")

    def rows(self, table: str, needed: Sequence[str], optional: Sequence[str] = ()) -> Iterator[tuple[int, list[str]]]:
        """Each row's number and its cells of these columns. An absent table has no rows."""
        if table not in self:
            return
        row = 0
        try:
            with self._openers[table]() as binary:
                lines = _Lines(binary, self.where(table))
                reader = csv.reader(lines, skipinitialspace=True)
                header = [name.strip().lower() for name in next(reader, ())]
                missing = [name for name in needed if name not in header]
                if missing and header:
                    raise InputError(f"{self.where(table, 1)}: expected the column {name}." for name in missing)
                # An absent column is read from an empty cell behind the last.
                pick = itemgetter(*(header.index(name) if name in header else -1 for name in (*needed, *optional)))
                for row, cells in enumerate(reader, 2):
                    lines.in_row = 0
                    if any(cells):
                        cells += [""] * max(1, len(header) + 1 - len(cells))
                        yield row, [cell.strip() for cell in pick(cells)]
        except csv.Error as error:
            raise InputError(f"{self.where(table, row + 1)}: expected comma-separated text ({error}).") from None
        except _UNPACKING_ERRORS as error:
            raise InputError(f"{self.where(table)}: cannot be unpacked ({error}).") from None


class _Lines:
    """Lines in UTF-8 as GTFS demands, or in Windows-1252 as older feeds have them."""

    def __init__(self, binary: IO[bytes], where: str) -> None:
        self._text = io.TextIOWrapper(binary, "utf-8-sig", "surrogateescape", newline="")
        self._where = where
        self.in_row = 0

    def __iter__(self) -> Iterator[str]:
        while line := self._text.readline(reading.MAX_PIECE_BYTES + 1):
            self.in_row += len(line)
            within(self.in_row, reading.MAX_PIECE_BYTES, "characters in one row", self._where)
            try:
                line.encode()
            except UnicodeEncodeError:
                line = line.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
            yield line


@contextmanager
def open_feed(source: Path) -> Iterator[Feed]:
    if source.is_dir():
        files = [path for pattern in ("*", "*/*") for path in source.glob(pattern) if _is_table(path.name)]
        files = [path for path in files if path.is_file()]
        within(sum(path.stat().st_size for path in files), MAX_UNPACKED_BYTES, "bytes", source)
        yield Feed(source, {PurePosixPath(p.relative_to(source).as_posix()): partial(_open, p) for p in files})
    else:
        with open_zip(source) as archive:
            names = filter(_is_table, archive.namelist())
            yield Feed(source, {PurePosixPath(n.replace("\\", "/")): partial(archive.open, n) for n in names})


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _is_table(name: str) -> bool:
    return name.lower().endswith(".txt")
