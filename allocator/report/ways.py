"""These texts show how requests were read: what each name was taken for, and which way each train takes."""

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
    """Say for each name that is not exactly one of a point's own which point it was taken for."""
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
    """Describe a way by its listed points and some between them, its first and last time, and its length."""
    way = request.run.way
    route = request.route
    words = []
    for index in _indexes_shown(way, network):
        point = way.points[index]
        if index == 0:
            words += [network.name_of(point), clock_text(route.departure)]
            continue
        words.append(">" if way.joined[index] else "~")
        words.append(network.name_of(point))
        if point in way.reversals:
            words.append("(reverses)")
    words.append(_arrival_text(route.arrival))
    return " ".join(words) + _length_text(way)


def _arrival_text(arrival: int) -> str:
    if arrival >= DAY:
        return f"{clock_text(arrival)}+{arrival // DAY}"
    return clock_text(arrival)


def _length_text(way: Way) -> str:
    metres = way.metres[-1]
    if not metres:
        return ""
    text = f", {metres / 1000:,.0f} km"
    if not all(way.joined[1:]):
        text += " on the network"
    return text


def _indexes_shown(way: Way, network: Network) -> list[int]:
    every_m = max(_LANDMARK_EVERY_M, way.metres[-1] // _MOST_LANDMARKS)
    shown = set(way.listed)
    shown.update(index for index, point in enumerate(way.points) if point in way.reversals)
    for start, end in pairwise(sorted(shown)):
        shown.update(_landmarks(way, start, end, every_m, network))
    return sorted(shown)


def _landmarks(way: Way, start: int, end: int, every_m: int, network: Network) -> Iterator[int]:
    """Yield the best-known point of the middle half of a leg, and so on in both its parts while they are long."""
    length = way.metres[end] - way.metres[start]
    if length <= 1.5 * every_m:
        return
    first_quarter = way.metres[start] + length / 4
    third_quarter = way.metres[end] - length / 4
    middle = [index for index in range(start + 1, end) if first_quarter <= way.metres[index] <= third_quarter]
    if middle:
        best = max(middle, key=lambda index: network.prominence(way.points[index]))
        yield best
        yield from _landmarks(way, start, best, every_m, network)
        yield from _landmarks(way, best, end, every_m, network)
