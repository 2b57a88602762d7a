"""The route notation: `Hamburg-Altona 08:29 ~ KK 12:53 > KB 13:12-13:14 > KKO 13:46`."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from allocator.domain.clock import DAY, HOUR, MINUTE, clock_text
from allocator.domain.network import Network
from allocator.domain.route import Route, Stop
from allocator.formats.findings import quoted
from allocator.formats.limits import MAX_ROUTE_DAYS, MAX_ROUTE_POINTS
from allocator.formats.text import plain

Written = tuple[int, bool]
"""A time in seconds, and whether its day is stated."""

_LEG = re.compile(r"([>~])")
_TIME = r"\d{1,3}:\d\d(?::\d\d)?(?: ?\+ ?\d{1,2})?"
_TIMES = re.compile(rf"(?:^| )({_TIME})(?: ?- ?({_TIME}))?(?: Uhr)?$", re.ASCII)
_STRAY_TIME = re.compile(r"\d:\d|(?:^| )\d\d?[.,h]\d\d$")
_MAX_STOP_CHARACTERS = 200


def parse_stops(text: str, network: Network) -> list[Stop]:
    """The listed points, timed from the midnight of the running day. The last ones may lack times."""
    parts = _LEG.split(text.replace("->", ">").replace("→", ">").replace("∼", "~"), MAX_ROUTE_POINTS)
    if len(parts) >= 2 * MAX_ROUTE_POINTS:
        raise ValueError(f"the route has more than the limit of {MAX_ROUTE_POINTS} points")
    if len(parts) == 1:
        raise ValueError("expected two or more points with times, joined by > (on the network) or ~ (outside it)")
    legs = ["", *parts[1::2], ""]
    stops: list[Stop] = []
    previous = None
    for at, part in enumerate(parts[::2]):
        name, arrives, departs = _split_stop(part)
        by_network = legs[at] == ">"
        point = _point(name, network, by_network or legs[at + 1] == ">")
        arrival = departure = None
        if arrives and previous is None:
            arrival, departure = _first_times(name, arrives, departs or arrives)
        elif arrives and previous is not None:
            arrival = _time_after(previous, arrives, name)
            departure = _time_after(arrival, departs, name) if departs else arrival
        elif not at:
            raise ValueError(f"the first point, {quoted(name)}, needs a time such as 08:29")
        previous = previous if departure is None else departure
        if by_network and stops[-1].point == point:
            # A point listed twice in a row is one stop, from the first time to the last.
            first = stops.pop()
            by_network = first.by_network
            arrival = arrival if first.arrival is None else first.arrival
            departure = first.departure if departure is None else departure
        stops.append(Stop(point, arrival, departure, by_network))
    if len(stops) == 1:
        raise ValueError("expected two or more different points")
    for stop, following in pairwise(stops[1:]):
        if stop.arrival is None and stop.by_network != following.by_network:
            raise ValueError(f"{quoted(stop.point)} needs a time, because the route enters or leaves the network there")
    return stops


def finished(stops: Sequence[Stop]) -> tuple[Route, int]:
    """The route, and the days by which its departure lies after the running day, as with `25:10`."""
    start, end = stops[0].arrival, stops[-1].departure
    if start is None or end is None:
        raise ValueError(f"the last point, {quoted(stops[-1].point)}, needs a time")
    if max(start, end - start) > MAX_ROUTE_DAYS * DAY:
        raise ValueError(f"the route takes more than the limit of {MAX_ROUTE_DAYS} days")
    if (stops[0].departure or 0) - start >= DAY:
        raise ValueError("expected a stop of less than 24 hours at the first point")
    return Route(tuple(stops)).shifted(0)


def parse_route(text: str, network: Network) -> tuple[Route, int]:
    return finished(parse_stops(text, network))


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
        raise ValueError(f"at {quoted(text)}: expected a point, then a time such as 08:29 or 08:29-08:31, then > or ~")
    return (name, *_times_of(match)) if match else (name, None, None)


@lru_cache(maxsize=65536)
def _is_bare_name(name: str) -> bool:
    return bool(name) and name == plain(name) and not _STRAY_TIME.search(name)


@lru_cache(maxsize=65536)
def _times_in(word: str) -> tuple[Written, Written | None] | None:
    match = _TIMES.fullmatch(word)
    return _times_of(match) if match else None


def _times_of(match: re.Match[str]) -> tuple[Written, Written | None]:
    return _written(match[1]), _written(match[2]) if match[2] else None


def _written(text: str) -> Written:
    clock, plus, days = text.partition("+")
    hours, minutes, seconds = map(int, [*clock.split(":"), "0"][:3])
    if minutes > 59 or seconds > 59 or (plus and hours > 23):
        raise ValueError(f"{text!r} is no time: expected one such as 08:29, 25:10 or 01:10+1")
    return int(days or 0) * DAY + hours * HOUR + minutes * MINUTE + seconds, bool(plus) or hours > 23


@lru_cache(maxsize=16384)
def _point(name: str, network: Network, on_network: bool) -> str:
    return network.require(name) if on_network else network.find(name) or name


def _first_times(name: str, arrives: Written, departs: Written) -> tuple[int, int]:
    """The running day is that of the departure, so an arrival at the first point may lie on the day before."""
    arrival, departure = arrives[0], departs[0]
    if arrives[1] or (departs[1] and departure >= arrival):
        return arrival, _time_after(arrival, departs, name)
    if not departs[1]:
        _time_after(arrival, departs, name)
    return arrival - (DAY if arrival > departure else 0), departure


def _time_after(previous: int, written: Written, name: str) -> int:
    time, day_is_stated = written
    if not day_is_stated:
        time += previous // DAY * DAY
        if time < previous and time + DAY - previous <= DAY // 2:
            time += DAY
    if time < previous:
        next_day = f"{clock_text(time)}+{previous // DAY + 1}"
        raise ValueError(
            f"{clock_text(time)} at {quoted(name)} is earlier than the time before it, {clock_text(previous)}. "
            f"If the next day is meant, write {next_day}"
        )
    return time
