"""Finds and measures the way that a train takes between two points of the network."""

from dataclasses import dataclass
from functools import cache, lru_cache

from allocator.domain.network.geometry import air_km
from allocator.domain.network.infrastructure import seconds_at
from allocator.domain.network.routing import Points
from allocator.domain.route import Stop
from allocator.formats.rulebooks.loading import LoadedRules
from allocator.importers.assumptions import LegThresholds
from allocator.importers.laying.graph import TrackGraph
from allocator.importers.laying.laid import Stock
from allocator.importers.laying.matching import Location

_CACHED_LEGS = 200_000


@dataclass(frozen=True)
class MeasuredWay:
    """A way on the network, and the kilometres outside it that join it to the two ends of a leg."""

    points: Points
    km: float
    least_seconds: float  # at the lines' top speeds
    via: Points  # the points that tell it from the usual way of such a train
    km_before: float = 0
    km_after: float = 0

    @property
    def is_one_edge(self) -> bool:
        """Whether the way joins two neighbouring points."""
        return len(self.points) == 2


def is_direct(km: float, straight_km: float, thresholds: LegThresholds) -> bool:
    """Tell whether a way is short enough, beside the straight line between its ends, for a train to take it."""
    return km <= straight_km * thresholds.max_winding + thresholds.winding_slack_km


class WayFinder:
    """Asks the planner for ways. Call `planned_way` and `direct_way`, which remember their answers."""

    def __init__(self, rules: LoadedRules, graph: TrackGraph, thresholds: LegThresholds) -> None:
        self._rules = rules
        self._network = rules.network
        self._thresholds = thresholds
        # Many trains share each leg, and most of them its running time too.
        self.planned_way = lru_cache(_CACHED_LEGS)(self._planned_way)
        self.direct_way = lru_cache(_CACHED_LEGS)(self._direct_way)
        self._measured = cache(self._measure)
        self._shortest_km = cache(graph.shortest_km)

    def _planned_way(self, first: str, last: str, stock: Stock, seconds: int | None) -> MeasuredWay:
        """Return the way that loading the requests file will choose, or without a time the usual one.

        Raises ValueError if there is none.
        """
        if seconds is None:
            return self._measured(self._network.required_way(first, last, stock.profile), ())
        stops = Stop(first, 0, 0, False), Stop(last, seconds, seconds, True)
        run = self._rules.planner.plan(stock.wish(stops, self._rules)).run
        via = tuple(stop.point for stop in run.route.stops[1:-1])
        return self._measured(run.way.points, via)

    def _direct_way(self, start: Location, end: Location, stock: Stock, seconds: int | None) -> MeasuredWay | None:
        """Return the planned way between two points of the network, unless no train would go so far round."""
        if not (start.code and end.code) or start.code == end.code:
            return None
        if self._network.way(start.code, end.code, stock.profile) is None:
            return None
        way = self.planned_way(start.code, end.code, stock, seconds)
        if way.is_one_edge or not (start.position and end.position):
            return way
        straight_km = air_km(start.position, end.position)
        if is_direct(way.km, straight_km, self._thresholds):
            return way
        # A train's way may be a little longer than a direct one beside it, as on the other bank of a river.
        shortest_km = self._shortest_km(start.code, end.code)
        is_nearly_shortest = way.km <= shortest_km * self._thresholds.max_detour
        if is_nearly_shortest and is_direct(shortest_km, straight_km, self._thresholds):
            return way
        return None

    def _measure(self, points: Points, via: Points) -> MeasuredWay:
        unknown_kmh = self._thresholds.unknown_top_speed_kmh
        tracks = self._network.tracks_on(points)
        least_seconds = sum(seconds_at(track.line.speed_limit_kmh or unknown_kmh, track.metres) for track in tracks)
        return MeasuredWay(points, self._network.metres_on(points) / 1000, least_seconds, via)
