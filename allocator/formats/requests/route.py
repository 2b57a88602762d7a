"""The route notation: `Hamburg-Altona 08:29 ~ KK 12:53 > KB 13:12-13:14 > KKO 13:46`."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from allocator.domain.clock import DAY
from allocator.domain.network.names import Spelt
from allocator.domain.network.network import Network
from allocator.domain.route import Route, Stop
from allocator.formats.io.findings import quoted
from allocator.formats.io.size_limits import MAX_ROUTE_DAYS, MAX_ROUTE_POINTS
from allocator.formats.io.text import plain
from allocator.formats.requests.times import TIME, Written, read_time, time_after

_LEG = re.compile(r"([>~])")
_TIMES = re.compile(rf"(?:^| )({TIME})(?: ?- ?({TIME}))?(?: Uhr)?$", re.ASCII)
_STRAY_TIME = re.compile(r"\d:\d|(?:^| )\d\d?[.,h]\d\d$")
_TIME_WITHOUT_COLON = re.compile(r" ([0-2]?\d)([0-5]\d)(?: ?- ?\d{3,4})?$", re.ASCII)
_MAX_STOP_CHARACTERS = 200


class Listed(NamedTuple):
    """A point of a route as it is written."""

    name: str
    arrives: Written | None  # or its only time
    departs: Written | None
    by_network: bool  # whether the leg that leads here is on the network


class UnknownPoints(ValueError):
    """The names that are no points, each by its place in the route, with the message for it."""

    def __init__(self, faults: dict[int, str]) -> None:
        super().__init__(" ".join(dict.fromkeys(faults.values())))
        self.faults = faults


class TimeFault(ValueError):
    """A fault in the times at one place in the route."""

    def __init__(self, place: int, message: str) -> None:
        super().__init__(message)
        self.place = place


def split_route(text: str) -> list[Listed]:
    parts = _LEG.split(text.replace("->", ">").replace("→", ">").replace("∼", "~"), MAX_ROUTE_POINTS)
    if len(parts) == 1:
        raise ValueError("expected two or more points joined by >, such as 'Köln West 08:00 > Koblenz Hbf 09:15'")
    if len(parts) >= 2 * MAX_ROUTE_POINTS:
        raise ValueError(f"the route has more than the limit of {MAX_ROUTE_POINTS} points")
    legs = ["", *parts[1::2]]
    return [Listed(*_split_stop(part), leg == ">") for part, leg in zip(parts[::2], legs, strict=True)]


def points_of(listed: Sequence[Listed], network: Network) -> list[str]:
    """The code of each point, or its name if it lies outside the network. Raises UnknownPoints."""
    points, faults = [], {}
    for at, entry in enumerate(listed):
        code = _code_of(entry.name, network)
        on_network = entry.by_network or (at + 1 < len(listed) and listed[at + 1].by_network)
        if code is None and on_network:
            faults[at] = _why_unknown(entry.name, network)
        points.append(code or entry.name)
    if faults:
        raise UnknownPoints(faults)
    return points


def stops_of(listed: Sequence[Listed], points: Sequence[str]) -> list[Stop]:
    """Timed from the midnight of the running day. Those at either end may lack times."""
    if len(listed) > MAX_ROUTE_POINTS:
        raise ValueError(f"the route has more than the limit of {MAX_ROUTE_POINTS} points")
    stops: list[Stop] = []
    previous = None
    for at, (entry, point) in enumerate(zip(listed, points, strict=True)):
        is_again = entry.by_network and stops[-1].point == point
        if is_again and entry[1:3] == listed[at - 1][1:3]:
            continue
        try:
            arrival, departure = _times(entry, previous)
        except ValueError as error:
            raise TimeFault(at, str(error)) from None
        previous = previous if departure is None else departure
        stop = Stop(point, arrival, departure, entry.by_network)
        stops.append(_joined(stops.pop(), stop) if is_again else stop)
    if len(stops) == 1:
        raise ValueError("expected two or more different points")
    if previous is None:
        raise TimeFault(0, "the train needs a time such as 08:29, at one point at least")
    for stop, following in pairwise(stops[1:]):
        if stop.arrival is None and stop.by_network != following.by_network:
            raise ValueError(f"{quoted(stop.point)} needs a time, because the route enters or leaves the network there")
    return stops


def parse_stops(text: str, network: Network) -> list[Stop]:
    listed = split_route(text)
    return stops_of(listed, points_of(listed, network))


def check_length(stops: Sequence[Stop]) -> None:
    """Raises ValueError unless the first and the last stop have times that a route can hold."""
    start, end = stops[0].arrival, stops[-1].departure
    if start is None:
        raise ValueError(f"the first point, {quoted(stops[0].point)}, needs a time such as 08:29")
    if end is None:
        raise ValueError(f"the last point, {quoted(stops[-1].point)}, needs a time")
    if max(start, end - start) > MAX_ROUTE_DAYS * DAY:
        raise ValueError(f"the route takes more than the limit of {MAX_ROUTE_DAYS} days")
    if (stops[0].departure or 0) - start >= DAY:
        raise ValueError("expected a stop of less than 24 hours at the first point")


def finished(stops: Sequence[Stop]) -> tuple[Route, int]:
    """The route, and the days by which its departure lies after the running day, as with `25:10`."""
    check_length(stops)
    return Route(tuple(stops)).shifted(0)


def parse_route(text: str, network: Network) -> tuple[Route, int]:
    """For a route with times at both ends, such as that of an offer."""
    return finished(parse_stops(text, network))


def _joined(first: Stop, second: Stop) -> Stop:
    """A point listed twice in a row is one stop, from the first time to the last."""
    arrival = second.arrival if first.arrival is None else first.arrival
    departure = first.departure if second.departure is None else second.departure
    return Stop(first.point, arrival, departure, first.by_network)


def _split_stop(part: str) -> tuple[str, Written | None, Written | None]:
    # Names and times recur far more often than their pairs do.
    name, _, word = part.strip().rpartition(" ")
    if len(part) <= _MAX_STOP_CHARACTERS and _is_bare_name(name) and (times := _times_in(word)):
        return name, *times
    text = plain(part)
    if len(text) > _MAX_STOP_CHARACTERS:
        raise ValueError(f"{quoted(text)} is longer than the limit of {_MAX_STOP_CHARACTERS} characters for a point")
    match = _TIMES.search(text)
    name = text[: match.start()] if match else text
    if not name:
        raise ValueError("expected a point on each side of every > and ~")
    if _STRAY_TIME.search(name):
        raise ValueError(f"at {quoted(text)}: expected a point, then a time such as 08:29 or 08:29-08:31, then >")
    return (name, *_times_of(match)) if match else (name, None, None)


@lru_cache(maxsize=65536)
def _is_bare_name(name: str) -> bool:
    return bool(name) and name == plain(name) and not _STRAY_TIME.search(name)


@lru_cache(maxsize=65536)
def _times_in(word: str) -> tuple[Written, Written | None] | None:
    match = _TIMES.fullmatch(word)
    return _times_of(match) if match else None


def _times_of(match: re.Match[str]) -> tuple[Written, Written | None]:
    return read_time(match[1]), read_time(match[2]) if match[2] else None


@lru_cache(maxsize=65536)
def _code_of(name: str, network: Network) -> str | None:
    code = network.identify(name)
    return None if code is None else Spelt.of(code, name)


@lru_cache(maxsize=4096)
def _why_unknown(name: str, network: Network) -> str:
    if match := _TIME_WITHOUT_COLON.search(name):
        return f"at {quoted(name)}: expected a time with a colon, such as {int(match[1]):02}:{match[2]}."
    if "~" in name:
        return f"{quoted(name)}: expected the name of one point."
    return network.names.fault(name[:_MAX_STOP_CHARACTERS], network.name)


def _times(entry: Listed, previous: int | None) -> tuple[int | None, int | None]:
    """Arrival and departure, after the time before them."""
    name, arrives, departs, _ = entry
    if arrives is None:
        return None, None
    if previous is None:
        return _first_times(name, arrives, departs or arrives)
    arrival = time_after(previous, arrives, name)
    return arrival, time_after(arrival, departs, name) if departs else arrival


def _first_times(name: str, arrives: Written, departs: Written) -> tuple[int, int]:
    """The running day is that of the departure, so an arrival at the first point may lie on the day before."""
    arrival, departure = arrives[0], departs[0]
    if arrives[1] or (departs[1] and departure >= arrival):
        return arrival, time_after(arrival, departs, name)
    if not departs[1]:
        time_after(arrival, departs, name)
    return arrival - (DAY if arrival > departure else 0), departure
