"""The trains of a GTFS feed."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from allocator.domain.errors import InputError
from allocator.domain.network.geometry import position_of
from allocator.domain.vocabulary import TrafficType
from allocator.formats.io import size_limits as limits
from allocator.importers import reading
from allocator.importers.gtfs.calendar import read_services
from allocator.importers.gtfs.feed import Feed, open_feed
from allocator.importers.reading import BadValue, Faults, integer_of, seconds_of, within
from allocator.importers.timetable import Call, Context, Place, Train

# 2 is rail; the hundreds are its extended types, and 300 is suburban rail.
_RAIL_TYPES = {2, *range(100, 118), 300}
_TRAFFIC_TYPES = dict.fromkeys((101, 102, 104, 105, 114), TrafficType.FV) | dict.fromkeys(
    (106, 109, 300), TrafficType.NV
)
_REPLACEMENT_SERVICE = 110


class _Route(NamedTuple):
    names: tuple[str, ...]
    agency_id: str
    route_type: int


@dataclass(slots=True)
class _Trip:
    route: _Route
    service: str
    short_name: str
    row: int
    calls: dict[int, Call] = field(default_factory=dict)  # by stop_sequence


def read_gtfs(source: Path, context: Context) -> Iterator[Train]:
    faults = Faults()
    with open_feed(source) as feed:
        _require_tables(feed)
        agencies = _agencies(feed, context)
        routes = _routes(feed, faults)
        trips = _trips(feed, routes, context, faults)
        services = read_services(feed, {trip.service for trip in trips.values()}, context.window, faults)
        _read_calls(feed, trips, faults)
        starts = _frequencies(feed, trips, context, faults)
        for trip in trips.values():
            if trip.service not in services:
                fault = BadValue("column service_id", trip.service, "a service of calendar.txt or calendar_dates.txt")
                faults.add(feed.where("trips.txt", trip.row), fault)
    faults.raise_errors()
    for trip_id, trip in trips.items():
        agency_id = trip.route.agency_id or (next(iter(agencies)) if len(agencies) == 1 else "")
        name = _name(trip)
        train = Train(
            id="-".join(filter(None, ("".join(name.split())[:40], trip_id))),
            calls=tuple(call for _, call in sorted(trip.calls.items())),
            days=services[trip.service],
            name=name,
            applicant=agencies.get(agency_id) or agency_id,
            applicant_id=agency_id,
            type=_TRAFFIC_TYPES.get(trip.route.route_type),
            categories=(trip.short_name, *trip.route.names),
            portion=True,
        )
        trip.calls.clear()
        yield from _repeated(train, starts[trip_id]) if trip_id in starts else [train]


def _require_tables(feed: Feed) -> None:
    missing = [table for table in ("stops.txt", "routes.txt", "trips.txt") if table not in feed]
    if "calendar.txt" not in feed and "calendar_dates.txt" not in feed:
        missing.append("calendar.txt or calendar_dates.txt")
    if missing:
        raise InputError(f"{feed.source}: a GTFS feed needs {table}." for table in missing)


def _records(feed: Feed, table: str, needed: tuple[str, ...], *optional: str) -> Iterator[tuple[int, list[str]]]:
    """The rows of a table that is kept whole."""
    for row, cells in feed.rows(table, needed, optional):
        within(row - 1, reading.MAX_RECORDS, "rows", feed.source / table)
        yield row, cells


def _agencies(feed: Feed, context: Context) -> dict[str, str]:
    agencies = {}
    for _, (agency_id, name, zone) in _records(feed, "agency.txt", (), "agency_id", "agency_name", "agency_timezone"):
        agencies[agency_id] = name
        if zone and context.time_zone and zone != context.time_zone.key:
            context.summary.assumed.add(f"agencies' times are local times in {context.time_zone.key}", zone)
    return agencies


def _routes(feed: Feed, faults: Faults) -> dict[str, _Route | None]:
    routes: dict[str, _Route | None] = {}
    needed, optional = ("route_id", "route_type"), ("agency_id", "route_short_name", "route_long_name")
    for row, (route_id, route_type, agency_id, *names) in _records(feed, "routes.txt", needed, *optional):
        routes[route_id] = None
        with faults.at(feed.where("routes.txt", row)):
            number = integer_of(route_type, "column route_type", 0, 9999)
            routes[route_id] = _Route(tuple(filter(None, names)), agency_id, number)
    return routes


def _trips(feed: Feed, routes: dict[str, _Route | None], context: Context, faults: Faults) -> dict[str, _Trip]:
    trips: dict[str, _Trip] = {}
    needed = ("trip_id", "route_id", "service_id")
    for row, (trip_id, route_id, service, short_name) in feed.rows("trips.txt", needed, ("trip_short_name",)):
        route = routes.get(route_id)
        if route_id not in routes:
            faults.add(feed.where("trips.txt", row), BadValue("column route_id", route_id, "a route of routes.txt"))
        elif trip_id in trips or not trip_id:
            faults.add(
                feed.where("trips.txt", row), BadValue("column trip_id", trip_id, "an id that no other trip has")
            )
        elif route and route.route_type in _RAIL_TYPES and route.route_type != _REPLACEMENT_SERVICE:
            trips[trip_id] = _Trip(route, service, short_name, row)
            within(len(trips), limits.MAX_ROWS, "rail trips", feed.source)
        elif route:
            context.summary.skipped.add("trips that are not rail", f"route_type {route.route_type}")
    return trips


def _places(feed: Feed) -> dict[str, Place]:
    """A platform stands for its station, and is known by the ids and names of both."""
    optional = ("stop_code", "stop_name", "stop_lat", "stop_lon", "parent_station")
    stops = {cells[0]: cells for _, cells in _records(feed, "stops.txt", ("stop_id",), *optional)}
    places = {}
    for stop_id, own in stops.items():
        rows = [stops[own[-1]], own] if own[-1] in stops else [own]
        codes = [code for cells in rows for code in cells[:2] if code]
        # Ids such as 8000044:0:1 or de:8000044 wrap an EVA number.
        codes += [number for code in codes for number in re.findall(r"(?<![0-9])[0-9]{7}(?![0-9])", code)]
        names = tuple(dict.fromkeys(cells[2] for cells in rows if cells[2])) or (stop_id,)
        position = next(filter(None, (position_of(cells[3], cells[4]) for cells in rows)), None)
        places[stop_id] = Place(names, tuple(dict.fromkeys(codes)), position)
    return places


def _read_calls(feed: Feed, trips: dict[str, _Trip], faults: Faults) -> None:
    places, table, count = _places(feed), "stop_times.txt", 0
    needed = ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time")
    for row, (trip_id, stop_id, sequence, arrival, departure) in feed.rows(table, needed):
        trip = trips.get(trip_id)
        if trip is None:
            continue
        try:
            number = integer_of(sequence, "column stop_sequence", 0, 1 << 40)
            if number in trip.calls:
                raise BadValue("column stop_sequence", sequence, f"a number that trip {trip_id[:60]!r} has only once")
            if stop_id not in places:
                raise BadValue("column stop_id", stop_id, "a stop of stops.txt")
            times = seconds_of(arrival, "column arrival_time"), seconds_of(departure, "column departure_time")
            trip.calls[number] = Call(places[stop_id], *times)
        except BadValue as fault:
            faults.add(feed.where(table, row), fault)
        count += 1
        within(count, reading.MAX_CALLS, "calls of trains", feed.source)


def _frequencies(feed: Feed, trips: dict[str, _Trip], context: Context, faults: Faults) -> dict[str, set[int]]:
    starts: dict[str, set[int]] = defaultdict(set)
    table, runs, calls = "frequencies.txt", 0, 0
    needed = ("trip_id", "start_time", "end_time", "headway_secs")
    for row, (trip_id, start, end, headway, exact) in feed.rows(table, needed, ("exact_times",)):
        if trip_id in trips:
            with faults.at(feed.where(table, row)):
                first, limit = seconds_of(start, "column start_time"), seconds_of(end, "column end_time")
                if first is None or limit is None or limit < first:
                    raise BadValue("columns start_time and end_time", f"{start}, {end}", "two times, the earlier first")
                times = range(first, max(limit, first + 1), integer_of(headway, "column headway_secs", 1, 1 << 20))
                runs, calls = runs + len(times), calls + len(times) * len(trips[trip_id].calls)
                within(runs, limits.MAX_ROWS, "trains from frequencies", feed.where(table, row))
                within(calls, reading.MAX_CALLS, "calls of trains", feed.where(table, row))
                starts[trip_id].update(times)
                if exact != "1":
                    context.summary.assumed.add("frequencies without exact times run exactly at their headway", trip_id)
    return starts


def _name(trip: _Trip) -> str:
    """`ICE 1570`, whether the feed has it in the trip, in the route or half in each."""
    line = trip.route.names[0] if trip.route.names else ""
    return f"{line} {trip.short_name}".strip() if trip.short_name.isdigit() else trip.short_name or line


def _repeated(train: Train, starts: set[int]) -> Iterator[Train]:
    """The trip's own times only say how long it takes."""
    own = next((t for call in train.calls for t in (call.departure, call.arrival) if t is not None), 0)
    for start in sorted(starts):
        minutes, seconds = divmod(start, 60)
        label = f"{minutes // 60:02}{minutes % 60:02}" + (f"{seconds:02}" if seconds else "")
        yield replace(train, id=f"{train.id}-{label}", calls=tuple(call.moved(start - own) for call in train.calls))
