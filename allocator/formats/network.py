"""A network from its folder of tables: points.csv and kilometres.csv, and optionally lines.csv and tunnels.csv."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from hashlib import sha256
from itertools import pairwise
from pathlib import Path

from allocator.domain.errors import InputError, suggestion
from allocator.domain.network import Line, Network, Point, Tunnel, spelling_key
from allocator.formats.findings import Findings
from allocator.formats.header import Layout
from allocator.formats.limits import read_bytes
from allocator.formats.shipped import shipped_or_own
from allocator.formats.table import Row, read_table, row_digest

_TABLES = {
    "points": (("code", "name"), ("aliases", "state", "latitude", "longitude", "location_code", "eva")),
    "kilometres": (("line", "km", "point"), ()),
    "lines": (("line",), ("top_speed_kmh",)),
    "tunnels": (("line", "name", "start_km", "end_km"), ()),
}
_NUMBERS = ("km", "start_km", "end_km", "latitude", "longitude")


def load_network(name_or_folder: str | Path, relative_to: Path | None = None) -> Network:
    return read_network(shipped_or_own("networks", str(name_or_folder), relative_to or Path(), "network"))[0]


def read_network(folder: Path) -> tuple[Network, str, tuple[str, ...]]:
    """The network, a hash of its content, and warnings. The same files give the same object, with its known ways."""
    if not folder.is_dir():
        raise InputError(f"{folder}: expected a network's folder, with points.csv and kilometres.csv.")
    paths = [folder / f"{name}.csv" for name in _TABLES]
    return _read(folder, tuple(sha256(read_bytes(path)).digest() for path in paths if path.exists()))


@lru_cache(maxsize=8)
def _read(folder: Path, _contents: tuple[bytes, ...]) -> tuple[Network, str, tuple[str, ...]]:
    findings = Findings()
    rows: dict[str, list[Row]] = {name: [] for name in _TABLES}
    for name, (required, optional) in _TABLES.items():
        path = folder / f"{name}.csv"
        if name in ("points", "kilometres") or path.exists():
            with findings.collecting():
                layout = Layout(dict.fromkeys((*required, *optional), ()), required, _NUMBERS)
                read = read_table(path, layout, findings)
                rows[name] = [row for row in read if all([row.get(column, str, True) for column in required])]  # noqa: C419
    findings.raise_errors()
    points = _points(rows["points"])
    lines = _lines(rows["kilometres"], rows["lines"], points)
    # A tunnel cannot be placed on a line that has lost a point to a fault.
    listed = Counter(row.cells["line"] for row in rows["kilometres"])
    broken = {line.id for line in lines.values() if len(line.points) < listed[line.id]}
    tunnels = [tunnel for row in rows["tunnels"] if (tunnel := _tunnel(row, lines, broken))]
    findings.raise_errors()
    digest = sha256(b"".join(sorted(row_digest(row) for table in rows.values() for row in table))).hexdigest()
    return Network(folder.resolve().name, points.values(), lines.values(), tunnels), digest, tuple(findings.warnings)


def _points(rows: list[Row]) -> dict[str, Point]:
    points: dict[str, Point] = {}
    owners: dict[str, Row] = {}
    for row in rows:
        cells = row.cells
        aliases = tuple(alias.strip() for alias in cells.get("aliases", "").split("|") if alias.strip())
        for column, spelling in (("code", cells["code"]), ("name", cells["name"]), *(("aliases", a) for a in aliases)):
            owner = owners.setdefault(spelling_key(spelling), row)
            if owner is not row:
                row.error(column, f"expected a spelling of its own, but row {owner.number} has {spelling!r} too")
            if ">" in spelling or "~" in spelling:
                row.error(column, "expected no > or ~, since these join the points of a route")
        latitude, longitude = (row.get(column, row.sheet.number) for column in ("latitude", "longitude"))
        position = None if latitude is None or longitude is None else (float(latitude), float(longitude))
        texts = {column: str(cells.get(column, "")) for column in ("state", "location_code", "eva")}
        points[cells["code"]] = Point(cells["code"], cells["name"], aliases, position=position, **texts)
    return points


def _metres(row: Row, column: str) -> int | None:
    return row.get(column, lambda text: round(row.sheet.number(text) * 1000))


def _lines(kilometres: list[Row], speeds: list[Row], points: dict[str, Point]) -> dict[str, Line]:
    stations: dict[str, list[tuple[int, str]]] = {row.cells["line"]: [] for row in kilometres}
    codes = {spelling_key(text): point.code for point in points.values() for text in (point.name, point.code)}
    for row in kilometres:
        metres, code = _metres(row, "km"), codes.get(spelling_key(row.cells["point"]))
        if code is None:
            row.error("point", f"expected a code of points.csv.{suggestion(row.cells['point'], points)}")
        elif metres is not None:
            stations[row.cells["line"]].append((metres, code))
    top_speeds = {}
    for row in speeds:
        if row.cells["line"] not in stations:
            _unknown_line(row, stations)
        if "top_speed_kmh" in row.cells:
            top_speeds[row.cells["line"]] = row.get("top_speed_kmh", row.sheet.between(1, 1000))
    return {line: Line(line, top_speeds.get(line), tuple(sorted(stations[line]))) for line in sorted(stations)}


def _unknown_line(row: Row, lines: Iterable[str]) -> None:
    row.error("line", f"expected a line of kilometres.csv.{suggestion(row.cells['line'], lines)}")


def _tunnel(row: Row, lines: dict[str, Line], broken: set[str]) -> Tunnel | None:
    start, end, line = _metres(row, "start_km"), _metres(row, "end_km"), lines.get(row.cells["line"])
    if line is None:
        _unknown_line(row, lines)
    elif start is not None and end is not None and line.id not in broken:
        if any(near <= start < end <= far for (near, _), (far, _) in pairwise(line.points)):
            return Tunnel(row.cells["name"], line.id, start, end)
        row.error("end_km", "expected a kilometre after `start_km`, between the same two points of the line")
    return None
