"""The shipped example scenarios."""

import os
import shutil
from pathlib import Path

from allocator.domain.errors import InputError, suggestion
from allocator.formats.io.shipped import shipped

_FORM = ".xlsx.toml"  # describes a workbook, which is made afresh so that its lists follow the rules


def copy_example(name: str, folder: Path) -> list[Path]:
    """Copy a shipped example into a folder, and give the files. If any of them exists already, none is made."""
    examples = sorted(path.name for path in shipped("scenarios").iterdir() if path.is_dir())
    if name not in examples:
        raise InputError(f"There is no example {name!r}, only {', '.join(examples)}.{suggestion(name, examples)}")
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, but the example needs a folder.")
    source = shipped("scenarios", name)
    files = sorted(path for path in source.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    copies = {_target(folder / path.relative_to(source)): path for path in files}
    if taken := [target for target in copies if os.path.lexists(target)]:
        raise InputError([*(f"{target}: exists already." for target in taken), "Nothing was copied."])
    for target, path in copies.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        if path.name.endswith(_FORM):
            _make_form(path, target)
        else:
            shutil.copyfile(path, target)
    return list(copies)


def _target(path: Path) -> Path:
    return path.with_suffix("") if path.name.endswith(_FORM) else path


def _make_form(description: Path, target: Path) -> None:
    # These take long to import, and the other examples need none of them.
    from allocator.formats.io.findings import Findings
    from allocator.formats.requests.blank_form import write_form
    from allocator.formats.rulebooks.loading import load_rules
    from allocator.formats.scenario.layers import read_layers

    findings = Findings()
    rules = load_rules(read_layers(description.with_name("scenario.toml"), {}, findings), findings)
    write_form(description, rules, target)
