"""The five columns that together give a row's running days."""

from datetime import date

from allocator.domain.days import Days
from allocator.formats.cells import parse_date, parse_dates
from allocator.formats.days import parse_days
from allocator.formats.limits import MAX_PERIOD_DAYS
from allocator.formats.table import Row

DAY_COLUMNS = ("days", "first_day", "last_day", "excluded_days", "extra_days")


class DaysReader:
    """Rows with the same cells share one result. `first` and `last` stand in for empty cells."""

    def __init__(self, first: date, last: date, country: str | None, within_period: bool) -> None:
        self._first, self._last, self._country, self._within_period = first, last, country, within_period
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
        elif len(errors) == before and self._within_period and (days.first < self._first or days.last > self._last):
            day, column = (days.first, "first_day") if days.first < self._first else (days.last, "last_day")
            period = f"{self._first} to {self._last}"
            row.error("extra_days" if day in extra else column, f"{day} is outside the scenario's period, {period}")
        return days if len(errors) == before else None
