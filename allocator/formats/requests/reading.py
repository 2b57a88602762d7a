"""Requests from the rows of a table."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any

from allocator.domain.clock import DAY, HOUR, Window
from allocator.domain.days import Days
from allocator.domain.network.preferences import Profile
from allocator.domain.prices import calculate_fee, charges_of
from allocator.domain.request import Request
from allocator.domain.route import Route
from allocator.domain.run import Run
from allocator.domain.vocabulary import Category, TrafficType
from allocator.domain.ways.running_times import Estimator
from allocator.domain.words import euro_text
from allocator.formats.io.findings import Findings, quoted
from allocator.formats.io.table import Row, Sheet, read_table, row_digest
from allocator.formats.requests import columns as words
from allocator.formats.requests.days import refuse_nights
from allocator.formats.requests.fields import CellReader
from allocator.formats.requests.itineraries import (
    Itinerary,
    as_one_row,
    itinerary_between_ends,
    itinerary_in,
    itinerary_of_stops,
    rows_by_train,
)
from allocator.formats.requests.row_ids import RowIds
from allocator.formats.requests.running_days import DaysReader, with_examined_days
from allocator.formats.requests.runs import Draft, RunReader
from allocator.formats.rulebooks.loading import Rules

_NIGHT = Window(22 * HOUR, DAY + 6 * HOUR)  # only a train out in these hours can mean a night by `Sa/So`


@dataclass(frozen=True, slots=True)
class RequestRow:
    """A request, and the row it comes from."""

    request: Request
    file: str
    row: int
    digest: bytes

    @property
    def place(self) -> str:
        return f"{self.file}, row {self.row}"


def read_requests(
    path: Path, rules: Rules, period: tuple[date, date] | None, ids: RowIds, findings: Findings
) -> list[RequestRow]:
    """Without a period there are no requests, but all cells other than the days are checked."""
    layout, *others = words.requests_layouts(rules.columns)
    sheet = read_table(path, layout, findings, *others)
    days = DaysReader(*period, rules.calendar.holidays, rules.calendar.years_around(*period)) if period else None
    read, rows = RequestReader(sheet, rules, days, period), ids.noting(sheet)
    with _no_garbage_collection():
        trains = rows_by_train(rows) if read.has_row_per_stop else ([row] for row in rows)
        return [
            RequestRow(request, sheet.name, own[0].number, _digest(own)) for own in trains if (request := read(own))
        ]


def _digest(rows: list[Row]) -> bytes:
    return row_digest(rows[0]) if len(rows) == 1 else sha256(b"".join(map(row_digest, rows))).digest()


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Reading makes millions of objects and no cycles, so the collector would only scan them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():
            # This counts them as old, which spares even the one scan.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


class RequestReader:
    def __init__(
        self,
        sheet: Sheet,
        rules: Rules,
        days: DaysReader | None,
        period: tuple[date, date] | None = None,
        is_offer: bool = False,
    ) -> None:
        self._sheet, self._rules, self._days, self._period, self._is_offer = sheet, rules, days, period, is_offer
        self._has_ends = "to" in sheet.layout.required and "route" not in sheet.columns
        self.has_row_per_stop = "point" in sheet.layout.required and not self._has_ends and "route" not in sheet.columns
        not_carried: tuple[str, ...] = (*words.OFFER_COLUMNS, words.EXAMINED) if is_offer else ()
        if self._has_ends:
            not_carried = (*words.END_COLUMNS, *words.TIME_COLUMNS)
        elif self.has_row_per_stop:
            not_carried = (*words.STOP_COLUMNS, *words.TIME_COLUMNS)
        self._cells = CellReader(sheet, rules, not_carried)
        self._runs = RunReader(rules, is_offer)
        self._rows_by_id: dict[str, int] = {}

    def __call__(self, rows: list[Row]) -> Request | None:
        """From the rows of one train. None if they have a fault. All their faults are then among the findings."""
        errors = self._sheet.findings.errors
        before = len(errors)
        row = as_one_row(rows, self._rules.columns) if self.has_row_per_stop else rows[0]
        fields = self._cells.fields(row)
        self._check_id_and_type(row, fields)
        # With a faulty type the request is lost, but its route is still checked.
        traffic = fields.get("type") or TrafficType.GV
        profile = Profile.of(traffic, self._cells.is_diesel(row))
        estimator = Estimator(self._rules.running_times, traffic, fields.pop("speed_kmh", None))
        main, other = self._itinerary(row, rows), itinerary_in(row, "alternative_route")
        draft = self._runs.draft(main, profile, estimator) if main else None
        alternative = self._runs.draft(other, profile, estimator) if other else None
        days = self._days(row) if self._days else None
        if len(errors) > before or draft is None or days is None or (other and alternative is None):
            return None
        request = self._request(fields, draft, days)
        if request is None:
            return None
        request = self._with_alternative(request, alternative)
        if self._period:
            request = with_examined_days(request, *self._period, later=draft.plan.days_later)
        if not request.fee_cents:
            request = self._with_fee(request, row)
        _check(request, row)
        return request if len(errors) == before else None

    def _check_id_and_type(self, row: Row, fields: dict[str, Any]) -> None:
        for column in ("id", "type"):
            if column not in row.cells:
                row.error(column, "expected a value")
        if fields.get("id") and (first := self._rows_by_id.setdefault(fields["id"], row.number)) != row.number:
            row.error("id", f"expected a unique id, but row {first} has the same (a duplicate)")

    def _itinerary(self, row: Row, rows: list[Row]) -> Itinerary | None:
        if self._has_ends:
            return itinerary_between_ends(row, self._rules.network)
        if self.has_row_per_stop:
            return itinerary_of_stops(rows)
        if "route" not in row.cells:
            row.error("route", "expected a value. In a table with this column, no other gives the route")
        return itinerary_in(row, "route")

    def _request(self, fields: dict[str, Any], draft: Draft, days: Days) -> Request | None:
        run, days_later = draft.plan
        fields.setdefault("fee_cents", 0)
        if draft.wish.lacks_times:
            fields["times_estimated"] = True
        return self._runs.completed(Request(**fields, run=run, days=days.moved(days_later)), draft)

    def _with_alternative(self, request: Request, draft: Draft | None) -> Request:
        """The one that it states. Failing that, another corridor if its segment has agreed to any."""
        if draft:
            opened = self._runs.on_open_way(replace(request, run=draft.plan.run), draft)
            near = _near(opened.run, request.route.departure)
            return replace(request, alternative=near, alternative_estimated=draft.wish.lacks_times)
        if self._is_offer or not any(trains.include(request) for trains in self._rules.coordination.any_route):
            return request
        rerouter = self._rules.rerouter
        corridor = rerouter.corridor_of(request)
        detour = rerouter.around(request, corridor) if corridor else None
        if detour is None or detour.drops_stops:
            return request
        return replace(request, alternative=detour.request.run, alternative_estimated=True)

    def _with_fee(self, request: Request, row: Row) -> Request:
        rules = self._rules
        try:
            cents = calculate_fee(request, rules.network, rules.books, rules.prices)
        except ValueError as error:
            row.error("fee_eur", f"the fee cannot be calculated: {_why_no_fee(request, rules) or error}")
            return request
        return replace(request, fee_cents=cents, fee_estimated=rules.prices is not None)  # charges alone are exact


def _why_no_fee(request: Request, rules: Rules) -> str:
    """The cause, if charges apply but add nothing to the fee. A path without one would weigh nothing."""
    charges = [] if rules.prices else [charge for charge, _ in charges_of(request, rules.books)]
    if not charges:
        return ""
    columns = dict.fromkeys(f"`{column}`" for charge in charges if charge.decides for column in charge.per)
    billed = " and ".join(quoted(charge.name) for charge in charges if not charge.decides)
    fill = f"Give a number above 0 in {' or '.join(columns)}, or give" if columns else "Give"
    return (
        f"the charges that decide conflicts come to 0 for this train, and a fee must be above 0. {fill} `fee_eur`; "
        "0.01 will do if nothing is due" + (f" but {billed}, which is billed on top" if billed else "")
    )


def _near(alternative: Run, departure: int) -> Run:
    """The alternative on the day on which it departs nearest to the main route: 00:10 for 23:50 is the next."""
    by = round((departure - alternative.route.departure) / DAY) * DAY
    return Run(Route(tuple(stop.moved(by) for stop in alternative.route.stops)), alternative.way)


def _check(request: Request, row: Row) -> None:
    """Cells that are sound each, but contradict one another."""
    if "/" in row.cells.get("days", "") and _NIGHT.overlaps_daily(request.route.departure, request.route.arrival):
        row.get("days", refuse_nights)
    if request.bid_cents and request.bid_cents <= request.fee_cents:
        row.error("bid_eur", f"expected a bid above the fee of {euro_text(request.fee_cents)}, or `declined`")
    if request.etcs is Category.REISEZUG and request.has_freight_wagons:
        row.error("etcs", "a train with freight wagons is always a Güterzug")
    if request.etcs is Category.GUETERZUG and request.is_passenger:
        row.error("etcs", "a train with passengers is always a Reisezug")
    if request.operational_stops:
        runs = filter(None, (request.run, request.alternative))
        listed = {stop.point for run in runs for stop in run.route.stops}
        if missing := sorted(request.operational_stops - listed):
            row.error("operational_stops", f"expected points that the route lists, but {missing[0]!r} is not one")
