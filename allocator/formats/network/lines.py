"""This module reads what joins the points of a network: lines, edges, tunnels and turns."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

from allocator.domain.errors import suggestion
from allocator.domain.network.infrastructure import Line, Move, Stretch, Tunnel, Turn
from allocator.formats.io.cells import parse_flag
from allocator.formats.io.sheet import Row
from allocator.formats.network.columns import EquipmentReader, metres_in
from allocator.formats.network.points import PointCodes


def read_lines(
    kilometre_rows: list[Row], line_rows: list[Row], stretch_rows: list[Row], codes: PointCodes
) -> dict[str, Line]:
    """Give the lines by id. The kilometres say which there are, and the other two tables add to them."""
    points_by_line = _points_by_line(kilometre_rows, codes)
    top_speeds = {}
    for row in line_rows:
        if row.cells["line"] not in points_by_line:
            _report_unknown_line(row, points_by_line)
        if "top_speed_kmh" in row.cells:
            top_speeds[row.cells["line"]] = row.get("top_speed_kmh", row.sheet.whole_number_parser(1, 1000))
    core_lines = {row.cells["line"] for row in line_rows if row.get("core", parse_flag)}
    stretches_by_line = _stretches_by_line(stretch_rows, points_by_line.keys())

    lines = {}
    for line_id in sorted(points_by_line):
        points = tuple(sorted(points_by_line[line_id]))
        stretches = tuple(stretches_by_line[line_id])
        lines[line_id] = Line(line_id, top_speeds.get(line_id), points, stretches, is_core=line_id in core_lines)
    return lines


def _points_by_line(rows: list[Row], codes: PointCodes) -> dict[str, list[tuple[int, str]]]:
    """Give the metres and the code of each point of each line."""
    points: dict[str, list[tuple[int, str]]] = {row.cells["line"]: [] for row in rows}
    for row in rows:
        metres = metres_in(row, "km")
        code = codes.code_in(row, "point")
        if metres is not None and code is not None:
            points[row.cells["line"]].append((metres, code))
    return points


def _stretches_by_line(rows: list[Row], line_ids: Iterable[str]) -> dict[str, list[Stretch]]:
    stretches: dict[str, list[Stretch]] = {line_id: [] for line_id in line_ids}
    equipment_reader = EquipmentReader()
    for row in rows:
        start = metres_in(row, "start_km")
        end = metres_in(row, "end_km")
        equipment = equipment_reader.read(row)
        if row.cells["line"] not in stretches:
            _report_unknown_line(row, stretches)
        elif start is None or end is None:
            continue
        elif end < start:
            row.error("end_km", "expected a kilometre after `start_km`")
        else:
            stretches[row.cells["line"]].append(Stretch(start, end, equipment))
    for of_line in stretches.values():
        of_line.sort(key=lambda stretch: (stretch.start_m, stretch.end_m))
    return stretches


def read_edges(rows: list[Row], codes: PointCodes) -> list[Line]:
    """Give each edge as a line of two points, in an order that does not depend on that of the rows."""
    edges = []
    equipment_reader = EquipmentReader()
    for row in rows:
        start = codes.code_in(row, "from")
        end = codes.code_in(row, "to")
        metres = metres_in(row, "length_km")
        equipment = equipment_reader.read(row)
        if metres is not None and metres < 0:
            row.error("length_km", "expected a length of 0 or more")
        elif start is not None and end is not None and metres is not None:
            length = max(1, metres)
            top_speed = round(equipment.speed_kmh) if equipment.speed_kmh else None
            points = ((0, start), (length, end))
            edges.append(Line(row.text("line"), top_speed, points, (Stretch(0, length, equipment),)))
    return sorted(edges, key=lambda edge: (edge.id, edge.points))


def read_tunnels(rows: list[Row], lines: dict[str, Line], kilometre_rows: list[Row]) -> list[Tunnel]:
    """Give the tunnels, each of which must lie between two neighbouring points of its line."""
    listed_points = Counter(row.cells["line"] for row in kilometre_rows)
    tunnels = []
    for row in rows:
        start = metres_in(row, "start_km")
        end = metres_in(row, "end_km")
        line = lines.get(row.cells["line"])
        if line is None:
            _report_unknown_line(row, lines)
            continue
        has_lost_a_point = len(line.points) < listed_points[line.id]  # to a fault, so a tunnel cannot be placed
        if start is None or end is None or has_lost_a_point:
            continue
        if any(near <= start < end <= far for (near, _), (far, _) in pairwise(line.points)):
            tunnels.append(Tunnel(row.cells["name"], line.id, start, end))
        else:
            row.error("end_km", "expected a kilometre after `start_km`, between the same two points of the line")
    return tunnels


def read_turns(rows: list[Row], codes: PointCodes, lines: list[Line]) -> dict[Move, Turn]:
    """Give each turn for both directions. Its points must be neighbours on the `lines`, if any are given."""
    if not rows:
        return {}
    neighbours = {frozenset((one, other)) for line in lines for (_, one), (_, other) in pairwise(line.points)}
    turns = {}
    for row in rows:
        before = codes.code_in(row, "from")
        at = codes.code_in(row, "at")
        after = codes.code_in(row, "to")
        reverses = row.get("reverses", parse_flag)
        penalty = metres_in(row, "penalty_km")
        if before is None or at is None or after is None or reverses is None:
            continue
        for column, point in (("from", before), ("to", after)):
            if lines and frozenset((point, at)) not in neighbours:
                row.error(column, f"expected a neighbour of {at!r}")
        turn = Turn(reverses, max(0, penalty or 0))
        turns[before, at, after] = turn
        turns[after, at, before] = turn
    return turns


def _report_unknown_line(row: Row, line_ids: Iterable[str]) -> None:
    row.error("line", f"expected a line of kilometres.csv.{suggestion(row.cells['line'], line_ids)}")
