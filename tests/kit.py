"""Small scenarios for tests."""

import csv
import json
import tempfile
from datetime import date
from pathlib import Path

from allocator.formats.scenario.loading import load_scenario

SHARED = Path(__file__).resolve().parent.parent.parent / "shared"
DEFAULTS = {
    "name": "test",
    "first_day": date(2026, 7, 10),
    "last_day": date(2026, 12, 11),
    "rulebooks": ["rhine-2026", "erfurt-tunnels"],
}


def toml_value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{json.dumps(key)} = {toml_value(entry)}" for key, entry in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, date):
        return value.isoformat()
    return json.dumps(str(value) if isinstance(value, Path) else value, ensure_ascii=False)


def write_rows(path, rows):
    """A CSV file with every key of the rows as a column."""
    columns = list(dict.fromkeys(key for row in rows for key in row)) or ["id", "type", "route"]
    with open(path, "w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns, lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return path


def write_scenario(folder, requests, toml="", **keys):
    """Write scenario.toml and requests.csv. `keys` replace the defaults, None leaves one out, `toml` is appended."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    write_rows(folder / "requests.csv", requests)
    keys = DEFAULTS | {"requests": ["requests.csv"]} | keys
    lines = [f"{key} = {toml_value(value)}" for key, value in keys.items() if value is not None]
    path = folder / "scenario.toml"
    path.write_text("\n".join([*lines, toml, ""]), encoding="utf-8")
    return path


def scenario_of(requests, toml="", **keys):
    with tempfile.TemporaryDirectory() as folder:
        return load_scenario(write_scenario(folder, requests, toml, **keys))
