"""Decides whether a train uses the network between two calls, by geometry, times and top speeds."""

from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from allocator.domain.clock import HOUR, MINUTE
from allocator.domain.network.geometry import air_km
from allocator.domain.network.network import Network
from allocator.importers.assumptions import Assumptions
from allocator.importers.laying.gates import GateFinder, Gates
from allocator.importers.laying.laid import Stock
from allocator.importers.laying.matching import Location
from allocator.importers.laying.ways import MeasuredWay, WayFinder


class LegVerdict(NamedTuple):
    """The part of a leg that lies on the network."""

    way: MeasuredWay | None  # None if the leg is outside the network
    assumption: str = ""  # for the summary, if the leg could be taken for the opposite


_OUTSIDE = LegVerdict(None)
_TOO_FAST = LegVerdict(None, "legs run on another line, being too fast for the network")
_TOO_SLOW = LegVerdict(None, "legs run on another line, being too slow for the network")
_PARALLEL = LegVerdict(None, "legs run on a parallel line, having a stop beside the network")


class _ElapsedSeconds(NamedTuple):
    """The running time from the start of a leg."""

    at_entry: float
    at_exit: float
    at_end: float


class LegJudge:
    """Judges one leg at a time."""

    def __init__(self, network: Network, ways: WayFinder, gates: GateFinder, assumptions: Assumptions) -> None:
        self._network = network
        self._ways = ways
        self._thresholds = assumptions.legs
        self._winding = assumptions.estimates.winding
        self._high_speed_edges = frozenset(
            edge for edge, track in network.tracks.items() if network.preferences.is_high_speed(track.equipment)
        )
        # Many trains share each leg.
        self._gates_between = cache(gates.gates_between)
        self._is_on_parallel_line = cache(gates.is_on_parallel_line)

    def has_suitable_way(self, start: Location, end: Location, stock: Stock, seconds: int | None) -> bool:
        """Tell whether the network has a direct way for such a train, on which it can keep its times."""
        way = self._ways.direct_way(start, end, stock, seconds)
        if way is None:
            return False
        return seconds is None or not self._is_too_fast(way, seconds)

    def judge(self, start: Location, end: Location, stock: Stock, seconds: int, passenger: bool) -> LegVerdict:
        """Decide which part of a leg, if any, lies on the network. Only passenger services can be too slow for it."""
        way = self._ways.direct_way(start, end, stock, seconds)
        if way is None:
            return self._judge_by_gates(start, end, stock, seconds, passenger)
        if self._is_on_faster_line(way, start, end, seconds):
            return _TOO_FAST
        if passenger and self._is_on_slower_line(way, stock, seconds):
            return _TOO_SLOW
        return LegVerdict(way)

    def gate_times(self, way: MeasuredWay, departure: int, arrival: int) -> tuple[int, int]:
        """Estimate when a train enters and leaves the network on a leg with these times."""
        elapsed = self._elapsed(way, self._thresholds.share_of_top_speed)
        whole = elapsed.at_end or 1
        entry = departure + (arrival - departure) * elapsed.at_entry / whole
        exit = departure + (arrival - departure) * elapsed.at_exit / whole
        # Rounded outwards to the minute, so that rounding never makes the train too fast for the network.
        entry_time = max(departure, _down_to_minute(entry))
        exit_time = max(entry_time, _up_to_minute(exit))
        return min(entry_time, arrival), min(exit_time, arrival)

    def _judge_by_gates(
        self, start: Location, end: Location, stock: Stock, seconds: int, passenger: bool
    ) -> LegVerdict:
        """Judge a leg whose ends no direct way joins. It may still use the network between them."""
        gates = self._gates_between(start, end)
        if gates is None:
            return _OUTSIDE
        if self._is_on_parallel_line(start, gates.entry) or self._is_on_parallel_line(end, gates.exit):
            return _PARALLEL
        way = self._way_between(gates, stock, seconds)
        if way is None:
            return _OUTSIDE
        if self._is_too_fast(way, seconds):
            return _TOO_FAST
        if passenger and self._is_too_slow(way, seconds):
            return _TOO_SLOW
        return LegVerdict(way, "legs enter or leave the network between two stops, at estimated times")

    def _way_between(self, gates: Gates, stock: Stock, seconds: int) -> MeasuredWay | None:
        """Return the train's way from the entry to the exit, in their share of the leg's time, if it is direct."""
        km_before = gates.km_before * self._winding
        km_after = gates.km_after * self._winding
        seconds_inside = round(seconds * gates.km / (km_before + gates.km + km_after))
        way = self._ways.direct_way(
            self._location_of(gates.entry), self._location_of(gates.exit), stock, seconds_inside
        )
        if way is None:
            return None
        return replace(way, km_before=km_before, km_after=km_after)

    def _location_of(self, code: str) -> Location:
        return Location(code, self._network.points[code].position)

    def _elapsed(self, way: MeasuredWay, share_of_top_speed: float) -> _ElapsedSeconds:
        before = way.km_before / self._thresholds.outside_kmh * HOUR
        inside = way.least_seconds / share_of_top_speed
        after = way.km_after / self._thresholds.outside_kmh * HOUR
        return _ElapsedSeconds(before, before + inside, before + inside + after)

    def _is_too_fast(self, way: MeasuredWay, seconds: int) -> bool:
        needed = self._elapsed(way, self._thresholds.share_of_top_speed).at_end
        return seconds + self._thresholds.grace_min * MINUTE < needed

    def _is_too_slow(self, way: MeasuredWay, seconds: int) -> bool:
        at_top_speed = self._elapsed(way, 1).at_end
        return seconds * self._thresholds.slowest_share > at_top_speed

    def _is_on_faster_line(self, way: MeasuredWay, start: Location, end: Location, seconds: int) -> bool:
        """Tell whether the train is too fast for its way, and a line that the network lacks could explain that.

        Times that no line explains stay on the network, where the plausibility test names them.
        """
        if way.km <= self._thresholds.always_km or way.is_one_edge or not (start.position and end.position):
            return False
        is_possible = air_km(start.position, end.position) * HOUR <= seconds * self._thresholds.fastest_kmh
        return is_possible and self._is_too_fast(way, seconds)

    def _is_on_slower_line(self, way: MeasuredWay, stock: Stock, seconds: int) -> bool:
        """Tell whether the train is too slow for the high-speed lines on its way, and there is a way round them."""
        if way.km <= self._thresholds.always_km or not self._is_too_slow(way, seconds):
            return False
        fast_edges = [edge for edge in pairwise(way.points) if edge in self._high_speed_edges]
        fast_km = sum(self._network.metres_on(edge) for edge in fast_edges) / 1000
        if fast_km < way.km * self._thresholds.high_speed_share:
            return False
        way_round = self._network.way(way.points[0], way.points[-1], stock.profile, self._high_speed_edges)
        return way_round is not None


def _down_to_minute(seconds: float) -> int:
    return int(seconds // MINUTE) * MINUTE


def _up_to_minute(seconds: float) -> int:
    return -_down_to_minute(-seconds)
