"""This module makes requests of the rows of a table.

`RequestReader.read` takes one train through these steps:

1. `fields` parses the cells that stand alone, such as the id, the type and the fee.
2. `itineraries` lists the points and times as they are written, in whichever form the table has.
3. `runs` identifies the points, and has the way chosen and missing times estimated.
4. `running_days` gives the dates.
5. With the dates known, `runs` leads the train round closures, and `fees` calculates a missing fee.

A national timetable has some 85,000 rows, whose cells repeat far more often than whole rows do. That is why the readers
remember what they have parsed.
"""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any

from allocator.domain.clock import DAY
from allocator.domain.days import Days
from allocator.domain.network.preferences import Profile
from allocator.domain.request import Request
from allocator.domain.route import Route
from allocator.domain.run import Run
from allocator.domain.vocabulary import TrafficType
from allocator.domain.ways.running_times import Estimator
from allocator.formats.io.findings import Findings
from allocator.formats.io.sheet import Row, Sheet
from allocator.formats.io.table import read_table
from allocator.formats.requests.checks import check_request
from allocator.formats.requests.columns import EXAMINED, OFFER_COLUMNS, requests_layouts
from allocator.formats.requests.entry import RequestEntry
from allocator.formats.requests.fees import with_calculated_fee
from allocator.formats.requests.fields import FieldReader
from allocator.formats.requests.itineraries import (
    Itinerary,
    TableForm,
    as_one_row,
    itinerary_between_ends,
    itinerary_in,
    itinerary_of_stops,
    rows_by_train,
)
from allocator.formats.requests.row_ids import RowIds
from allocator.formats.requests.running_days import DaysReader, with_examined_days
from allocator.formats.requests.runs import Draft, RunReader
from allocator.formats.rulebooks.loading import LoadedRules


def read_requests(
    path: Path, rules: LoadedRules, period: tuple[date, date] | None, ids: RowIds, findings: Findings
) -> list[RequestEntry]:
    """Read the sound requests of a file, and add all its ids to `ids`.

    Without a period there are no requests, but all cells other than the days are checked.
    """
    layout, *other_layouts = requests_layouts(rules.columns)
    sheet = read_table(path, layout, findings, *other_layouts)
    days_reader = None
    if period:
        days_reader = DaysReader(*period, rules.calendar.holidays, year=rules.calendar.years_around(*period))
    reader = RequestReader(sheet, rules, days_reader, period)

    entries = []
    with _no_garbage_collection():
        for rows in reader.group_by_train(ids.noting(sheet)):
            if request := reader.read(rows):
                entries.append(RequestEntry(request, sheet.name, rows[0].number, _digest(rows)))
    return entries


class RequestReader:
    """A request reader makes a `Request` of each train in one table.

    With a `period`, it sets aside the running days outside it. With `is_offer`, the table is one of offers, whose
    routes are taken as they stand.
    """

    def __init__(
        self,
        sheet: Sheet,
        rules: LoadedRules,
        days_reader: DaysReader | None,
        period: tuple[date, date] | None = None,
        is_offer: bool = False,
    ) -> None:
        self._errors = sheet.findings.errors
        self._rules = rules
        self._days_reader = days_reader
        self._period = period
        self._is_offer = is_offer
        self._form = TableForm.of(sheet)
        read_elsewhere = (*OFFER_COLUMNS, EXAMINED) if is_offer else self._form.own_columns
        self._field_reader = FieldReader(sheet, rules, read_elsewhere)
        self._run_reader = RunReader(rules, is_offer)
        self._first_row_by_id: dict[str, int] = {}

    def group_by_train(self, rows: Iterable[Row]) -> Iterable[list[Row]]:
        """Give the rows of each train. There is one, unless the table has a row per stop."""
        if self._form is TableForm.ROW_PER_STOP:
            return rows_by_train(rows)
        return ([row] for row in rows)

    def read(self, rows: list[Row]) -> Request | None:
        """Make a request of the rows of one train. Give None if they have faults, which are then among the findings."""
        errors_before = len(self._errors)
        row = rows[0]
        if self._form is TableForm.ROW_PER_STOP:
            row = as_one_row(rows, self._rules.columns)

        fields = self._field_reader.read(row)
        self._check_id_and_type(row, fields)
        traffic_type = fields.get("type") or TrafficType.GV  # with a faulty type, the route is still checked
        profile = Profile.of(traffic_type, self._field_reader.is_diesel(row))
        estimator = Estimator(self._rules.running_times, traffic_type, fields.pop("speed_kmh", None))

        itinerary = self._itinerary(row, rows)
        alternative_itinerary = itinerary_in(row, "alternative_route")
        draft = self._run_reader.draft(itinerary, profile, estimator)
        alternative = self._run_reader.draft(alternative_itinerary, profile, estimator)
        days = self._days_reader.read(row) if self._days_reader else None
        if len(self._errors) > errors_before or draft is None or days is None:
            return None
        if alternative_itinerary and alternative is None:  # a name that many rows misspell is no longer reported
            return None

        request = self._run_reader.completed(_drafted_request(fields, draft, days), draft)
        if request is None:
            return None
        request = self._with_alternative(request, alternative)
        if self._period:
            request = with_examined_days(request, *self._period, days_later=draft.plan.days_later)
        if not request.fee_cents:
            request = with_calculated_fee(request, self._rules, row)
        check_request(request, row)
        if len(self._errors) > errors_before:
            return None
        return request

    def _check_id_and_type(self, row: Row, fields: dict[str, Any]) -> None:
        for column in ("id", "type"):
            if column not in row.cells:
                row.error(column, "expected a value")
        if request_id := fields.get("id"):
            first_row = self._first_row_by_id.setdefault(request_id, row.number)
            if first_row != row.number:
                row.error("id", f"expected a unique id, but row {first_row} has the same (a duplicate)")

    def _itinerary(self, row: Row, rows: list[Row]) -> Itinerary | None:
        if self._form is TableForm.ROUTE:
            if "route" not in row.cells:
                row.error("route", "expected a value. In a table with this column, no other gives the route")
            return itinerary_in(row, "route")
        if self._form is TableForm.FROM_AND_TO:
            return itinerary_between_ends(row, self._rules.network)
        return itinerary_of_stops(rows)

    def _with_alternative(self, request: Request, stated: Draft | None) -> Request:
        """Add the alternative that the row states. Failing that, add another corridor if the rules presume consent."""
        if stated:
            on_alternative = self._run_reader.on_open_way(replace(request, run=stated.plan.run), stated)
            run = _on_nearest_day(on_alternative.run, request.route.departure)
            return replace(request, alternative=run, alternative_estimated=stated.wish.lacks_times)

        if self._is_offer or not any(trains.include(request) for trains in self._rules.coordination.any_route):
            return request
        corridor = self._rules.rerouter.corridor_of(request)
        if not corridor:
            return request
        detour = self._rules.rerouter.around(request, corridor)
        if detour is None or detour.drops_stops:
            return request
        return replace(request, alternative=detour.request.run, alternative_estimated=True)


def _drafted_request(fields: dict[str, Any], draft: Draft, days: Days) -> Request:
    fields.setdefault("fee_cents", 0)  # until it is calculated
    if draft.wish.lacks_times:
        fields["times_estimated"] = True
    return Request(**fields, run=draft.plan.run, days=days.moved(draft.plan.days_later))


def _on_nearest_day(alternative: Run, departure: int) -> Run:
    """Move an alternative to the day on which it departs nearest to the main route: 00:10 for 23:50 is the next."""
    days = round((departure - alternative.route.departure) / DAY)
    stops = tuple(stop.moved(days * DAY) for stop in alternative.route.stops)
    return Run(Route(stops), alternative.way)


def _digest(rows: list[Row]) -> bytes:
    if len(rows) == 1:
        return rows[0].digest()
    return sha256(b"".join(row.digest() for row in rows)).digest()


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, so the collector would only scan them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # what the caller has frozen must stay so
            # This counts the new objects as old, which spares even the one scan.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()
