"""A network from its folder of tables: points, and either lines by their kilometres or a list of edges, or both."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache, lru_cache
from hashlib import sha256
from itertools import pairwise
from pathlib import Path

from allocator.domain.errors import InputError, suggestion
from allocator.domain.network.infrastructure import Line, Move, Point, Stretch, Tunnel, Turn
from allocator.domain.network.names import spelling_key
from allocator.domain.network.network import Network
from allocator.domain.network.preferences import Preferences
from allocator.formats.io.cells import parse_flag
from allocator.formats.io.findings import Findings
from allocator.formats.io.shipped import shipped, shipped_or_own
from allocator.formats.io.size_limits import read_bytes
from allocator.formats.io.table import Row, read_table
from allocator.formats.io.toml_file import read_toml, validated
from allocator.formats.network.columns import LAYOUTS, EquipmentReader, metres_in


def load_network(name_or_folder: str | Path, relative_to: Path | None = None) -> Network:
    return read_network(shipped_or_own("networks", str(name_or_folder), relative_to or Path(), "network"))[0]


def read_network(folder: Path) -> tuple[Network, str, tuple[str, ...]]:
    """The network, a hash of its content, and warnings. The same files give the same object, with its known ways."""
    if not folder.is_dir():
        raise InputError(f"{folder}: expected a network's folder, with points.csv and kilometres.csv or edges.csv.")
    files = _files(folder).values()
    return _read(folder, tuple(sha256(read_bytes(path)).digest() for path in files if path.exists()))


def _files(folder: Path) -> dict[str, Path]:
    """The tables to read. A required one is among them even if it is missing, so that reading says so."""
    files = {name: folder / f"{name}.csv" for name in LAYOUTS}
    if not files["points"].exists() and (folder / "nodes.csv").exists():
        files["points"] = folder / "nodes.csv"
    required = ("points", "edges" if files["edges"].exists() else "kilometres")
    return {name: path for name, path in files.items() if name in required or path.exists()}


@cache
def _preferences() -> Preferences:
    path = shipped("data", "routing.toml")
    return validated(Preferences, read_toml(path, Findings()), str(path))


@lru_cache(maxsize=8)
def _read(folder: Path, _contents: tuple[bytes, ...]) -> tuple[Network, str, tuple[str, ...]]:
    findings = Findings()
    rows: dict[str, list[Row]] = {name: [] for name in LAYOUTS}
    for name, path in _files(folder).items():
        with findings.collecting():
            rows[name] = [row for row in read_table(path, LAYOUTS[name], findings) if _is_complete(row)]
    findings.raise_errors()
    points = _points(rows["points"], may_share_names=bool(rows["edges"]))
    codes = _PointCodes(points)
    lines = _lines(rows["kilometres"], rows["lines"], rows["stretches"], codes)
    joins = _joins(rows["edges"], codes)
    # A tunnel cannot be placed on a line that has lost a point to a fault.
    listed = Counter(row.cells["line"] for row in rows["kilometres"])
    broken = {line.id for line in lines.values() if len(line.points) < listed[line.id]}
    tunnels = [tunnel for row in rows["tunnels"] if (tunnel := _tunnel(row, lines, broken))]
    turns = _turns(rows["turns"], codes, [] if findings.errors else [*lines.values(), *joins])
    findings.raise_errors()
    network = Network(folder.resolve().name, points.values(), lines.values(), tunnels, joins, turns, _preferences())
    return network, _digest(row for table in rows.values() for row in table), tuple(findings.warnings)


def _is_complete(row: Row) -> bool:
    missing = [column for column in row.sheet.layout.required if column not in row.cells]
    for column in missing:
        row.error(column, "expected a value")
    return not missing


def _digest(rows: Iterable[Row]) -> str:
    """The same whatever the order of rows and columns."""
    return sha256("\n".join(sorted(repr(sorted(row.cells.items())) for row in rows)).encode()).hexdigest()


def _points(rows: list[Row], may_share_names: bool) -> dict[str, Point]:
    """A list of edges may cover a country, which has points of the same name. These then go by their codes."""
    points: dict[str, Point] = {}
    owners: dict[str, tuple[Row, str]] = {}
    for row in rows:
        cells = row.cells
        aliases = tuple(alias.strip() for alias in cells.get("aliases", "").split("|") if alias.strip())
        for column, spelling in (("code", cells["code"]), ("name", cells["name"]), *(("aliases", a) for a in aliases)):
            owner, owners_column = owners.setdefault(spelling_key(spelling), (row, column))
            if owner is not row and not (may_share_names and "name" in (column, owners_column)):
                row.error(column, f"expected a spelling of its own, but row {owner.number} has {spelling!r} too")
            if ">" in spelling or "~" in spelling:
                row.error(column, "expected no > or ~, since these join the points of a route")
        latitude, longitude = (row.get(column, row.sheet.number) for column in ("latitude", "longitude"))
        points[str(cells["code"])] = Point(
            code=str(cells["code"]),
            name=str(cells["name"]),
            aliases=aliases,
            state=str(cells.get("state", "")),
            position=None if latitude is None or longitude is None else (float(latitude), float(longitude)),
            location_code=str(cells.get("location_code", "")),
            eva=str(cells.get("eva", "")),
            has_namesakes=bool(row.get("namesakes", parse_flag)),
            is_core=bool(row.get("core", parse_flag)),
        )
    return points


class _PointCodes:
    """The points as the other tables name them: by code, or by a name that only one has."""

    def __init__(self, points: dict[str, Point]) -> None:
        self._points = points
        self._by_spelling: dict[str, set[str]] = defaultdict(set)

    def of(self, row: Row, column: str) -> str | None:
        text = row.cells[column]
        if text in self._points:
            return self._points[text].code
        if not self._by_spelling:
            for point in self._points.values():
                self._by_spelling[spelling_key(point.name)].add(point.code)
                self._by_spelling[spelling_key(point.code)].add(point.code)
        codes = self._by_spelling.get(spelling_key(text), set())
        if len(codes) == 1:
            return min(codes)
        hint = suggestion(text, self._points) if len(row.sheet.findings.errors) < 10 else ""
        row.error(column, f"expected a code of points.csv.{hint}")
        return None


def _lines(kilometres: list[Row], speeds: list[Row], stretch_rows: list[Row], codes: _PointCodes) -> dict[str, Line]:
    stations: dict[str, list[tuple[int, str]]] = {row.cells["line"]: [] for row in kilometres}
    for row in kilometres:
        metres, code = metres_in(row, "km"), codes.of(row, "point")
        if code is not None and metres is not None:
            stations[row.cells["line"]].append((metres, code))
    top_speeds = {}
    for row in speeds:
        if row.cells["line"] not in stations:
            _unknown_line(row, stations)
        if "top_speed_kmh" in row.cells:
            top_speeds[row.cells["line"]] = row.get("top_speed_kmh", row.sheet.between(1, 1000))
    core = {row.cells["line"] for row in speeds if row.get("core", parse_flag)}
    stretches = _stretches(stretch_rows, stations.keys())
    return {
        line: Line(line, top_speeds.get(line), tuple(sorted(stations[line])), tuple(stretches[line]), line in core)
        for line in sorted(stations)
    }


def _stretches(rows: list[Row], lines: Iterable[str]) -> dict[str, list[Stretch]]:
    stretches: dict[str, list[Stretch]] = {line: [] for line in lines}
    equipment_of = EquipmentReader()
    for row in rows:
        start, end, equipment = metres_in(row, "start_km"), metres_in(row, "end_km"), equipment_of(row)
        if row.cells["line"] not in stretches:
            _unknown_line(row, stretches)
        elif start is not None and end is not None and end < start:
            row.error("end_km", "expected a kilometre after `start_km`")
        elif start is not None and end is not None:
            stretches[row.cells["line"]].append(Stretch(start, end, equipment))
    for own in stretches.values():
        own.sort(key=lambda stretch: (stretch.start_m, stretch.end_m))
    return stretches


def _joins(rows: list[Row], codes: _PointCodes) -> list[Line]:
    """Each edge as a line of two points, in an order that does not depend on the rows'."""
    joins = []
    equipment_of = EquipmentReader()
    for row in rows:
        start, end = codes.of(row, "from"), codes.of(row, "to")
        metres, equipment = metres_in(row, "length_km"), equipment_of(row)
        if metres is not None and metres < 0:
            row.error("length_km", "expected a length of 0 or more")
        elif start is not None and end is not None and metres is not None:
            top_speed = round(equipment.speed_kmh) if equipment.speed_kmh else None
            stretch = Stretch(0, max(1, metres), equipment)
            joins.append(
                Line(str(row.cells.get("line", "")), top_speed, ((0, start), (stretch.end_m, end)), (stretch,))
            )
    return sorted(joins, key=lambda join: (join.id, join.points))


def _turns(rows: list[Row], codes: _PointCodes, lines: list[Line]) -> dict[Move, Turn]:
    """Without `lines`, which a fault may have left incomplete, the points need not be neighbours."""
    neighbours = {frozenset((a, b)) for line in lines for (_, a), (_, b) in pairwise(line.points)} if rows else set()
    turns = {}
    for row in rows:
        before, at, after = (codes.of(row, column) for column in ("from", "at", "to"))
        reverses = row.get("reverses", parse_flag)
        penalty = metres_in(row, "penalty_km")
        if before is None or at is None or after is None or reverses is None:
            continue
        for column, point in (("from", before), ("to", after)):
            if lines and frozenset((point, at)) not in neighbours:
                row.error(column, f"expected a neighbour of {at!r}")
        turns[before, at, after] = turns[after, at, before] = Turn(reverses, max(0, penalty or 0))
    return turns


def _unknown_line(row: Row, lines: Iterable[str]) -> None:
    row.error("line", f"expected a line of kilometres.csv.{suggestion(row.cells['line'], lines)}")


def _tunnel(row: Row, lines: dict[str, Line], broken: set[str]) -> Tunnel | None:
    start, end, line = metres_in(row, "start_km"), metres_in(row, "end_km"), lines.get(row.cells["line"])
    if line is None:
        _unknown_line(row, lines)
    elif start is not None and end is not None and line.id not in broken:
        if any(near <= start < end <= far for (near, _), (far, _) in pairwise(line.points)):
            return Tunnel(row.cells["name"], line.id, start, end)
        row.error("end_km", "expected a kilometre after `start_km`, between the same two points of the line")
    return None
