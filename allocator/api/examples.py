"""The shipped example scenarios."""

import os
import shutil
from pathlib import Path

from allocator.domain.errors import InputError, suggestion
from allocator.formats.shipped import shipped


def copy_example(name: str, folder: Path) -> list[Path]:
    """Gives the files it made. If any of them exists already, it makes none."""
    examples = sorted(path.name for path in shipped("scenarios").iterdir() if path.is_dir())
    if name not in examples:
        raise InputError(f"There is no example {name!r}, only {', '.join(examples)}.{suggestion(name, examples)}")
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, but the example needs a folder.")
    source = shipped("scenarios", name)
    files = sorted(path for path in source.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    copies = {folder / path.relative_to(source): path for path in files}
    if taken := [target for target in copies if os.path.lexists(target)]:
        raise InputError([*(f"{target}: exists already." for target in taken), "Nothing was copied."])
    for target, path in copies.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, target)
    return list(copies)
