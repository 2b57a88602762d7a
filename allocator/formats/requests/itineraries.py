"""Where and when a train runs, in each form that a table may give it: `route`, `from` and `to`, or a row per stop."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from allocator.domain.network.network import Network
from allocator.formats.io.findings import quoted
from allocator.formats.io.table import Row
from allocator.formats.io.text import plain
from allocator.formats.requests.columns import REQUEST_COLUMNS, STOP_COLUMNS, TIME_COLUMNS
from allocator.formats.requests.route import Listed, split_route
from allocator.formats.requests.times import Written, parse_time

Cell = tuple[Row, str]
"""A row and one of its columns."""

_BETWEEN_POINTS = re.compile(r"\s*(?:[,;\n]|->|[>→]|\s[-–]\s)\s*")


@dataclass(frozen=True)
class Itinerary:
    listed: list[Listed]
    name_cells: list[Cell]  # for messages: where each point is written
    time_cells: list[Cell]  # and where its times are
    earliest_departure: Written | None = None
    latest_arrival: Written | None = None
    has_faulty_time: bool = False  # which has been reported, and stands as none
    is_route: bool = False  # written in the route notation

    @property
    def has_time(self) -> bool:
        return any(entry.arrives for entry in self.listed)

    def timed_by_window(self) -> list[Listed]:
        """A train that gives only a window leaves at its start or, if it has none, arrives at its end."""
        if not (self.earliest_departure or self.latest_arrival) or self.has_time:
            return self.listed
        first, *between, last = self.listed
        if self.earliest_departure:
            return [first._replace(arrives=self.earliest_departure), *between, last]
        return [first, *between, last._replace(arrives=self.latest_arrival)]


def itinerary_in(row: Row, column: str) -> Itinerary | None:
    """From a cell in the route notation. None if it is empty or faulty."""
    listed = row.get(column, split_route)
    if listed is None:
        return None
    cells = [(row, column)] * len(listed)
    return Itinerary(listed, cells, cells, is_route=True)


def itinerary_between_ends(row: Row, network: Network) -> Itinerary | None:
    """From the columns `from`, `via` and `to`. None if an end is missing."""
    start, end = row.get("from", plain, required=True), row.get("to", plain, required=True)
    given = {column: row.get(column, parse_time) for column in TIME_COLUMNS if _has(row, column)}
    if start is None or end is None:
        return None
    via = _names_in(row.cells.get("via", ""), network)
    listed = [
        Listed(start, given.get("departure"), None, False),
        *(Listed(name, None, None, True) for name in via),
        Listed(end, given.get("arrival"), None, True),
    ]
    names = [(row, "from"), *[(row, "via")] * len(via), (row, "to")]
    times = [(row, "departure"), *[(row, "via")] * len(via), (row, "arrival")]
    window = given.get("earliest_departure"), given.get("latest_arrival")
    return Itinerary(listed, names, times, *window, has_faulty_time=None in given.values())


def _has(row: Row, column: str) -> bool:
    """A dash stands for no time."""
    return bool(row.cells.get(column, "").strip("-–—"))


def _names_in(text: str, network: Network) -> list[str]:
    if text and network.find(plain(text)):
        return [plain(text)]
    return [plain(name) for name in _BETWEEN_POINTS.split(text) if name.strip("-– ")]


def itinerary_of_stops(rows: list[Row]) -> Itinerary | None:
    """From one row per stop, in the order of travel. None if a point is missing."""
    errors = rows[0].sheet.findings.errors
    before = len(errors)
    listed, times = [], []
    for row in rows:
        name = row.get("point", plain, required=True)
        arrival, departure = (
            row.get(side, parse_time) if _has(row, side) else None for side in ("arrival", "departure")
        )
        if name is not None:
            listed.append(Listed(name, arrival or departure, departure if arrival else None, row is not rows[0]))
            times.append((row, "arrival" if arrival else "departure"))
        for column, own in (("earliest_departure", rows[0]), ("latest_arrival", rows[-1])):
            if row.cells.get(column, own.cells.get(column)) != own.cells.get(column):
                row.error(column, f"expected this only at the train's {'first' if own is rows[0] else 'last'} point")
    if len(rows) == 1:
        rows[0].error("point", "expected a row for each of two or more points, with the same id or an empty one")
    if len(listed) < max(2, len(rows)):
        return None
    earliest, latest = rows[0].get("earliest_departure", parse_time), rows[-1].get("latest_arrival", parse_time)
    return Itinerary(listed, [(row, "point") for row in rows], times, earliest, latest, len(errors) > before)


def rows_by_train(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """The rows of each train. One without an id belongs to the train above it."""
    trains: dict[str, list[Row]] = {}
    name = ""
    for row in rows:
        name = row.cells.get("id", name)
        trains.setdefault(name, []).append(row)
    return iter(trains.values())


def as_one_row(rows: list[Row], declared: Iterable[str]) -> Row:
    """What the rows of one train say about the whole of it. A value may stand in any of them, or in all."""
    known = {*REQUEST_COLUMNS, *declared}
    values: dict[str, dict[str, Row]] = {}
    for row in rows:
        for column, text in row.cells.items():
            if column not in STOP_COLUMNS and column not in TIME_COLUMNS:
                values.setdefault(column, {}).setdefault(plain(text).casefold(), row)
    cells = {}
    for column, sources in values.items():
        first, *others = sources.values()
        cells[column] = first.cells[column]
        if others and column in known:
            expected = f"expected one value for the whole train, but row {first.number} has {quoted(cells[column])}"
            others[0].error(column, f"{expected}. Another train needs an id of its own")
        elif others:  # a column of the user's own, such as a remark, may well differ from stop to stop
            cells[column] = "; ".join(row.cells[column] for row in sources.values())
    return Row(rows[0].sheet, rows[0].number, cells)
