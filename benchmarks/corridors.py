"""Several separate corridors in one scenario: copies of the network and its caps, each with demand of its own."""

import csv
import tomllib
from dataclasses import replace
from pathlib import Path
from typing import Any

from allocator.formats.io.shipped import shipped
from benchmarks.cases import write_case, write_rows
from benchmarks.demand import PLAN, generate

_NAMES_IN = {
    "points": ("code", "name", "aliases"),
    "kilometres": ("line", "point"),
    "lines": ("line",),
    "tunnels": ("line", "name"),
}


def write_corridors(folder: Path, count: int, seed: int, load: float) -> Path:
    """The first copy is the network itself, with the demand of `seed`."""
    suffixes = ["", *(f"_{copy}" for copy in range(1, count))]
    _write_network(folder / "network", suffixes)
    rows = [
        replace(train, id=train.id + suffix, way=[(point + suffix, time) for point, time in train.way]).row()
        for copy, suffix in enumerate(suffixes)
        for train in generate(seed + copy, load)
    ]
    changes = {name: _copied_rules(name, suffixes) for name in PLAN["rulebooks"]}
    return write_case(folder, rows, network=folder / "network", rulebook=changes)


def _write_network(folder: Path, suffixes: list[str]) -> None:
    for table, names in _NAMES_IN.items():
        with shipped("data", "networks", "db", f"{table}.csv").open(encoding="utf-8", newline="") as file:
            rows = list(csv.DictReader(file))
        copies = [
            {key: _renamed(text, suffix) if key in names else text for key, text in row.items()}
            for suffix in suffixes[1:]
            for row in rows
        ]
        write_rows(folder / f"{table}.csv", rows + copies)


def _renamed(names: str, suffix: str) -> str:
    return "|".join(name + suffix for name in names.split("|") if name)


def _copied_rules(name: str, suffixes: list[str]) -> dict[str, Any]:
    book = tomllib.loads(shipped("data", "rulebooks", f"{name}.toml").read_text(encoding="utf-8"))
    sections = {
        section: [
            [point + suffix for point in stretch]
            for suffix in suffixes
            for stretch in (stretches if isinstance(stretches[0], list) else [stretches])
        ]
        for section, stretches in book["sections"].items()
        if section in PLAN["scale"]["copied_sections"]
    }
    caps = {
        cap_id + suffix: cap
        | {"section": [point + suffix for point in cap["section"]]}
        | ({"counted_at": cap["counted_at"] + suffix} if "counted_at" in cap else {})
        for cap_id, cap in book.get("caps", {}).items()
        for suffix in suffixes[1:]
    }
    return {"sections": sections, "caps": caps}
