"""This module loads a network from its folder: points, and lines by their kilometres or as edges, or both."""

from collections.abc import Iterable
from functools import cache, lru_cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from allocator.domain.errors import InputError
from allocator.domain.network.network import Network
from allocator.domain.network.preferences import Preferences
from allocator.formats.io.findings import Findings
from allocator.formats.io.sheet import Row
from allocator.formats.io.shipped import shipped, shipped_or_own
from allocator.formats.io.size_limits import read_bytes
from allocator.formats.io.table import read_table
from allocator.formats.io.toml_file import read_toml, validated
from allocator.formats.network.columns import LAYOUTS
from allocator.formats.network.lines import read_edges, read_lines, read_tunnels, read_turns
from allocator.formats.network.points import PointCodes, read_points


class LoadedNetwork(NamedTuple):
    """A loaded network comes with a hash of its tables' content, and with the warnings about them."""

    network: Network
    digest: str
    warnings: tuple[str, ...]


def load_network(name_or_folder: str | Path, relative_to: Path | None = None) -> Network:
    """Load a shipped network by its name, or another by the path of its folder."""
    folder = shipped_or_own("networks", str(name_or_folder), relative_to or Path(), "network")
    return read_network(folder).network


def read_network(folder: Path) -> LoadedNetwork:
    """Read the network in a folder. The same files give the same object, with the ways that it has found so far."""
    if not folder.is_dir():
        raise InputError(f"{folder}: expected a network's folder, with points.csv and kilometres.csv or edges.csv.")
    file_hashes = tuple(sha256(read_bytes(path)).digest() for path in _files(folder).values() if path.exists())
    return _read_network(folder, file_hashes)


@lru_cache(maxsize=8)
def _read_network(folder: Path, _file_hashes: tuple[bytes, ...]) -> LoadedNetwork:
    """The hashes serve only as part of the cache's key, so that an edited file is read again."""
    findings = Findings()
    tables = _read_tables(folder, findings)
    findings.raise_errors()

    points = read_points(tables["points"], may_share_names=bool(tables["edges"]))
    codes = PointCodes(points)
    lines = read_lines(tables["kilometres"], tables["lines"], tables["stretches"], codes)
    edges = read_edges(tables["edges"], codes)
    tunnels = read_tunnels(tables["tunnels"], lines, tables["kilometres"])
    # A fault may have left the lines incomplete, and then they do not tell which points are neighbours.
    sound_lines = [] if findings.errors else [*lines.values(), *edges]
    turns = read_turns(tables["turns"], codes, sound_lines)
    findings.raise_errors()

    network = Network(folder.resolve().name, points.values(), lines.values(), tunnels, edges, turns, _preferences())
    digest = _digest(row for rows in tables.values() for row in rows)
    return LoadedNetwork(network, digest, tuple(findings.warnings))


def _files(folder: Path) -> dict[str, Path]:
    """Give the tables to read. A required one is among them even if it is missing, so that reading says so."""
    files = {name: folder / f"{name}.csv" for name in LAYOUTS}
    if not files["points"].exists() and (folder / "nodes.csv").exists():
        files["points"] = folder / "nodes.csv"
    required = ("points", "edges" if files["edges"].exists() else "kilometres")
    return {name: path for name, path in files.items() if name in required or path.exists()}


def _read_tables(folder: Path, findings: Findings) -> dict[str, list[Row]]:
    """Give the rows of each table. One that the folder lacks has none."""
    tables: dict[str, list[Row]] = {name: [] for name in LAYOUTS}
    for name, path in _files(folder).items():
        with findings.collecting():
            for row in read_table(path, LAYOUTS[name], findings):
                _check_required_cells(row)
                tables[name].append(row)
    return tables


def _check_required_cells(row: Row) -> None:
    for column in row.sheet.layout.required:
        if column not in row.cells:
            row.error(column, "expected a value")


@cache
def _preferences() -> Preferences:
    path = shipped("data", "routing.toml")
    return validated(Preferences, read_toml(path, Findings()), str(path))


def _digest(rows: Iterable[Row]) -> str:
    """Hash the rows, alike whatever the order of rows and columns."""
    texts = sorted(repr(sorted(row.cells.items())) for row in rows)
    return sha256("\n".join(texts).encode()).hexdigest()
