"""Requests from the rows of a table."""

import gc
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from allocator.domain.clock import DAY
from allocator.domain.errors import suggestion
from allocator.domain.prices import calculate_fee, charges_of
from allocator.domain.request import Request
from allocator.domain.rulebook import Column
from allocator.domain.run import Run
from allocator.domain.running_times import estimate_times
from allocator.domain.vocabulary import Category
from allocator.domain.words import euro_text
from allocator.formats import request_columns as words
from allocator.formats.cells import SCIENTIFIC, Words, parse_flag, parse_moment
from allocator.formats.findings import Findings, quoted
from allocator.formats.limits import MAX_SHIFT_MIN
from allocator.formats.route import finished, parse_stops
from allocator.formats.row_ids import RowIds
from allocator.formats.rulebooks import Rules
from allocator.formats.running_days import DaysReader
from allocator.formats.table import Row, Sheet, read_table, row_digest
from allocator.formats.text import word_key

_FIELDS = {"segment": "segments", "fee_eur": "fee_cents", "bid_eur": "bid_cents"}
_PAIRS = {"runs_on": ("runs_on_at_start", "runs_on_at_end"), "partial": ("accepts_some_days", "accepts_shortened")}


@dataclass(frozen=True, slots=True)
class Entry:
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
) -> list[Entry]:
    """Without a period there are no requests, but all cells other than the days are checked."""
    sheet = read_table(path, words.requests_layout(rules.columns), findings)
    days = DaysReader(*period, rules.calendar.holidays, within_period=True) if period else None
    read, rows = RequestReader(sheet, rules, days), ids.noting(sheet)
    with _no_garbage_collection():
        return [Entry(request, sheet.name, row.number, row_digest(row)) for row in rows if (request := read(row))]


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


def parse_id(text: str) -> str:
    if SCIENTIFIC.fullmatch(text):
        raise ValueError("Excel has turned this id into a number and lost digits. Format the column as text")
    if not text.isprintable() and re.search(r"[\x00-\x1f\x7f-\x9f]", text):
        raise ValueError("expected an id on one line, without control characters")
    return text.replace("\xa0", " ")


class RequestReader:
    def __init__(self, sheet: Sheet, rules: Rules, days: DaysReader | None, not_carried: tuple[str, ...] = ()) -> None:
        self._sheet, self._rules, self._days = sheet, rules, days
        self._rows_by_id: dict[str, int] = {}
        known = {"", *words.REQUEST_COLUMNS, *not_carried}
        self._carried = [column for column in sheet.columns if column not in known]
        self._declared = {name: self._declared_parser(column) for name, column in rules.columns.items()}
        self._extras: dict[tuple[str | None, ...], dict[str, Any]] = {}
        minutes = sheet.between(0, MAX_SHIFT_MIN)
        self._parsers: dict[str, Callable[[str], Any]] = {
            "id": parse_id,
            "type": words.parse_type,
            "applicant": cache(lambda text: " ".join(text.split())),
            "kind": words.parse_kind,
            "fee_eur": self._fee,
            "fee_estimated": parse_flag,
            "times_estimated": parse_flag,
            "segment": cache(self._segments),
            "demoted": parse_flag,
            "priority": words.parse_priority,
            "etcs": words.parse_category,
            "max_early_min": minutes,
            "max_late_min": minutes,
            "phase": words.parse_phase,
            "received": lambda text: parse_moment(text, rules.calendar.time_zone),
            "bid_eur": self._bid,
            "km": lambda text: self._amount(text, Decimal("0.001"), 20_000),
            "speed_kmh": lambda text: self._amount(text, Decimal(1), 1000),
            "runs_on": words.parse_runs_on,
            "operational_stops": self._points,
            "related": str,
            "turns_into": parse_id,
            "connects_to": lambda text: tuple(dict.fromkeys(filter(None, re.split(r" *[,;] *", text)))),
            "connection_min": minutes,
            "partial": words.parse_partial,
        }

    def __call__(self, row: Row) -> Request | None:
        """None if the row has a fault. All its faults are then among the findings."""
        errors = self._sheet.findings.errors
        before = len(errors)
        values: dict[str, Any] = {
            _FIELDS.get(column, column): row.get(column, parse)
            for column in row.cells
            if (parse := self._parsers.get(column))
        }
        for column in ("id", "type", "route"):
            if column not in row.cells:
                row.error(column, "expected a value")
        if values.get("id") and (first := self._rows_by_id.setdefault(values["id"], row.number)) != row.number:
            row.error("id", f"expected a unique id, but row {first} has the same (a duplicate)")
        speed = values.pop("speed_kmh", None)
        run = row.get("route", lambda text: self._run(text, speed))
        alternative = row.get("alternative_route", lambda text: self._run(text, speed))
        days, extras = self._days(row) if self._days else None, self._extra_columns(row)
        if len(errors) > before or run is None or days is None:
            return None
        for column, fields in _PAIRS.items():
            if column in values:
                values.update(zip(fields, values.pop(column), strict=True))
        values["run"], later, estimated = run
        if estimated:
            values["times_estimated"] = True
        if alternative:
            values["alternative"] = _near(alternative[0], values["run"].route.departure)
        values |= extras
        values["days"] = days.moved(later) if later else days
        if "fee_cents" not in values:
            values["fee_cents"] = self._calculated_fee(Request(**values, fee_cents=0), row)
            values["fee_estimated"] = self._rules.prices is not None  # a rulebook's charges alone are exact
        request = Request(**values)
        _check(request, row)
        return request if len(errors) == before else None

    def _run(self, text: str, speed: Decimal | None) -> tuple[Run, int, bool]:
        """The run, the days by which it departs after the running day, and whether its times are estimated."""
        network, rule = self._rules.network, self._rules.running_times
        stops = parse_stops(text, network)
        estimated = stops[-1].arrival is None
        if estimated:
            if speed is None or rule is None:
                remedy = "or give `speed_kmh` to have it estimated" if rule else "since no rulebook has [running_times]"
                raise ValueError(f"the last point, {quoted(stops[-1].point)}, needs a time, {remedy}")
            stops = list(estimate_times(stops, speed, network, rule).stops)
        route, later = finished(stops)
        return Run.of(route, network), later, estimated

    def _calculated_fee(self, request: Request, row: Row) -> int:
        rules = self._rules
        try:
            return calculate_fee(request, rules.network, rules.books, rules.prices)
        except ValueError as error:
            row.error("fee_eur", f"the fee cannot be calculated: {_why_no_fee(request, rules) or error}")
            return 0

    def _extra_columns(self, row: Row) -> dict[str, Any]:
        """The declared and the unknown columns. Rows with the same cells share them."""
        key = tuple(map(row.cells.get, self._carried))
        if key in self._extras:
            return self._extras[key]
        before = len(self._sheet.findings.errors)
        required = self._sheet.layout.required
        values = {name: row.get(name, parse, name in required) for name, parse in self._declared.items()}
        attributes = {name: value for name, value in values.items() if value is not None}
        carried = {name: str(row.cells.get(name, "")) for name in self._carried}
        extras = {"attributes": attributes, "carried": carried}
        if len(self._sheet.findings.errors) == before:
            self._extras[key] = extras
        return extras

    def _declared_parser(self, column: Column) -> Callable[[str], Any]:
        if column.kind == "number":
            return lambda text: self._amount(text, Decimal(0), 1_000_000)
        return parse_flag if column.kind == "flag" else Words({choice: (choice,) for choice in column.choices})

    def _amount(self, text: str, least: Decimal, most: int) -> Decimal:
        value = self._sheet.number(text)
        if not least <= value <= most:
            raise ValueError(f"expected a number from {least} to {most}")
        return Decimal(f"{value.normalize():f}")

    def _fee(self, text: str) -> int:
        if cents := self._sheet.cents(text):
            return cents
        raise ValueError("expected a fee above 0, or an empty cell to have it calculated")

    def _bid(self, text: str) -> int:
        if word_key(text) in words.DECLINED:
            return 0
        if any(map(str.isdigit, text)) and (cents := self._sheet.cents(text)):
            return cents
        raise ValueError("expected an amount above the fee, or `declined`")

    def _segments(self, text: str) -> frozenset[str]:
        known = self._rules.segments
        spellings = {word_key(part): name for name in known for part in name.split("/")}
        spellings |= {word_key(name): name for name in known}
        found: set[str] = set()
        for part in [text] if word_key(text) in spellings else filter(None, re.split(r" *[+,;] *", text)):
            keys = [word_key(part)] if word_key(part) in spellings else [word_key(word) for word in part.split()]
            if known and not spellings.keys() >= set(keys):
                raise ValueError(f"expected segments among {', '.join(known)}.{suggestion(part, known)}")
            found |= {spellings[key] for key in keys} if known else {part}
        return frozenset(found)

    def _points(self, text: str) -> frozenset[str]:
        network = self._rules.network
        points = set()
        for part in filter(None, re.split(r" *[+,;] *", text)):
            several = not network.find(part) and all(map(network.find, part.split()))
            points |= {network.require(name) for name in (part.split() if several else [part])}
        return frozenset(points)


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
    stops = tuple(
        stop
        if stop.arrival is None or stop.departure is None
        else stop._replace(arrival=stop.arrival + by, departure=stop.departure + by)
        for stop in alternative.route.stops
    )
    return Run(replace(alternative.route, stops=stops), alternative.way)


def _check(request: Request, row: Row) -> None:
    """Cells that are sound each, but contradict one another."""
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
