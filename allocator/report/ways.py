"""How the requests were read: what each name was taken for, and which way each train takes."""

from collections.abc import Iterator
from itertools import pairwise

from allocator.domain.clock import DAY, clock_text
from allocator.domain.network.names import Spelt, spelling_key
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.run import Way
from allocator.domain.scenario import Scenario

# Between two listed points, a way is told by a well-known point about this often, but by no more than so many.
_LANDMARK_EVERY_M = 35_000
_MOST_LANDMARKS = 8


def name_readings(scenario: Scenario) -> list[str]:
    """Each name that is not exactly one of a point's own, with the point that it was taken for."""
    network = scenario.network
    runs = (run for request in scenario.requests for run in (request.run, request.alternative) if run)
    points = (stop.point for run in runs for stop in run.route.stops)
    readings = {point.written: str(point) for point in points if isinstance(point, Spelt)}
    return [
        f"{written!r} is {network.label_of(code)}"
        for written, code in sorted(readings.items())
        if spelling_key(written) not in (spelling_key(code), spelling_key(network.name_of(code)))
    ]


def way_text(request: Request, network: Network) -> str:
    """The listed points and some between them, with the first and last time and the length on the network."""
    way, route = request.run.way, request.route
    words = []
    for index in _shown(way, network):
        point = way.points[index]
        words += [">" if way.joined[index] else "~", network.name_of(point)]
        if index == 0:
            words.append(clock_text(route.departure))
        elif point in way.reversals:
            words.append("(reverses)")
    days_later = f"+{route.arrival // DAY}" if route.arrival >= DAY else ""
    length = f", {way.metres[-1] / 1000:,.0f} km" if way.metres[-1] else ""
    if length and not all(way.joined[1:]):
        length += " on the network"
    return f"{' '.join(words[1:])} {clock_text(route.arrival)}{days_later}{length}"


def _shown(way: Way, network: Network) -> list[int]:
    every = max(_LANDMARK_EVERY_M, way.metres[-1] // _MOST_LANDMARKS)
    shown = {*way.listed, *(index for index, point in enumerate(way.points) if point in way.reversals)}
    for start, end in pairwise(sorted(shown)):
        shown.update(_landmarks(way, start, end, every, network))
    return sorted(shown)


def _landmarks(way: Way, start: int, end: int, every_m: int, network: Network) -> Iterator[int]:
    """The best-known point of the middle half of a leg, and so on in both its parts while they are long."""
    length = way.metres[end] - way.metres[start]
    near, far = way.metres[start] + length / 4, way.metres[end] - length / 4
    middle = [index for index in range(start + 1, end) if near <= way.metres[index] <= far]
    if length > 1.5 * every_m and middle:
        best = max(middle, key=lambda index: network.prominence(way.points[index]))
        yield best
        yield from _landmarks(way, start, best, every_m, network)
        yield from _landmarks(way, best, end, every_m, network)
