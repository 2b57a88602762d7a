"""The dates of each GTFS service, from either calendar file or both."""

from collections.abc import Container
from functools import lru_cache

from allocator.domain.days import Days
from allocator.importers.gtfs.feed import Feed
from allocator.importers.reading import BadValue, Faults, check_period, date_of, on_weekdays

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


@lru_cache(maxsize=4096)
def _day(text: str) -> Days:
    return Days.of([date_of(text, "column date")])


def read_services(feed: Feed, wanted: Container[str], window: Days, faults: Faults) -> dict[str, Days]:
    """Only the dates in `window`, since a service may well be declared until the end of the century."""
    services: dict[str, Days] = {}
    table = "calendar.txt"
    for row, (service, start, end, *week) in feed.rows(table, ("service_id", "start_date", "end_date", *_WEEKDAYS)):
        if service in wanted:
            services.setdefault(service, Days())
            with faults.at(feed.where(table, row)):
                for weekday, flag in zip(_WEEKDAYS, week, strict=True):
                    if flag not in ("0", "1"):
                        raise BadValue(f"column {weekday}", flag, "0 or 1")
                period = Days.between(date_of(start, "column start_date"), date_of(end, "column end_date"))
                services[service] |= on_weekdays(window & period, "".join(week))
                check_period(services[service], feed.where(table, row))
    table = "calendar_dates.txt"
    for row, (service, day, exception) in feed.rows(table, ("service_id", "date", "exception_type")):
        if service in wanted:
            days = services.setdefault(service, Days())
            try:
                if exception not in ("1", "2"):
                    raise BadValue("column exception_type", exception, "1 (added) or 2 (removed)")
                services[service] = days | (_day(day) & window) if exception == "1" else days - _day(day)
                check_period(services[service], feed.source)
            except BadValue as fault:
                faults.add(feed.where(table, row), fault)
    return services
