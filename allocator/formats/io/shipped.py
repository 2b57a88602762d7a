"""Where the files that come with the product lie."""

import os
from pathlib import Path

from allocator.domain.errors import InputError, suggestion

_PACKAGE = Path(__file__).resolve().parents[2]


def shipped(*parts: str) -> Path:
    """A path below `data` or `scenarios`. A wheel holds these inside the package, and a checkout beside it."""
    root = _PACKAGE if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
    return root.joinpath(*parts)


def path_from(folder: Path, written: str) -> Path:
    """A path as a file in `folder` writes it, perhaps on Windows."""
    return Path(os.path.normpath(folder / written.strip().replace("\\", "/")))


def shipped_or_own(kind: str, written: str, folder: Path, where: str) -> Path:
    """What a shipped name or a path stands for. `kind` is `rulebooks`, `networks` or `prices`."""
    names = {path.stem: path for path in sorted(shipped("data", kind).iterdir())}
    own = path_from(folder, written)
    found = names.get(written.strip().lower()) or (own if os.path.exists(own) else None)
    if found is None:
        raise InputError(
            f"{where}: {written!r} is neither one of the shipped {kind} ({', '.join(names)}) "
            f"nor a path that exists ({own}).{suggestion(written, names)}"
        )
    return found
