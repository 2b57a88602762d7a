"""This module reads the points of a network, and finds them as its other tables name them."""

from collections import defaultdict
from functools import cached_property

from allocator.domain.errors import suggestion
from allocator.domain.network.infrastructure import Point
from allocator.domain.network.names import spelling_key
from allocator.formats.io.cells import parse_flag
from allocator.formats.io.sheet import Row


def read_points(rows: list[Row], may_share_names: bool) -> dict[str, Point]:
    """Give the points by their codes, and report a spelling that two of them have.

    A list of edges may cover a country, which has points of the same name. With `may_share_names` these are allowed,
    and go by their codes.
    """
    points = {}
    first_uses: dict[str, tuple[Row, str]] = {}  # by spelling key, the row and the column that have it first
    for row in rows:
        aliases = tuple(alias.strip() for alias in row.text("aliases").split("|") if alias.strip())
        spellings = [("code", row.cells["code"]), ("name", row.cells["name"])]
        spellings += [("aliases", alias) for alias in aliases]
        for column, spelling in spellings:
            first_row, first_column = first_uses.setdefault(spelling_key(spelling), (row, column))
            if first_row is not row and not (may_share_names and "name" in (column, first_column)):
                row.error(column, f"expected a spelling of its own, but row {first_row.number} has {spelling!r} too")
            if ">" in spelling or "~" in spelling:
                row.error(column, "expected no > or ~, since these join the points of a route")
        point = _point(row, aliases)
        points[point.code] = point
    return points


def _point(row: Row, aliases: tuple[str, ...]) -> Point:
    latitude = row.get("latitude", row.sheet.parse_number)
    longitude = row.get("longitude", row.sheet.parse_number)
    position = None
    if latitude is not None and longitude is not None:
        position = (float(latitude), float(longitude))
    return Point(
        code=row.text("code"),
        name=row.text("name"),
        aliases=aliases,
        state=row.text("state"),
        position=position,
        location_code=row.text("location_code"),
        eva=row.text("eva"),
        has_namesakes=bool(row.get("namesakes", parse_flag)),
        is_core=bool(row.get("core", parse_flag)),
    )


class PointCodes:
    """This index finds points as a network's other tables name them: by code, or by a name that only one has."""

    def __init__(self, points: dict[str, Point]) -> None:
        self._points = points

    def code_in(self, row: Row, column: str) -> str | None:
        """Give the code of the point that a cell names, or report the cell and give None."""
        text = row.cells[column]
        if text in self._points:
            return self._points[text].code
        codes = self._codes_by_spelling.get(spelling_key(text), set())
        if len(codes) == 1:
            return next(iter(codes))
        hint = suggestion(text, self._points) if row.sheet.findings.wants_suggestions else ""
        row.error(column, f"expected a code of points.csv.{hint}")
        return None

    @cached_property
    def _codes_by_spelling(self) -> dict[str, set[str]]:
        """This is made only when needed, since most networks use codes throughout."""
        codes: dict[str, set[str]] = defaultdict(set)
        for point in self._points.values():
            codes[spelling_key(point.name)].add(point.code)
            codes[spelling_key(point.code)].add(point.code)
        return codes
