"""The five columns that together give a row's running days."""

from dataclasses import replace
from datetime import date, timedelta

from allocator.domain.clock import DAY
from allocator.domain.days import NO_DAYS, Days
from allocator.domain.request import Request
from allocator.formats.io.cells import parse_date, parse_dates
from allocator.formats.io.size_limits import MAX_PERIOD_DAYS
from allocator.formats.io.table import Row
from allocator.formats.requests.days import parse_days

DAY_COLUMNS = ("days", "first_day", "last_day", "excluded_days", "extra_days")


class DaysReader:
    """Rows with the same cells share one result. `first` and `last` stand in for empty cells."""

    def __init__(self, first: date, last: date, country: str | None, year: tuple[date, date] | None = None) -> None:
        """With `year`, the days must lie within it, and one of them between `first` and `last`."""
        self._first, self._last, self._country, self._year = first, last, country, year
        self._known: dict[tuple[str | None, ...], Days] = {}

    def __call__(self, row: Row) -> Days | None:
        key = tuple(map(row.cells.get, DAY_COLUMNS))
        days = self._known.get(key) or self._read(row)
        if days:
            self._known[key] = days
        return days

    def _read(self, row: Row) -> Days | None:
        errors = row.sheet.findings.errors
        before = len(errors)
        first, last = row.get("first_day", parse_date) or self._first, row.get("last_day", parse_date) or self._last
        excluded, extra = (Days.of(row.get(column, parse_dates) or ()) for column in ("excluded_days", "extra_days"))
        if len(errors) == before and last < first:
            column = "last_day" if "last_day" in row.cells else "first_day"
            row.error(column, f"the last day, {last}, lies before the first, {first}")
        elif (max(last, extra.last if extra else last) - min([first, *extra])).days >= MAX_PERIOD_DAYS:
            row.error("extra_days" if extra else "last_day", f"the days span more than the limit of {MAX_PERIOD_DAYS}")
        if excluded & extra:
            row.error("extra_days", f"{(excluded & extra).first} is among the excluded days too")
        if len(errors) > before:
            if not row.cells.get("days", "0").isdigit():  # only a bitmap needs the true dates to be judged
                row.get("days", lambda text: parse_days(text, self._first, self._last, self._country))
            return None
        regular = row.get("days", lambda text: parse_days(text, first, last, self._country))
        days = ((Days.between(first, last) if regular is None else regular) - excluded) | extra
        if len(errors) == before and not days:
            row.error("days", f"expected at least one running day, but none is left from {first} to {last}")
        elif len(errors) == before and self._year:
            self._check_range(row, days, extra, *self._year)
        return days if len(errors) == before else None

    def _check_range(self, row: Row, days: Days, extra: Days, since: date, until: date) -> None:
        where = f"the scenario's period, {self._first} to {self._last}"
        if days & Days.between(self._first, self._last):
            where += f", and outside its timetable year, {since} to {until}"
        else:
            since, until = self._first, self._last
        if days.first < since or days.last > until:
            day, column = (days.first, "first_day") if days.first < since else (days.last, "last_day")
            row.error("extra_days" if day in extra else column, f"{day} is outside {where}")


def with_examined_days(request: Request, first: date, last: date, later: int = 0, also: Days = NO_DAYS) -> Request:
    """The request with its days split into those on which it is under way between two dates, and the rest.

    Its departure lies `later` days after its running day. The days in `also` are examined in any case.
    """
    days = request.days
    if first <= days.first and days.last <= last:
        return request
    under_way = Days.between(first - timedelta(request.route.arrival // DAY), last + timedelta(later))
    examined = days & (under_way | also)
    return replace(request, days=examined, unexamined=days - examined) if examined else request
