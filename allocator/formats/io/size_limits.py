"""How large input may be, and opening files within those limits."""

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
FIRST_YEAR, LAST_YEAR = 1900, 2199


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
    check_size(path, limit)
    try:
        return path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def read_bytes(path: Path, limit: int = MAX_TABLE_BYTES) -> bytes:
    with opened(path, limit) as file:
        return file.read()


def open_zip(path: Path, limit: int = MAX_UNPACKED_BYTES) -> zipfile.ZipFile:
    """The sizes that an archive declares can be trusted, since `zipfile` never unpacks a member beyond them."""
    check_size(path, MAX_TABLE_BYTES)
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError) as error:
        raise InputError(f"{path}: is damaged, or is no zip or xlsx file ({error}).") from None
    if fault := _excess(archive.infolist(), limit):
        archive.close()
        raise InputError(f"{path}: {fault}.")
    return archive


def _excess(members: list[zipfile.ZipInfo], limit: int) -> str:
    unpacked = sum(member.file_size for member in members)
    if len(members) > MAX_ZIP_MEMBERS:
        return f"holds {len(members):,} files, and the limit is {MAX_ZIP_MEMBERS:,}"
    if unpacked > limit:
        return f"unpacks to {unpacked / MB:,.0f} MB, and the limit is {limit // MB:,} MB"
    if unpacked > max(20 * MB, MAX_PACKING_RATIO * sum(member.compress_size for member in members)):
        return f"unpacks to {unpacked / MB:,.0f} MB, and the limit is {MAX_PACKING_RATIO} times its packed size"
    if any(member.flag_bits & 1 for member in members):
        return "is protected by a password. Save it without one"
    return ""
