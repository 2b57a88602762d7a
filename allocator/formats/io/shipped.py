"""This module finds the files that come with the product, and those that a scenario names."""

import os
from pathlib import Path

from allocator.domain.errors import InputError, suggestion

_PACKAGE = Path(__file__).resolve().parents[2]


def shipped(*parts: str) -> Path:
    """Give a path below `data` or `scenarios`. A wheel holds these inside the package, and a checkout beside it."""
    root = _PACKAGE if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
    return root.joinpath(*parts)


def path_from(folder: Path, written: str) -> Path:
    """Give the path that a file in `folder` means by a text, which may have been written on Windows."""
    return Path(os.path.normpath(folder / written.strip().replace("\\", "/")))


def shipped_or_own(kind: str, written: str, folder: Path, where: str) -> Path:
    """Find what a shipped name, or else a path from `folder`, stands for. `kind` is a folder below `data`."""
    path_by_name = {path.stem: path for path in sorted(shipped("data", kind).iterdir())}
    name = written.strip().lower()
    if name in path_by_name:
        return path_by_name[name]
    own = path_from(folder, written)
    if os.path.exists(own):
        return own
    raise InputError(
        f"{where}: {written!r} is neither one of the shipped {kind} ({', '.join(path_by_name)}) "
        f"nor a path that exists ({own}).{suggestion(written, path_by_name)}"
    )
