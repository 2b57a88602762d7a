"""The dates of each GTFS service, from either calendar file or both."""

from collections.abc import Container
from functools import lru_cache

from allocator.domain.days import NO_DAYS, Days
from allocator.importers.gtfs.feed import Feed
from allocator.importers.reading import BadValue, Faults, check_period, date_of, on_weekdays

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ADDED = "1"
_REMOVED = "2"


def read_services(feed: Feed, wanted: Container[str], window: Days, faults: Faults) -> dict[str, Days]:
    """Read the dates of the wanted services.

    Only the dates in `window` are kept, since a service may well be declared until the end of the century.
    """
    services = _weekly_services(feed, wanted, window, faults)
    _apply_exceptions(services, feed, wanted, window, faults)
    return services


def _weekly_services(feed: Feed, wanted: Container[str], window: Days, faults: Faults) -> dict[str, Days]:
    services: dict[str, Days] = {}
    table = "calendar.txt"
    for row, (service, start, end, *flags) in feed.rows(table, ("service_id", "start_date", "end_date", *_WEEKDAYS)):
        if service not in wanted:
            continue
        services.setdefault(service, NO_DAYS)
        where = feed.where(table, row)
        with faults.at(where):
            week = _week_of(flags)
            period = Days.between(date_of(start, "column start_date"), date_of(end, "column end_date"))
            services[service] |= on_weekdays(window & period, week)
            check_period(services[service], where)
    return services


def _week_of(flags: list[str]) -> str:
    for weekday, flag in zip(_WEEKDAYS, flags, strict=True):
        if flag not in ("0", "1"):
            raise BadValue(f"column {weekday}", flag, "0 or 1")
    return "".join(flags)


def _apply_exceptions(
    services: dict[str, Days], feed: Feed, wanted: Container[str], window: Days, faults: Faults
) -> None:
    table = "calendar_dates.txt"
    for row, (service, day, exception) in feed.rows(table, ("service_id", "date", "exception_type")):
        if service not in wanted:
            continue
        services.setdefault(service, NO_DAYS)
        # Not `faults.at`, which would name the place of each of millions of rows.
        try:
            if exception == _ADDED:
                services[service] |= _single_day(day) & window
            elif exception == _REMOVED:
                services[service] -= _single_day(day)
            else:
                raise BadValue("column exception_type", exception, "1 (added) or 2 (removed)")
            check_period(services[service], feed.source)
        except BadValue as fault:
            faults.add(feed.where(table, row), fault)


@lru_cache(maxsize=4096)
def _single_day(text: str) -> Days:
    return Days.of([date_of(text, "column date")])
