"""This module makes a route of listed points: it identifies each name, and puts each time on its day."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from allocator.domain.clock import DAY
from allocator.domain.network.names import Spelt
from allocator.domain.network.network import Network
from allocator.domain.route import Route, Stop
from allocator.formats.io.findings import quoted
from allocator.formats.io.size_limits import MAX_ROUTE_DAYS, MAX_ROUTE_POINTS
from allocator.formats.requests.route_notation import MAX_POINT_CHARACTERS, ListedPoint, split_route
from allocator.formats.requests.times import WrittenTime, time_after

_TIME_WITHOUT_COLON = re.compile(r" (?P<hours>[0-2]?\d)(?P<minutes>[0-5]\d)(?: ?- ?\d{3,4})?$", re.ASCII)


class UnknownPoints(ValueError):
    """Some names in a route are no points. `faults` has the message for each, by its position in the route."""

    def __init__(self, faults: dict[int, str]) -> None:
        super().__init__(" ".join(dict.fromkeys(faults.values())))
        self.faults = faults


class TimeFault(ValueError):
    """The times at one position in a route are faulty."""

    def __init__(self, position: int, message: str) -> None:
        super().__init__(message)
        self.position = position


def parse_route(text: str, network: Network) -> tuple[Route, int]:
    """Read a route with times at both ends, such as that of an offer, and give it as `route_of_stops` does."""
    return route_of_stops(parse_stops(text, network))


def parse_stops(text: str, network: Network) -> list[Stop]:
    """Read the stops of a text in the route notation. Those at either end may lack times."""
    listed = split_route(text)
    return stops_of(listed, points_of(listed, network))


def points_of(listed: Sequence[ListedPoint], network: Network) -> list[str]:
    """Give the code of each point, or its name if it lies outside the network.

    Raises UnknownPoints for names that the network lacks, though a leg on the network starts or ends there.
    """
    points = []
    faults = {}
    for at, written in enumerate(listed):
        code = _code_of(written.name, network)
        if code is None:
            leaves_by_network = at + 1 < len(listed) and listed[at + 1].by_network
            if written.by_network or leaves_by_network:
                faults[at] = _why_unknown(written.name, network)
        points.append(code or written.name)
    if faults:
        raise UnknownPoints(faults)
    return points


def stops_of(listed: Sequence[ListedPoint], points: Sequence[str]) -> list[Stop]:
    """Give the stops at these points, timed from the midnight of the running day. Either end may lack times."""
    if len(listed) > MAX_ROUTE_POINTS:
        raise ValueError(f"the route has more than the limit of {MAX_ROUTE_POINTS} points")
    stops: list[Stop] = []
    last_time = None
    for at, (written, point) in enumerate(zip(listed, points, strict=True)):
        repeats_point = written.by_network and stops[-1].point == point
        if repeats_point and _have_same_times(written, listed[at - 1]):
            continue
        try:
            arrival, departure = _arrival_and_departure(written, last_time)
        except ValueError as error:
            raise TimeFault(at, str(error)) from None
        if departure is not None:
            last_time = departure
        stop = Stop(point, arrival, departure, written.by_network)
        if repeats_point:
            stops[-1] = _joined(stops[-1], stop)
        else:
            stops.append(stop)

    if len(stops) == 1:
        raise ValueError("expected two or more different points")
    if last_time is None:
        raise TimeFault(0, "the train needs a time such as 08:29, at one point at least")
    for stop, following in pairwise(stops[1:]):
        if stop.arrival is None and stop.by_network != following.by_network:
            raise ValueError(f"{quoted(stop.point)} needs a time, because the route enters or leaves the network there")
    return stops


def check_length(stops: Sequence[Stop]) -> None:
    """Raise ValueError unless the first and the last stop have times that a route can hold."""
    start, end = stops[0].arrival, stops[-1].departure
    if start is None:
        raise ValueError(f"the first point, {quoted(stops[0].point)}, needs a time such as 08:29")
    if end is None:
        raise ValueError(f"the last point, {quoted(stops[-1].point)}, needs a time")
    if max(start, end - start) > MAX_ROUTE_DAYS * DAY:
        raise ValueError(f"the route takes more than the limit of {MAX_ROUTE_DAYS} days")
    if (stops[0].departure or 0) - start >= DAY:
        raise ValueError("expected a stop of less than 24 hours at the first point")


def route_of_stops(stops: Sequence[Stop]) -> tuple[Route, int]:
    """Give the route of these stops, and the days by which it departs after the running day: 1 for `25:10`."""
    check_length(stops)
    return Route(tuple(stops)).shifted(0)  # shifting brings the departure into the first 24 hours


@lru_cache(maxsize=65536)  # a few thousand names make up all routes
def _code_of(name: str, network: Network) -> str | None:
    code = network.identify(name)
    if code is None:
        return None
    return Spelt.of(code, name)


@lru_cache(maxsize=4096)  # the search for similar names is slow
def _why_unknown(name: str, network: Network) -> str:
    if match := _TIME_WITHOUT_COLON.search(name):
        return f"at {quoted(name)}: expected a time with a colon, such as {int(match['hours']):02}:{match['minutes']}."
    if "~" in name:
        return f"{quoted(name)}: expected the name of one point."
    return network.names.fault(name[:MAX_POINT_CHARACTERS], network.name)


def _have_same_times(one: ListedPoint, other: ListedPoint) -> bool:
    return one.arrives == other.arrives and one.departs == other.departs


def _joined(first: Stop, second: Stop) -> Stop:
    """A point listed twice in a row is one stop, from the first time to the last."""
    arrival = second.arrival if first.arrival is None else first.arrival
    departure = first.departure if second.departure is None else second.departure
    return Stop(first.point, arrival, departure, first.by_network)


def _arrival_and_departure(written: ListedPoint, last_time: int | None) -> tuple[int | None, int | None]:
    """Place the times of a point after the last time before them, if there is one."""
    name, arrives, departs, _ = written
    if arrives is None:
        return None, None
    if last_time is None:
        return _first_arrival_and_departure(name, arrives, departs or arrives)
    arrival = time_after(last_time, arrives, name)
    if departs is None:
        return arrival, arrival
    return arrival, time_after(arrival, departs, name)


def _first_arrival_and_departure(name: str, arrives: WrittenTime, departs: WrittenTime) -> tuple[int, int]:
    """The running day is that of the departure, so an arrival at the first point may lie on the day before."""
    arrival, departure = arrives.seconds, departs.seconds
    if arrives.day_is_stated:
        return arrival, time_after(arrival, departs, name)
    if arrival <= departure:
        return arrival, departure
    if not departs.day_is_stated:
        time_after(arrival, departs, name)  # raises if the stop would last over 12 hours
    return arrival - DAY, departure
