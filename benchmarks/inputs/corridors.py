"""Several separate corridors in one scenario: copies of the network and its caps, each with demand of its own.

Every name in a copy ends in the copy's suffix, such as `_1`. The original has the empty suffix.
"""

import csv
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from allocator.formats.io.shipped import shipped
from benchmarks.demand import PLAN, ConstructedTrain, CsvRow, TimedPoint, generate
from benchmarks.inputs.cases import write_case, write_rows

_NAME_COLUMNS = {
    "points": ("code", "name", "aliases"),
    "kilometres": ("line", "point"),
    "lines": ("line",),
    "tunnels": ("line", "name"),
}


def write_corridors(folder: Path, count: int, seed: int, load: float) -> Path:
    """Write a scenario of `count` corridors. The first is the network itself, with the demand of `seed`."""
    suffixes = [f"_{copy}" for copy in range(1, count)]
    _write_network(folder / "network", suffixes)
    rows = []
    for copy, suffix in enumerate(["", *suffixes]):
        rows += [_copied_train(train, suffix).row() for train in generate(seed + copy, load)]
    changes = {name: _copied_rules(name, suffixes) for name in PLAN["rulebooks"]}
    return write_case(folder, rows, network=folder / "network", rulebook=changes)


def _copied_train(train: ConstructedTrain, suffix: str) -> ConstructedTrain:
    route = [TimedPoint(point + suffix, minute) for point, minute in train.route]
    return replace(train, id=train.id + suffix, route=route)


def _write_network(folder: Path, suffixes: list[str]) -> None:
    for table, name_columns in _NAME_COLUMNS.items():
        with shipped("data", "networks", "db", f"{table}.csv").open(encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file))
        copies = [_copied_row(row, name_columns, suffix) for suffix in suffixes for row in rows]
        write_rows(folder / f"{table}.csv", rows + copies)


def _copied_row(row: CsvRow, name_columns: tuple[str, ...], suffix: str) -> CsvRow:
    copy = dict(row)
    for column in row.keys() & name_columns:
        copy[column] = "|".join(name + suffix for name in row[column].split("|") if name)
    return copy


def _copied_rules(rulebook: str, suffixes: list[str]) -> dict[str, Any]:
    """Return the changes to a rulebook that extend its sections and caps to the copies."""
    book = tomllib.loads(shipped("data", "rulebooks", f"{rulebook}.toml").read_text(encoding="utf-8"))
    sections = {
        name: _section_with_copies(section, suffixes)
        for name, section in book["sections"].items()
        if name in PLAN["scale"]["copied_sections"]
    }
    caps = {
        name + suffix: _copied_cap(cap, suffix) for name, cap in book.get("caps", {}).items() for suffix in suffixes
    }
    return {"sections": sections, "caps": caps}


def _section_with_copies(section: list[Any], suffixes: list[str]) -> list[list[str]]:
    """A section is one list of points, or a list of such stretches."""
    stretches = section if isinstance(section[0], list) else [section]
    copies = [_copied_points(stretch, suffix) for suffix in suffixes for stretch in stretches]
    return stretches + copies


def _copied_cap(cap: dict[str, Any], suffix: str) -> dict[str, Any]:
    copy = cap | {"section": _copied_points(cap["section"], suffix)}
    if "counted_at" in cap:
        copy["counted_at"] = cap["counted_at"] + suffix
    return copy


def _copied_points(points: list[str], suffix: str) -> list[str]:
    return [point + suffix for point in points]
