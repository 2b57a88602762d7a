"""The tables of a GTFS feed, in a folder or a zip, read row by row."""

import csv
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import IO

from allocator.domain.errors import InputError
from allocator.formats.io.size_limits import MAX_UNPACKED_BYTES, open_zip
from allocator.importers import reading
from allocator.importers.reading import check_count

_MAIN_TABLE = "stop_times.txt"
_UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError, RuntimeError)

_Openers = dict[PurePosixPath, Callable[[], IO[bytes]]]
NumberedRows = Iterator[tuple[int, list[str]]]
"""The number of each row in its file, and the cells that were asked for."""


class Feed:
    """An open GTFS feed. `table in feed` tells whether it has a table, such as "stops.txt"."""

    def __init__(self, source: Path, openers: _Openers) -> None:
        self.source = source
        self._folder = _folder_of_feed(source, openers)
        self._openers = {path.name.lower(): opener for path, opener in openers.items() if path.parent == self._folder}

    def __contains__(self, table: str) -> bool:
        return table in self._openers

    def where(self, table: str, row: int | None = None) -> str:
        """Name a table, or one of its rows, for a message."""
        path = self.source / self._folder / table
        return f"{path}, row {row}" if row else str(path)

    def rows(self, table: str, needed: Sequence[str], optional: Sequence[str] = ()) -> NumberedRows:
        """Yield each row's number and its cells of these columns. An absent table has no rows."""
        if table not in self:
            return
        row = 0
        try:
            with self._openers[table]() as binary:
                lines = _Lines(binary, self.where(table))
                reader = csv.reader(lines, skipinitialspace=True)
                header = [name.strip().lower() for name in next(reader, ())]
                self._check_header(table, header, needed)
                # Each row is padded to end in an empty cell, from which the absent columns are read.
                indices = [header.index(name) if name in header else -1 for name in (*needed, *optional)]
                pick_cells = itemgetter(*indices)
                for row, cells in enumerate(reader, 2):
                    lines.characters_in_row = 0
                    if any(cells):
                        cells += [""] * max(1, len(header) + 1 - len(cells))
                        yield row, [cell.strip() for cell in pick_cells(cells)]
        except csv.Error as error:
            raise InputError(f"{self.where(table, row + 1)}: expected comma-separated text ({error}).") from None
        except _UNPACKING_ERRORS as error:
            raise InputError(f"{self.where(table)}: cannot be unpacked ({error}).") from None

    def limited_rows(self, table: str, needed: Sequence[str], optional: Sequence[str]) -> NumberedRows:
        """Yield the same as `rows`, for a table that is kept whole in memory and so has a limit on its length."""
        path = self.source / table
        for row, cells in self.rows(table, needed, optional):
            check_count(row - 1, reading.MAX_RECORDS, "rows", path)
            yield row, cells

    def _check_header(self, table: str, header: list[str], needed: Sequence[str]) -> None:
        missing = [name for name in needed if name not in header]
        if header and missing:
            raise InputError(f"{self.where(table, 1)}: expected the column {name}." for name in missing)


def _folder_of_feed(source: Path, files: Iterable[PurePosixPath]) -> PurePosixPath:
    """Find the folder with the tables: the top one, or else the only one that holds a feed."""
    with_feed = {path.parent for path in files if path.name.lower() == _MAIN_TABLE}
    folders = sorted(with_feed, key=lambda folder: folder.parts)
    if not folders:
        raise InputError(f"{source}: found no {_MAIN_TABLE}; expected a GTFS feed, as a folder or a zip.")
    is_top_folder = not folders[0].parts
    if len(folders) > 1 and not is_top_folder:
        raise InputError(f"{source}: holds several feeds ({folders[0]}, {folders[1]}); import one at a time.")
    return folders[0]


class _Lines:
    """Lines in UTF-8 as GTFS demands, or in Windows-1252 as older feeds have them."""

    def __init__(self, binary: IO[bytes], where: str) -> None:
        self._text = io.TextIOWrapper(binary, "utf-8-sig", "surrogateescape", newline="")
        self._where = where
        self.characters_in_row = 0  # a quoted cell may span lines, so only the caller knows where a row ends

    def __iter__(self) -> Iterator[str]:
        while line := self._text.readline(reading.MAX_PIECE_BYTES + 1):
            self.characters_in_row += len(line)
            check_count(self.characters_in_row, reading.MAX_PIECE_BYTES, "characters in one row", self._where)
            try:
                line.encode()  # fails on the surrogates that stand for bytes which were not UTF-8
            except UnicodeEncodeError:
                line = line.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
            yield line


@contextmanager
def open_feed(source: Path) -> Iterator[Feed]:
    """Open the feed in a folder or a zip. Its tables may also lie in a folder within."""
    openers: _Openers = {}
    if source.is_dir():
        paths = [*source.glob("*"), *source.glob("*/*")]
        files = [path for path in paths if _is_table(path.name) and path.is_file()]
        check_count(sum(path.stat().st_size for path in files), MAX_UNPACKED_BYTES, "bytes", source)
        for path in files:
            openers[PurePosixPath(path.relative_to(source).as_posix())] = partial(_open, path)
        yield Feed(source, openers)
    else:
        with open_zip(source) as archive:
            for name in filter(_is_table, archive.namelist()):
                openers[PurePosixPath(name.replace("\\", "/"))] = partial(archive.open, name)
            yield Feed(source, openers)


def _open(path: Path) -> IO[bytes]:
    return path.open("rb")


def _is_table(name: str) -> bool:
    return name.lower().endswith(".txt")
