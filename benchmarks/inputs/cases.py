"""Writes the scenarios that are measured."""

import csv
import json
import tomllib
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

from benchmarks.demand import PLAN, CsvRow

_KEYS_WITH_PATHS = ("extends", "requests", "contracts", "applicants", "rulebooks", "network", "prices")


def write_rows(path: Path, rows: Iterable[CsvRow]) -> Path:
    """Write a CSV file with every column that any row has, and return its path."""
    rows = list(rows)
    columns = list(dict.fromkeys(column for row in rows for column in row))
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns)
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_keys(folder: Path, keys: Mapping[str, Any]) -> Path:
    """Write a scenario file with these keys, and return its path."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "scenario.toml"
    path.write_text("".join(f"{key} = {_toml(value)}\n" for key, value in keys.items()), encoding="utf-8")
    return path


def write_case(folder: Path, rows: Iterable[CsvRow], **keys: Any) -> Path:
    """Write these requests and a scenario file with the period and the rulebooks of the constructed demand."""
    write_rows(folder / "requests.csv", rows)
    frame = {key: PLAN[key] for key in ("first_day", "last_day", "rulebooks")}
    return write_keys(folder, {"name": folder.name, **frame, "requests": ["requests.csv"], **keys})


def keys_of(scenario: Path) -> dict[str, Any]:
    """Read the keys of a scenario file for a copy in another folder. Unlike `extends`, a copy is allocated afresh."""

    def absolute(value: Any) -> Any:
        if isinstance(value, list):
            return [absolute(each) for each in value]
        path = scenario.parent / value
        # What is no file is the name of something that ships with the product.
        return path.resolve() if path.exists() else value

    keys = tomllib.loads(scenario.read_text(encoding="utf-8"))
    return keys | {key: absolute(keys[key]) for key in _KEYS_WITH_PATHS if key in keys}


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {_toml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Path):
        value = str(value)
    return json.dumps(value, ensure_ascii=False)
