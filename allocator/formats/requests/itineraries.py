"""This module reads where and when a train runs, in each form in which a table may give it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from allocator.domain.network.network import Network
from allocator.formats.io.findings import quoted
from allocator.formats.io.sheet import Row, Sheet
from allocator.formats.io.text import plain
from allocator.formats.requests.columns import END_COLUMNS, REQUEST_COLUMNS, STOP_COLUMNS, TIME_COLUMNS
from allocator.formats.requests.route_notation import ListedPoint, split_route
from allocator.formats.requests.times import WrittenTime, parse_time

_BETWEEN_POINTS = re.compile(r"\s*(?:[,;\n]|->|[>→]|\s[-–]\s)\s*")


class TableForm(Enum):
    """A table gives its itineraries in one of these forms."""

    ROUTE = auto()
    FROM_AND_TO = auto()
    ROW_PER_STOP = auto()

    @staticmethod
    def of(sheet: Sheet) -> "TableForm":
        """Tell the form of a table from its header."""
        if "route" in sheet.columns:
            return TableForm.ROUTE
        if "to" in sheet.layout.required:
            return TableForm.FROM_AND_TO
        if "point" in sheet.layout.required:
            return TableForm.ROW_PER_STOP
        return TableForm.ROUTE

    @property
    def own_columns(self) -> tuple[str, ...]:
        """These columns are read in this form, beyond those that all forms have."""
        if self is TableForm.FROM_AND_TO:
            return (*END_COLUMNS, *TIME_COLUMNS)
        if self is TableForm.ROW_PER_STOP:
            return (*STOP_COLUMNS, *TIME_COLUMNS)
        return ()


class SourceCell(NamedTuple):
    """A source cell is where a point or a time is written, kept so that a later fault can name it."""

    row: Row
    column: str

    def error(self, expected: object) -> None:
        """Report a fault of the cell."""
        self.row.error(self.column, expected)


@dataclass(slots=True)  # not frozen, since that is slower to make, and each row needs one
class Itinerary:
    """An itinerary is a train's points and times as they are written, before any name is looked up."""

    listed: list[ListedPoint]
    name_cells: list[SourceCell]  # one for each listed point
    time_cells: list[SourceCell]  # likewise
    earliest_departure: WrittenTime | None = None
    latest_arrival: WrittenTime | None = None
    has_faulty_time: bool = False  # which has been reported, and stands as none
    is_in_route_notation: bool = False

    @property
    def has_time(self) -> bool:
        """This is true if any point has a time. The bounds of a window do not count."""
        return any(point.arrives for point in self.listed)

    @property
    def has_window(self) -> bool:
        """This is true if an earliest departure or a latest arrival is given."""
        return self.earliest_departure is not None or self.latest_arrival is not None

    def timed_by_window(self) -> list[ListedPoint]:
        """Give the points. A train that has only a window leaves at its start or, failing that, arrives at its end."""
        if not self.has_window or self.has_time:
            return self.listed
        first, *between, last = self.listed
        if self.earliest_departure:
            return [first._replace(arrives=self.earliest_departure), *between, last]
        return [first, *between, last._replace(arrives=self.latest_arrival)]


def itinerary_in(row: Row, column: str) -> Itinerary | None:
    """Read an itinerary from a cell in the route notation. Give None if the cell is empty or faulty."""
    listed = row.get(column, split_route)
    if listed is None:
        return None
    cells = [SourceCell(row, column)] * len(listed)
    return Itinerary(listed, name_cells=cells, time_cells=cells, is_in_route_notation=True)


def itinerary_between_ends(row: Row, network: Network) -> Itinerary | None:
    """Read an itinerary from the columns `from`, `via` and `to`. Give None if an end is missing."""
    origin = row.get("from", plain, required=True)
    destination = row.get("to", plain, required=True)
    times = {column: row.get(column, parse_time) for column in TIME_COLUMNS if _has_time(row, column)}
    if origin is None or destination is None:
        return None
    via = _names_in(row.cells.get("via", ""), network)
    via_cells = [SourceCell(row, "via")] * len(via)
    return Itinerary(
        listed=[
            ListedPoint(origin, times.get("departure"), None, by_network=False),
            *(ListedPoint(name, None, None, by_network=True) for name in via),
            ListedPoint(destination, times.get("arrival"), None, by_network=True),
        ],
        name_cells=[SourceCell(row, "from"), *via_cells, SourceCell(row, "to")],
        time_cells=[SourceCell(row, "departure"), *via_cells, SourceCell(row, "arrival")],
        earliest_departure=times.get("earliest_departure"),
        latest_arrival=times.get("latest_arrival"),
        has_faulty_time=None in times.values(),
    )


def itinerary_of_stops(rows: list[Row]) -> Itinerary | None:
    """Read an itinerary from one row per stop, in the order of travel. Give None if a point is missing."""
    first_row, last_row = rows[0], rows[-1]
    errors = first_row.sheet.findings.errors
    errors_before = len(errors)
    listed = []
    time_cells = []
    for row in rows:
        name = row.get("point", plain, required=True)
        arrival = _time_in(row, "arrival")
        departure = _time_in(row, "departure")
        _check_bound(row, "earliest_departure", first_row, "first")
        _check_bound(row, "latest_arrival", last_row, "last")
        if name is None:
            continue
        by_network = row is not first_row
        if arrival:
            listed.append(ListedPoint(name, arrival, departure, by_network))
            time_cells.append(SourceCell(row, "arrival"))
        else:
            listed.append(ListedPoint(name, departure, None, by_network))
            time_cells.append(SourceCell(row, "departure"))

    if len(rows) == 1:
        first_row.error("point", "expected a row for each of two or more points, with the same id or an empty one")
        return None
    if len(listed) < len(rows):
        return None
    earliest_departure = _time_in(first_row, "earliest_departure")
    latest_arrival = _time_in(last_row, "latest_arrival")
    name_cells = [SourceCell(row, "point") for row in rows]
    has_faulty_time = len(errors) > errors_before
    return Itinerary(listed, name_cells, time_cells, earliest_departure, latest_arrival, has_faulty_time)


def rows_by_train(rows: Iterable[Row]) -> list[list[Row]]:
    """Group the rows of a table with a row per stop. A row without an id belongs to the train above it."""
    trains: dict[str, list[Row]] = {}
    train_id = ""
    for row in rows:
        train_id = row.cells.get("id", train_id)
        trains.setdefault(train_id, []).append(row)
    return list(trains.values())


def as_one_row(rows: list[Row], declared: Iterable[str]) -> Row:
    """Gather what the rows of one train say about the whole of it. A value may stand in any of them, or in all."""
    known_columns = {*REQUEST_COLUMNS, *declared}
    cells = {}
    for column, row_by_value in _distinct_values(rows).items():
        first, *differing = row_by_value.values()
        cells[column] = first.cells[column]
        if not differing:
            continue
        if column in known_columns:
            expected = f"expected one value for the whole train, but row {first.number} has {quoted(cells[column])}"
            differing[0].error(column, f"{expected}. Another train needs an id of its own")
        else:  # a column of the user's own, such as a remark, may well differ from stop to stop
            cells[column] = "; ".join(row.cells[column] for row in row_by_value.values())
    return Row(rows[0].sheet, rows[0].number, cells)


def _distinct_values(rows: list[Row]) -> dict[str, dict[str, Row]]:
    """Give, for each column that is about the whole train, its distinct values, each with the first row that has it."""
    values: dict[str, dict[str, Row]] = {}
    for row in rows:
        for column, text in row.cells.items():
            if column not in STOP_COLUMNS and column not in TIME_COLUMNS:
                row_by_value = values.setdefault(column, {})
                row_by_value.setdefault(plain(text).casefold(), row)
    return values


def _check_bound(row: Row, column: str, proper_row: Row, which: str) -> None:
    """A bound of the window belongs in one row. The others may only repeat it."""
    if _has_time(row, column) and row.cells[column] != proper_row.cells.get(column):
        row.error(column, f"expected this only at the train's {which} point")


def _has_time(row: Row, column: str) -> bool:
    """A dash stands for no time."""
    return bool(row.cells.get(column, "").strip("-–—"))


def _time_in(row: Row, column: str) -> WrittenTime | None:
    if not _has_time(row, column):
        return None
    return row.get(column, parse_time)


def _names_in(text: str, network: Network) -> list[str]:
    """Split a list of points, unless the whole is one name that merely holds a comma or a dash."""
    if text and network.find(plain(text)):
        return [plain(text)]
    return [plain(name) for name in _BETWEEN_POINTS.split(text) if name.strip("-– ")]
