"""The rail trips of a GTFS feed, with their routes and calls."""

from dataclasses import dataclass, field
from typing import NamedTuple

from allocator.domain.vocabulary import TrafficType
from allocator.formats.io import size_limits as limits
from allocator.importers import reading
from allocator.importers.gtfs.feed import Feed
from allocator.importers.reading import BadValue, Faults, check_count, integer_of, seconds_of, sequence_number_of
from allocator.importers.summary import Summary
from allocator.importers.timetable import Call, SourcePlace

# Values of route_type. 2 is rail; the hundreds are its extended types, and 300 is suburban rail.
_REPLACEMENT_SERVICE = 110
_RAIL_TYPES = {2, *range(100, 118), 300} - {_REPLACEMENT_SERVICE}
_LONG_DISTANCE_TYPES = {101, 102, 104, 105, 114}
_REGIONAL_TYPES = {106, 109, 300}


class GtfsRoute(NamedTuple):
    """A row of routes.txt: a line as passengers know it."""

    names: tuple[str, ...]
    agency_id: str
    route_type: int

    @property
    def traffic_type(self) -> TrafficType | None:
        """The traffic type, if the route type tells it."""
        if self.route_type in _LONG_DISTANCE_TYPES:
            return TrafficType.FV
        if self.route_type in _REGIONAL_TYPES:
            return TrafficType.NV
        return None


@dataclass(slots=True)
class Trip:
    """A row of trips.txt, with the calls from stop_times.txt."""

    route: GtfsRoute
    service: str
    short_name: str
    row: int
    calls: dict[int, Call] = field(default_factory=dict)  # by stop_sequence

    @property
    def name(self) -> str:
        """A name such as `ICE 1570`, whether the feed has it in the trip, in the route or half in each."""
        line = self.route.names[0] if self.route.names else ""
        if self.short_name.isdigit():
            return f"{line} {self.short_name}".strip()
        return self.short_name or line


def read_trips(feed: Feed, summary: Summary, faults: Faults) -> dict[str, Trip]:
    """Read the rail trips by their ids, as yet without calls."""
    routes = _read_routes(feed, faults)
    trips: dict[str, Trip] = {}
    table = "trips.txt"
    rows = feed.rows(table, needed=("trip_id", "route_id", "service_id"), optional=("trip_short_name",))
    for row, (trip_id, route_id, service, short_name) in rows:
        if route_id not in routes:
            faults.add(feed.where(table, row), BadValue("column route_id", route_id, "a route of routes.txt"))
            continue
        if trip_id in trips or not trip_id:
            faults.add(feed.where(table, row), BadValue("column trip_id", trip_id, "an id that no other trip has"))
            continue
        route = routes[route_id]
        if route is None:
            continue
        if route.route_type in _RAIL_TYPES:
            trips[trip_id] = Trip(route, service, short_name, row)
            check_count(len(trips), limits.MAX_ROWS, "rail trips", feed.source)
        else:
            summary.skipped.add("trips that are not rail", f"route_type {route.route_type}")
    return trips


def _read_routes(feed: Feed, faults: Faults) -> dict[str, GtfsRoute | None]:
    """A faulty route is None, so that its trips do not report it as missing too."""
    routes: dict[str, GtfsRoute | None] = {}
    table = "routes.txt"
    rows = feed.limited_rows(table, ("route_id", "route_type"), ("agency_id", "route_short_name", "route_long_name"))
    for row, (route_id, route_type, agency_id, *names) in rows:
        routes[route_id] = None
        with faults.at(feed.where(table, row)):
            number = integer_of(route_type, "column route_type", 0, 9999)
            routes[route_id] = GtfsRoute(tuple(filter(None, names)), agency_id, number)
    return routes


def add_calls(trips: dict[str, Trip], feed: Feed, places: dict[str, SourcePlace], faults: Faults) -> None:
    """Read stop_times.txt into the calls of these trips."""
    table = "stop_times.txt"
    rows = feed.rows(table, ("trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"))
    count = 0
    for row, (trip_id, stop_id, sequence, arrival, departure) in rows:
        trip = trips.get(trip_id)
        if trip is None:
            continue
        # Not `faults.at`, which would name the place of each of millions of rows.
        try:
            number = sequence_number_of(sequence, "column stop_sequence")
            if number in trip.calls:
                raise BadValue("column stop_sequence", sequence, f"a number that trip {trip_id[:60]!r} has only once")
            if stop_id not in places:
                raise BadValue("column stop_id", stop_id, "a stop of stops.txt")
            trip.calls[number] = Call(
                places[stop_id],
                seconds_of(arrival, "column arrival_time"),
                seconds_of(departure, "column departure_time"),
            )
        except BadValue as fault:
            faults.add(feed.where(table, row), fault)
        count += 1
        check_count(count, reading.MAX_CALLS, "calls of trains", feed.source)
