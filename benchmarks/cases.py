"""Writes the scenarios that are measured."""

import csv
import json
import tomllib
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from benchmarks.demand import PLAN, Row

_KEYS_WITH_PATHS = ("extends", "requests", "contracts", "applicants", "rulebooks", "network", "prices")


def write_rows(path: Path, rows: Iterable[Row]) -> Path:
    rows = list(rows)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_keys(folder: Path, keys: Mapping[str, Any]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "scenario.toml"
    path.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in keys.items()), encoding="utf-8")
    return path


def write_case(folder: Path, rows: Iterable[Row], **keys: Any) -> Path:
    """With the period and the rulebooks of the generated demand."""
    write_rows(folder / "requests.csv", rows)
    frame = {key: PLAN[key] for key in ("first_day", "last_day", "rulebooks")}
    return write_keys(folder, {"name": folder.name, **frame, "requests": ["requests.csv"], **keys})


def keys_of(scenario: Path) -> dict[str, Any]:
    """Of a scenario file, for a copy in another folder. Unlike `extends`, a copy is allocated afresh."""

    def absolute(value: Any) -> Any:
        if isinstance(value, list):
            return [absolute(each) for each in value]
        return (scenario.parent / value).resolve() if (scenario.parent / value).exists() else value

    keys = tomllib.loads(scenario.read_text(encoding="utf-8"))
    return keys | {key: absolute(keys[key]) for key in _KEYS_WITH_PATHS if key in keys}


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(str(value) if isinstance(value, Path) else value, ensure_ascii=False)
