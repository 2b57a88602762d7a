"""This module combines the five columns that together give a row's running days."""

from dataclasses import replace
from datetime import date, timedelta

from allocator.domain.clock import DAY
from allocator.domain.days import NO_DAYS, Days
from allocator.domain.request import Request
from allocator.formats.io.dates import parse_date, parse_dates
from allocator.formats.io.sheet import Row
from allocator.formats.io.size_limits import MAX_PERIOD_DAYS
from allocator.formats.requests.days import parse_days

DAY_COLUMNS = ("days", "first_day", "last_day", "excluded_days", "extra_days")


class DaysReader:
    """A days reader gives the running days of rows. `first` and `last` stand in for empty cells.

    With a timetable `year`, the days must lie within it, and one of them between `first` and `last`.
    """

    def __init__(self, first: date, last: date, country: str | None, year: tuple[date, date] | None = None) -> None:
        self._first = first
        self._last = last
        self._country = country
        self._year = year
        self._days_by_cells: dict[tuple[str | None, ...], Days] = {}

    def read(self, row: Row) -> Days | None:
        """Give a row's running days, or None if they have faults. These are then among the findings."""
        # Most rows repeat the cells of an earlier one. Faulty cells are read anew, so that each row is reported.
        cells = tuple(map(row.cells.get, DAY_COLUMNS))
        days = self._days_by_cells.get(cells)
        if days is None:
            days = self._read_anew(row)
            if days is not None:
                self._days_by_cells[cells] = days
        return days

    def _read_anew(self, row: Row) -> Days | None:
        errors = row.sheet.findings.errors
        errors_before = len(errors)
        first = row.get("first_day", parse_date) or self._first
        last = row.get("last_day", parse_date) or self._last
        excluded = Days.of(row.get("excluded_days", parse_dates) or ())
        extra = Days.of(row.get("extra_days", parse_dates) or ())
        if len(errors) == errors_before and last < first:
            column = "last_day" if "last_day" in row.cells else "first_day"
            row.error(column, f"the last day, {last}, lies before the first, {first}")
        else:
            _check_span(row, first, last, extra)
        if both := excluded & extra:
            row.error("extra_days", f"{both.first} is among the excluded days too")
        if len(errors) > errors_before:
            # The pattern is still checked, unless it may be a bitmap, which needs the true dates to be judged.
            if not row.text("days").isdigit():
                self._regular_days(row, self._first, self._last)
            return None

        regular = self._regular_days(row, first, last)
        if regular is None:
            return None
        days = (regular - excluded) | extra
        if not days:
            row.error("days", f"expected at least one running day, but none is left from {first} to {last}")
        elif self._year:
            self._check_within_year(row, days, extra, self._year)
        if len(errors) > errors_before:
            return None
        return days

    def _regular_days(self, row: Row, first: date, last: date) -> Days | None:
        """Read the column `days`, in which an empty cell means daily."""
        if "days" not in row.cells:
            return Days.between(first, last)
        return row.get("days", lambda text: parse_days(text, first, last, self._country))

    def _check_within_year(self, row: Row, days: Days, extra: Days, year: tuple[date, date]) -> None:
        """Only a train that runs in the period may have further days in the rest of the year."""
        allowed = f"the scenario's period, {self._first} to {self._last}"
        since, until = self._first, self._last
        if days & Days.between(self._first, self._last):
            since, until = year
            allowed += f", and outside its timetable year, {since} to {until}"
        if days.first < since:
            day = days.first
            column = "first_day"
        elif days.last > until:
            day = days.last
            column = "last_day"
        else:
            return
        row.error("extra_days" if day in extra else column, f"{day} is outside {allowed}")


def _check_span(row: Row, first: date, last: date, extra: Days) -> None:
    column = "last_day"
    if extra:
        column = "extra_days"
        first = min(first, extra.first)
        last = max(last, extra.last)
    if (last - first).days >= MAX_PERIOD_DAYS:
        row.error(column, f"the days span more than the limit of {MAX_PERIOD_DAYS}")


def with_examined_days(request: Request, first: date, last: date, days_later: int = 0, also: Days = NO_DAYS) -> Request:
    """Split a request's days into those on which it is under way between two dates, and the unexamined rest.

    Its departure lies `days_later` days after its running day. The days in `also` are examined in any case.
    """
    days = request.days
    if first <= days.first and days.last <= last:
        return request
    midnights_under_way = request.route.arrival // DAY
    under_way = Days.between(first - timedelta(midnights_under_way), last + timedelta(days_later))
    examined = days & (under_way | also)
    if not examined:
        return request
    return replace(request, days=examined, unexamined=days - examined)
