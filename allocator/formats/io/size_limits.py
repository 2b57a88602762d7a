"""This module says how large input may be, and opens files within those limits."""

import stat
import zipfile
from pathlib import Path
from typing import BinaryIO

from allocator.domain.errors import InputError, suggestion

MB = 1_000_000
MAX_TABLE_BYTES = 500 * MB
MAX_TOML_BYTES = 5 * MB
MAX_XLSX_UNPACKED_BYTES = 500 * MB
MAX_UNPACKED_BYTES = 4000 * MB
MAX_ZIP_MEMBERS = 10_000
MAX_PACKING_RATIO = 200  # tables pack to a tenth or twentieth
MAX_ROWS = 1_000_000
MAX_COLUMNS = 200
MAX_CELL_CHARACTERS = 32_767  # what a cell of Excel holds
MAX_PERIOD_DAYS = 1830
MAX_ROUTE_POINTS = 500
MAX_ROUTE_DAYS = 7
MAX_DEPTH = 20  # of `extends`, and of `include`
MAX_SWEEP_POINTS = 10_000
MAX_SHIFT_MIN = 720
MAX_FEE_EUR = 1_000_000_000
MAX_PROBLEMS = 1000
FIRST_YEAR = 1900
LAST_YEAR = 2199

_ENCRYPTED = 1  # among the flag bits of a zip member


def check_size(path: Path, limit: int) -> None:
    """Refuse anything but an existing, ordinary file of at most `limit` bytes."""
    try:
        status = path.stat()
    except FileNotFoundError:
        siblings = [other.name for other in path.parent.glob("*")]
        raise InputError(f"{path}: there is no such file.{suggestion(path.name, siblings)}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({error}).") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{path}: expected a file, but this is a folder, pipe or device.")
    if status.st_size > limit:
        raise InputError(f"{path}: has {status.st_size / MB:,.0f} MB, and the limit is {limit // MB:,} MB.")


def opened(path: Path, limit: int = MAX_TABLE_BYTES) -> BinaryIO:
    """Open a file of at most `limit` bytes for reading, or raise InputError."""
    check_size(path, limit)
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def read_bytes(path: Path, limit: int = MAX_TABLE_BYTES) -> bytes:
    """Read a whole file of at most `limit` bytes, or raise InputError."""
    with opened(path, limit) as file:
        return file.read()


def open_zip(path: Path, limit: int = MAX_UNPACKED_BYTES) -> zipfile.ZipFile:
    """Open a zip archive that unpacks to at most `limit` bytes, or raise InputError.

    The sizes that an archive declares can be trusted, since `zipfile` never unpacks a member beyond them.
    """
    check_size(path, MAX_TABLE_BYTES)
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"{path}: is damaged, or is no zip or xlsx file ({error}).") from None
    if fault := _why_refused(archive.infolist(), limit):
        archive.close()
        raise InputError(f"{path}: {fault}.")
    return archive


def _why_refused(members: list[zipfile.ZipInfo], limit: int) -> str:
    unpacked = sum(member.file_size for member in members)
    if len(members) > MAX_ZIP_MEMBERS:
        return f"holds {len(members):,} files, and the limit is {MAX_ZIP_MEMBERS:,}"
    if unpacked > limit:
        return f"unpacks to {unpacked / MB:,.0f} MB, and the limit is {limit // MB:,} MB"
    if unpacked > max(20 * MB, MAX_PACKING_RATIO * sum(member.compress_size for member in members)):
        return f"unpacks to {unpacked / MB:,.0f} MB, and the limit is {MAX_PACKING_RATIO} times its packed size"
    if any(member.flag_bits & _ENCRYPTED for member in members):
        return "is protected by a password. Save it without one"
    return ""
