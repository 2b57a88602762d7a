"""From the points and times that an applicant gives to a run: a way that suits the train, and all its times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from allocator.domain.network.infrastructure import Edge, Track
from allocator.domain.network.network import Network
from allocator.domain.network.preferences import Profile, Service
from allocator.domain.network.routing import Points
from allocator.domain.request import Request
from allocator.domain.route import Route, Stop
from allocator.domain.run import Run
from allocator.domain.vocabulary import TrafficType
from allocator.domain.ways.closed_lines import ClosedLine
from allocator.domain.ways.running_times import Estimator, least_seconds


@dataclass(frozen=True)
class Wish:
    """What an applicant says about a run. At least one stop has a time."""

    stops: Sequence[Stop]
    profile: Profile
    estimator: Estimator
    is_timed_for_its_way: bool = False  # then only a closure with diversions moves it without its consent

    @property
    def lacks_times(self) -> bool:
        """Whether the time at the first or the last point is still to be estimated."""
        return self.stops[0].departure is None or self.stops[-1].arrival is None


class PlannedRun(NamedTuple):
    """The run that a wish comes to."""

    run: Run
    days_later: int  # by which its departure lies after the running day, as with `25:10`


class Planner:
    """Chooses the way of a train and completes its times.

    A way that is not the usual one for such a train is fixed by further points in the route. So the route of an offer
    gives the same way again when it is read as a contract, under whatever rules.
    """

    def __init__(self, network: Network, closed_lines: Sequence[ClosedLine], longest_detour: Decimal) -> None:
        self._network = network
        self._closed_lines = closed_lines
        self._longest_detour = longest_detour

    def plan(self, wish: Wish, avoiding: frozenset[Edge] = frozenset()) -> PlannedRun:
        """Lay a wish onto the network, or raise ValueError if there is no way or a time cannot be estimated."""
        stops = list(wish.stops)
        ways: list[Points | None] = []
        for part in _between_times(stops):
            ways += self._ways_for(part, wish, avoiding)
        if wish.lacks_times:
            legs = [None if way is None else self._network.tracks_on(way) for way in ways]
            stops = wish.estimator.completed(stops, legs)
        fixed = stops[:1]
        for stop, way in zip(stops[1:], ways, strict=True):
            fixed += fixing_stops(way or (), wish.profile, self._network)
            fixed.append(stop)
        route, days_later = Route(tuple(fixed)).shifted(0)
        # The running days are those of the departure, also where that is estimated back over midnight.
        return PlannedRun(Run.of(route, self._network, wish.profile), max(0, days_later))

    def around_closures(self, request: Request, wish: Wish, days_later: int) -> Request:
        """The request on a way that is open on its days, if its listed points and times leave it one."""
        if not any(line.stops(request, request.all_days) for line in self._closed_lines):
            return request
        closed = [line for line in self._closed_lines if line.closes_to(request)]
        outright = [line for line in closed if line.closure.diversions]
        if any(line.is_named_by(request) for line in outright):
            return request
        opened = self._around(outright, request, wish, days_later) or request
        if wish.is_timed_for_its_way or not any(line.stops(opened, opened.all_days) for line in closed):
            return opened
        diverted = self._around(closed, request, wish, days_later)
        return diverted if diverted and self._is_reasonable(diverted.run, opened.run, wish.estimator) else opened

    def _around(self, closed: list[ClosedLine], request: Request, wish: Wish, days_later: int) -> Request | None:
        """None if the train meets none of these, or cannot keep off them all."""
        names = tuple(line.closure.name for line in closed if line.stops(request, request.all_days))
        if not names:
            return None
        plan = self.plan(wish, frozenset().union(*(line.edges for line in closed)))
        diverted = replace(request.moved(plan.days_later - days_later), run=plan.run, diverted_by=names)
        return None if any(line.touches(diverted) for line in closed) else diverted

    def _is_reasonable(self, diverted: Run, original: Run, estimator: Estimator) -> bool:
        """Whether a diversion that no rulebook calls for is one that the train could take in its times."""
        network, way = self._network, diverted.way
        if way.metres[-1] > original.way.metres[-1] * self._longest_detour:
            return False
        if unsuitable_metres(diverted, network) > unsuitable_metres(original, network):
            return False
        for (start, _, departure), (end, arrival, _) in pairwise(diverted.timed):
            points = way.points[start : end + 1]
            is_new = way.joined[end] and not original.way.edges.issuperset(pairwise(points))
            if is_new and estimator.seconds(network.tracks_on(points)) > arrival - departure:
                return False
        return True

    def _ways_for(self, stops: Sequence[Stop], wish: Wish, avoiding: frozenset[Edge]) -> Sequence[Points | None]:
        """The way of each leg, for stops of which only the first and the last can have a time."""
        if not all(stop.by_network for stop in stops[1:]):
            return [self._way(a, b, wish.profile, avoiding) if b.by_network else None for a, b in pairwise(stops)]
        usual = [self._way(start, end, wish.profile, avoiding) for start, end in pairwise(stops)]
        departure, arrival = stops[0].departure, stops[-1].arrival
        seconds = None if departure is None or arrival is None else arrival - departure
        if not self._may_hurry(usual, seconds, wish):
            return usual
        profile = wish.profile._replace(service=Service.HIGH_SPEED)
        fastest = [self._way(start, end, profile, avoiding) for start, end in pairwise(stops)]
        return fastest if self._suits_better(fastest, usual, seconds, wish.estimator) else usual

    def _way(self, start: Stop, end: Stop, profile: Profile, avoiding: frozenset[Edge]) -> Points:
        ends = str(start.point), str(end.point)
        usual = self._network.required_way(*ends, profile)
        if not avoiding or avoiding.isdisjoint(pairwise(usual)):
            return usual
        return self._network.way(*ends, profile, avoiding) or usual

    def _may_hurry(self, usual: list[Points], seconds: int | None, wish: Wish) -> bool:
        """Whether the fastest way comes into question at all."""
        estimator = wish.estimator
        if wish.profile.service is Service.FREIGHT or estimator.pace is None:
            return False
        if seconds is not None:
            return seconds < estimator.typical_seconds(self._tracks(usual))
        is_slow = estimator.speed_kmh is not None and estimator.speed_kmh < self._network.preferences.high_speed_kmh
        return estimator.traffic is TrafficType.FV and not is_slow

    def _suits_better(
        self, fastest: list[Points], usual: list[Points], seconds: int | None, estimator: Estimator
    ) -> bool:
        if fastest == usual:
            return False
        preferences = self._network.preferences
        fast_tracks, usual_tracks = self._tracks(fastest), self._tracks(usual)
        if seconds is not None and least_seconds(fast_tracks) <= seconds < least_seconds(usual_tracks):
            return True
        fast_s, usual_s = estimator.typical_seconds(fast_tracks), estimator.typical_seconds(usual_tracks)
        saves_enough = fast_s <= usual_s * (1 - preferences.fastest_way_saves)
        is_short_enough = self._length(fastest) <= self._length(usual) * preferences.fastest_way_length
        fits_the_times = seconds is None or abs(seconds - fast_s) < abs(seconds - usual_s)
        return saves_enough and is_short_enough and fits_the_times

    def _tracks(self, ways: list[Points]) -> list[Track]:
        return [track for way in ways for track in self._network.tracks_on(way)]

    def _length(self, ways: list[Points]) -> float:
        """In metres, with what each reversal counts as."""
        network = self._network
        reversals = sum(map(network.reversals_on, ways))
        return sum(map(network.metres_on, ways)) + reversals * network.preferences.reversal_km * 1000


def fixing_stops(way: Points, profile: Profile, network: Network) -> list[Stop]:
    """What a route must list between the ends of a way, so that such a train takes it."""
    return [Stop(point, None, None, True) for point in network.fixing_points(way, profile)]


def _between_times(stops: Sequence[Stop]) -> Iterator[Sequence[Stop]]:
    """The route in parts that each end at the next stop with a time, or at its end."""
    start = 0
    for at in range(1, len(stops)):
        if stops[at].arrival is not None or at == len(stops) - 1:
            yield stops[start : at + 1]
            start = at


def unsuitable_metres(run: Run, network: Network) -> int:
    """How far a run leads over lines that such a train takes only to reach a named point."""
    profile = run.way.profile
    return sum(network.tracks[edge].metres for edge in run.way.edges & network.unsuitable_edges(profile))
