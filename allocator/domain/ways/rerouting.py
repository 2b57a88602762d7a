"""The same train on another corridor."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from allocator.domain.network.infrastructure import Edge
from allocator.domain.network.network import Network
from allocator.domain.network.routing import Points
from allocator.domain.request import Request
from allocator.domain.route import Route, Stop
from allocator.domain.rulebook import Rulebook, RunningTimes
from allocator.domain.run import Way
from allocator.domain.ways.closed_lines import ClosedLine
from allocator.domain.ways.planning import fixing_stops, unsuitable_metres
from allocator.domain.ways.running_times import Estimator, whole_minutes


class Detour(NamedTuple):
    """A request on another corridor."""

    request: Request  # on the other way, leaving as requested
    via: list[str]  # points that tell the way
    drops_stops: bool


class Rerouter:
    """Lays a request around sections that are closed or full."""

    def __init__(
        self,
        network: Network,
        books: Sequence[Rulebook],
        closed_lines: Sequence[ClosedLine],
        running_times: RunningTimes | None,
        longest_detour: Decimal,
    ) -> None:
        self._network = network
        self._closed_lines = closed_lines
        self._running_times = running_times
        self._longest_detour = longest_detour
        self.limited_sections = [cap.section.edges for book in books for cap in book.caps.values()]
        self.limited_sections += [ban.section.edges for book in books for ban in book.meeting_bans.values()]

    def corridor_of(self, request: Request) -> frozenset[Edge]:
        """The sections with a cap or a meeting ban that the request runs on."""
        edges = request.run.way.edges
        return frozenset().union(*(section for section in self.limited_sections if not section.isdisjoint(edges)))

    def around(self, request: Request, avoiding: frozenset[Edge]) -> Detour | None:
        """The request on the best way that keeps off these edges and all that is closed on its days."""
        closed = [line for line in self._closed_lines if line.closes_to(request)]
        avoiding = avoiding.union(*(line.edges for line in closed))
        closed_points = frozenset().union(*(line.points for line in closed))
        way = request.run.way
        blocked = _blocked_edges(way, avoiding, closed_points)
        if not blocked:
            return None
        for start, end in self._branching_stops(request, min(blocked), max(blocked) + 1):
            first, last = way.listed[start], way.listed[end]
            other = self._network.way(way.points[first], way.points[last], way.profile, avoiding)
            if other is None or len(other) < 2:
                continue
            kept = {*way.points[:first], *way.points[last + 1 :]}
            if kept.isdisjoint(other):  # otherwise it would run out to a stop and back
                return self._detour(request, start, end, other)
        return None

    def _branching_stops(self, request: Request, first: int, last: int) -> Iterator[tuple[int, int]]:
        """The stops at which a detour around a part of the way could begin and end: the nearest, then the farthest."""
        stops, listed = request.route.stops, request.run.way.listed
        before = [at for at in reversed(range(len(stops))) if listed[at] <= first]
        after = [at for at in range(len(stops)) if listed[at] >= last]
        starts = self._halts(request, before, [at == 0 or not stops[at].by_network for at in before])
        ends = self._halts(request, after, [at == len(stops) - 1 or not stops[at + 1].by_network for at in after])
        if starts and ends:
            yield from dict.fromkeys((start, end) for start in (starts[0], starts[-1]) for end in (ends[0], ends[-1]))

    def _halts(self, request: Request, outwards: list[int], leaves_network: list[bool]) -> list[int]:
        """Of these stops, those at which the train must be, up to the one beyond which it is off the network."""
        halts = []
        for at, is_last in zip(outwards, leaves_network, strict=True):
            stop = request.route.stops[at]
            if stop.point in self._network.points and (is_last or _is_customer_stop(stop, request)):
                halts.append(at)
            if is_last:
                break
        return halts

    def _detour(self, request: Request, start: int, end: int, other: Points) -> Detour | None:
        network, stops = self._network, request.route.stops
        start, end, other = _narrowed(request, start, end, other)
        original = self._original_way(request, start, end)
        if original is None or network.metres_on(other) > network.metres_on(original) * self._longest_detour:
            return None
        fixing = fixing_stops(other, request.run.way.profile, network)
        arrival = (stops[start].departure or 0) + self._seconds_on(other, original, request, start, end)
        delay = whole_minutes(arrival - (stops[end].arrival or 0))
        later = [stop.moved(delay) for stop in stops[end:]]
        later[0] = later[0]._replace(by_network=True)
        route = Route((*stops[: start + 1], *fixing, *later))
        rerouted = replace(request.on_route(route, network), times_estimated=True, diverted_by=())
        if unsuitable_metres(rerouted.run, network) > unsuitable_metres(request.run, network):
            return None
        via = [stop.point for stop in fixing] or [network.landmark(other, original)]
        return Detour(rerouted, via, any(_is_customer_stop(stop, request) for stop in stops[start + 1 : end]))

    def _original_way(self, request: Request, start: int, end: int) -> Points | None:
        """Between two stops. Where the route leaves the network, its usual way stands in."""
        way = request.run.way
        first, last = way.listed[start], way.listed[end]
        if all(way.joined[first + 1 : last + 1]):
            return way.points[first : last + 1]
        return self._network.way(way.points[first], way.points[last], way.profile)

    def _seconds_on(self, other: Points, original: Points, request: Request, start: int, end: int) -> float:
        """A train without passengers keeps its requested mean speed, unless the lines are too slow for that."""
        network, stops = self._network, request.route.stops
        estimator = Estimator(self._running_times, request.type)
        typical = estimator.typical_seconds(network.tracks_on(other))
        if request.is_passenger and estimator.pace:
            return typical
        requested = (stops[end].arrival or 0) - (stops[start].departure or 0)
        return max(typical, requested * network.metres_on(other) / max(1, network.metres_on(original)))


def _blocked_edges(way: Way, avoiding: frozenset[Edge], closed_points: frozenset[str]) -> list[int]:
    """The place in the way of each edge that is to be avoided, or that touches a listed point which is closed."""
    blocked = [at for at, edge in enumerate(pairwise(way.points)) if way.joined[at + 1] and edge in avoiding]
    for at in way.listed:
        if way.points[at] in closed_points:
            blocked += [at - 1, at]
    return blocked


def _is_customer_stop(stop: Stop, request: Request) -> bool:
    """A passenger train calls wherever it lists a time, and any other train where it stands."""
    halts = stop.arrival is not None and (request.is_passenger or stop.arrival != stop.departure)
    return halts and stop.point not in request.operational_stops


def _narrowed(request: Request, start: int, end: int, other: Points) -> tuple[int, int, Points]:
    """Keeps the timed stops at either end that the other way passes as the requested one does."""
    way, stops = request.run.way, request.route.stops
    timed = [at for at in range(start + 1, end) if stops[at].arrival is not None]
    for at in timed:
        common = way.points[way.listed[start] : way.listed[at] + 1]
        if other[: len(common)] == common and len(common) < len(other):
            start, other = at, other[len(common) - 1 :]
    for at in reversed(timed):
        common = way.points[way.listed[at] : way.listed[end] + 1]
        if at > start and other[-len(common) :] == common and len(common) < len(other):
            end, other = at, other[: len(other) - len(common) + 1]
    return start, end, other
