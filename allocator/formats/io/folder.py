"""This module writes a folder of results, which changes all at once or not at all."""

import hashlib
import json
import os
import shutil
import signal
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from allocator.domain.errors import InputError

MANIFEST = ".allocator-files.json"
"""This file lists the name and hash of each file of the last run. No other file is ever deleted."""

_STAGING = ".allocator-staging-"
_ABANDONED_AFTER_S = 24 * 3600


def check_folder(folder: Path, names: Iterable[str], inputs: Iterable[str]) -> None:
    """Refuse a folder that cannot take files of these names. Call this before a long search, not only after."""
    with _as_input_error(folder):
        TemporaryDirectory(prefix=_STAGING, dir=_nearest_folder(folder)).cleanup()  # raises if writing is not allowed
        input_files = _identities(inputs)
        problems = []
        for name in names:
            target = folder / name
            _nearest_folder(target.parent)  # raises if a file is in the way
            if target.is_dir():
                problems.append(f"{target}: this is a folder, but a result file needs its name.")
            elif _identities([target]) & input_files:
                problems.append(f"{target}: the scenario reads this file, so no result may replace it.")
    if problems:
        raise InputError(f"{problem} Choose another folder for the results." for problem in problems)


@contextmanager
def replacing(folder: Path, inputs: Iterable[str]) -> Iterator[Path]:
    """Give an empty folder to fill. If that succeeds, its files take the place of the last run's in `folder`."""
    inputs = tuple(inputs)
    check_folder(folder, (), inputs)
    with _as_input_error(folder):
        folder.mkdir(parents=True, exist_ok=True)
        _remove_abandoned_staging(folder)
        with TemporaryDirectory(prefix=_STAGING, dir=folder, ignore_cleanup_errors=True) as staging:
            new = Path(staging, "new")
            new.mkdir()
            yield new
            _swap_in(new, folder, Path(staging, "old"), inputs)


def _swap_in(new: Path, folder: Path, old: Path, inputs: tuple[str, ...]) -> None:
    """Move the last run's files from `folder` to `old`, and those in `new` to `folder`."""
    files = sorted(path for path in new.rglob("*") if path.is_file())
    hashes = {path.relative_to(new).as_posix(): _hash(path) for path in files}
    check_folder(folder, hashes, inputs)
    (new / MANIFEST).write_text(json.dumps(hashes, indent=1), encoding="utf-8")

    stale = [name for name in _untouched_results(folder, inputs) if name not in hashes]
    moves_out = [(folder / name, old / name) for name in (*stale, *hashes, MANIFEST) if os.path.lexists(folder / name)]
    moves_in = [(new / name, folder / name) for name in (MANIFEST, *hashes)]
    with _uninterrupted():
        _move_all(moves_out + moves_in)
        _remove_emptied_folders(folder, stale)


def _nearest_folder(folder: Path) -> Path:
    """Give the folder itself or, if it is yet to be made, the nearest one above it that exists."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest}: this is a file, but the results need a folder of that name.")
    return nearest


@contextmanager
def _as_input_error(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: the results cannot be written here: {error.strerror or error}.") from error


def _identities(paths: Iterable[str | Path]) -> set[tuple[int, int]]:
    """Identify the files that exist by device and inode, which are the same under any of their names."""
    found = (os.stat(path) for path in paths if os.path.exists(path))
    return {(status.st_dev, status.st_ino) for status in found}


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _untouched_results(folder: Path, inputs: Iterable[str]) -> list[str]:
    """List the last run's files. One that has been edited since, or is now an input, has become the user's."""
    try:
        listed = dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return []
    root = folder.resolve()
    input_files = _identities(inputs)

    def is_untouched(name: str) -> bool:
        path = root / name
        is_inside = os.path.isfile(path) and path.resolve() == path and not Path(name).is_absolute()
        if not is_inside or _identities([path]) & input_files:
            return False
        return _hash(path) == listed[name]

    return [name for name in listed if isinstance(name, str) and is_untouched(name)]


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make all moves, or undo them if one fails, as it does on Windows while a file is open in Excel."""
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, target)
            done.append((source, target))
    except OSError:
        for source, target in reversed(done):
            os.replace(target, source)
        raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and requests to terminate. Only the main thread ever sees them."""
    caught: list[int] = []
    handlers = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, signal.SIGTERM):
            if signal.getsignal(number) is not None:  # a handler set outside Python could not be put back
                handlers[number] = signal.signal(number, lambda received, _: caught.append(received))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])


def _remove_emptied_folders(folder: Path, removed: list[str]) -> None:
    parents = {parent for name in removed for parent in Path(name).parents[:-1]}
    for parent in sorted(parents, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()


def _remove_abandoned_staging(folder: Path) -> None:
    """Remove what a killed run left behind. A recent folder may belong to a run that is still writing."""
    for path in folder.glob(f"{_STAGING}*"):
        if time.time() - path.lstat().st_mtime > _ABANDONED_AFTER_S:
            shutil.rmtree(path, ignore_errors=True)
