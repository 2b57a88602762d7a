"""Puts the tables of a GTFS feed together into trains."""

from collections.abc import Iterator
from pathlib import Path

from allocator.domain.days import Days
from allocator.domain.errors import InputError
from allocator.importers.gtfs.calendar import read_services
from allocator.importers.gtfs.feed import Feed, open_feed
from allocator.importers.gtfs.frequencies import read_start_times, repeated
from allocator.importers.gtfs.stops import read_places
from allocator.importers.gtfs.trips import Trip, add_calls, read_trips
from allocator.importers.reading import BadValue, Faults
from allocator.importers.timetable import ImportContext, SourceTrain

_NAME_LENGTH_IN_ID = 40


def read_gtfs(source: Path, context: ImportContext) -> Iterator[SourceTrain]:
    """Yield the trains of the feed in a folder or a zip. Raises InputError with all its faults before the first."""
    faults = Faults()
    with open_feed(source) as feed:
        _require_tables(feed)
        agencies = _read_agencies(feed, context)
        trips = read_trips(feed, context.summary, faults)
        services = read_services(feed, {trip.service for trip in trips.values()}, context.window, faults)
        add_calls(trips, feed, read_places(feed), faults)
        start_times = read_start_times(feed, trips, context.summary, faults)
        _check_services(feed, trips, services, faults)
    faults.raise_errors()
    for trip_id, trip in trips.items():
        train = _train_of(trip_id, trip, services[trip.service], agencies)
        trip.calls.clear()  # they are most of the memory
        if trip_id in start_times:
            yield from repeated(train, start_times[trip_id])
        else:
            yield train


def _require_tables(feed: Feed) -> None:
    missing = [table for table in ("stops.txt", "routes.txt", "trips.txt") if table not in feed]
    if "calendar.txt" not in feed and "calendar_dates.txt" not in feed:
        missing.append("calendar.txt or calendar_dates.txt")
    if missing:
        raise InputError(f"{feed.source}: a GTFS feed needs {table}." for table in missing)


def _read_agencies(feed: Feed, context: ImportContext) -> dict[str, str]:
    """Read the name of each agency, by its id."""
    agencies = {}
    rows = feed.limited_rows("agency.txt", needed=(), optional=("agency_id", "agency_name", "agency_timezone"))
    for _, (agency_id, name, zone) in rows:
        agencies[agency_id] = name
        if zone and context.time_zone and zone != context.time_zone.key:
            context.summary.assumed.add(f"agencies' times are local times in {context.time_zone.key}", zone)
    return agencies


def _check_services(feed: Feed, trips: dict[str, Trip], services: dict[str, Days], faults: Faults) -> None:
    for trip in trips.values():
        if trip.service not in services:
            fault = BadValue("column service_id", trip.service, "a service of calendar.txt or calendar_dates.txt")
            faults.add(feed.where("trips.txt", trip.row), fault)


def _train_of(trip_id: str, trip: Trip, days: Days, agencies: dict[str, str]) -> SourceTrain:
    agency_id = trip.route.agency_id
    if not agency_id and len(agencies) == 1:
        (agency_id,) = agencies
    compact_name = "".join(trip.name.split())[:_NAME_LENGTH_IN_ID]
    return SourceTrain(
        id=f"{compact_name}-{trip_id}" if compact_name else trip_id,
        calls=tuple(trip.calls[number] for number in sorted(trip.calls)),
        days=days,
        name=trip.name,
        applicant=agencies.get(agency_id) or agency_id,
        applicant_id=agency_id,
        type=trip.route.traffic_type,
        categories=(trip.short_name, *trip.route.names),
        portion=True,
    )
