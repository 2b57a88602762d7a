"""Whether a train uses the network between two calls, judged by geometry, times and top speeds."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from allocator.domain.clock import HOUR, MINUTE
from allocator.domain.network.geometry import air_km
from allocator.domain.network.infrastructure import seconds_at
from allocator.domain.network.preferences import Profile
from allocator.domain.network.routing import Points
from allocator.domain.route import Stop
from allocator.domain.vocabulary import TrafficType
from allocator.domain.ways.planning import Wish
from allocator.domain.ways.running_times import Estimator
from allocator.formats.rulebooks.loading import Rules
from allocator.importers.assumptions import Assumptions
from allocator.importers.laying.gates import End, GateFinder, Gates
from allocator.importers.laying.matching import Matcher

_CACHED_LEGS = 200_000


class Stock(NamedTuple):
    """What a train's way depends on, apart from its points and times."""

    type: TrafficType
    diesel: bool = False

    @property
    def profile(self) -> Profile:
        return Profile.of(self.type, self.diesel)

    def wish(self, stops: tuple[Stop, ...], rules: Rules) -> Wish:
        """What the reader of the requests file will ask the planner for."""
        return Wish(stops, self.profile, Estimator(rules.running_times, self.type))


@dataclass(frozen=True)
class Stretch:
    """A way on the network, and the kilometres outside it that join it to a leg's two ends."""

    points: Points
    km: float
    least_s: float  # at the lines' top speeds
    via: Points  # the points that tell it from the usual way of such a train
    km_before: float = 0
    km_after: float = 0


class Course(NamedTuple):
    stretch: Stretch | None  # None if the leg is outside the network
    doubt: str = ""  # for the summary, if the leg could be taken for the opposite


class LegFinder:
    def __init__(self, rules: Rules, matcher: Matcher, assumptions: Assumptions) -> None:
        network = rules.network
        self._rules, self._network, self._matcher = rules, network, matcher
        self._rule, self._winding = assumptions.legs, assumptions.estimates.winding
        self._gates = GateFinder(network, assumptions.legs)
        # A network without EVA numbers does not tell its stations from its other points.
        self._stations = {point.code for point in network.points.values() if point.eva} or set(network.points)
        is_high_speed = network.preferences.is_high_speed
        self._high_speed_edges = frozenset(
            edge for edge, track in network.tracks.items() if is_high_speed(track.equipment)
        )
        # Many trains share each leg, and most of them its running time too.
        self.direct = lru_cache(_CACHED_LEGS)(self._direct)
        self.stretch = lru_cache(_CACHED_LEGS)(self._plan)
        self._measured = cache(self._measure)
        self._shortest_km = cache(self._gates.shortest_km)
        self._crossing = cache(self._find_crossing)

    def suits(self, start: End, end: End, stock: Stock, seconds: int | None) -> bool:
        """Whether the network has a direct way for such a train, on which it can keep its times."""
        direct = self.direct(start, end, stock, seconds)
        return direct is not None and (seconds is None or not self._too_fast(direct, seconds))

    def course(self, start: End, end: End, stock: Stock, seconds: int, passenger: bool) -> Course:
        """The part of a leg that lies on the network, if any."""
        direct = self.direct(start, end, stock, seconds)
        if direct:
            if self._on_faster_line(direct, start, end, seconds):
                return Course(None, "legs run on another line, being too fast for the network")
            if passenger and self._on_slower_line(direct, stock, seconds):
                return Course(None, "legs run on another line, being too slow for the network")
            return Course(direct)
        gates, doubt = self._crossing(start, end)
        if gates is None:
            return Course(None, doubt)
        stretch = self._stretch_between(gates, stock, seconds)
        if stretch is None:
            return Course(None)
        if self._too_fast(stretch, seconds):
            return Course(None, "legs run on another line, being too fast for the network")
        if passenger and self._too_slow(stretch, seconds):
            return Course(None, "legs run on another line, being too slow for the network")
        return Course(stretch, "legs enter or leave the network between two stops, at estimated times")

    def weights(self, stretch: Stretch, share_of_top_speed: float) -> tuple[float, float, float]:
        """Seconds of running to the entry, to the exit and to the end of the leg."""
        before, after = (km / self._rule.outside_kmh * HOUR for km in (stretch.km_before, stretch.km_after))
        inside = stretch.least_s / share_of_top_speed
        return before, before + inside, before + inside + after

    def _too_fast(self, stretch: Stretch, seconds: int) -> bool:
        return seconds + self._rule.grace_min * MINUTE < self.weights(stretch, self._rule.share_of_top_speed)[-1]

    def _too_slow(self, stretch: Stretch, seconds: int) -> bool:
        return seconds * self._rule.slowest_share > self.weights(stretch, 1)[-1]

    def _on_slower_line(self, direct: Stretch, stock: Stock, seconds: int) -> bool:
        """Whether the train is too slow for the high-speed lines on its way, and the network has a way round them."""
        if direct.km <= self._rule.always_km or not self._too_slow(direct, seconds):
            return False
        network, points = self._network, direct.points
        fast = [edge for edge in pairwise(points) if edge in self._high_speed_edges]
        if sum(map(network.metres_on, fast)) / 1000 < direct.km * self._rule.high_speed_share:
            return False
        return network.way(points[0], points[-1], stock.profile, self._high_speed_edges) is not None

    def _on_faster_line(self, direct: Stretch, start: End, end: End, seconds: int) -> bool:
        """Times that no line explains stay on the network, where the plausibility test names them."""
        if direct.km <= self._rule.always_km or len(direct.points) == 2 or not (start.position and end.position):
            return False
        possible = air_km(start.position, end.position) * HOUR <= seconds * self._rule.fastest_kmh
        return possible and self._too_fast(direct, seconds)

    def _plan(self, first: str, last: str, stock: Stock, seconds: int | None) -> Stretch:
        """The way that the reader of the requests file will choose, or without a time the usual one.

        Raises ValueError if there is none.
        """
        if seconds is None:
            return self._measured(self._network.required_way(first, last, stock.profile), ())
        stops = Stop(first, 0, 0, False), Stop(last, seconds, seconds, True)
        run = self._rules.planner.plan(stock.wish(stops, self._rules)).run
        return self._measured(run.way.points, tuple(stop.point for stop in run.route.stops[1:-1]))

    def _measure(self, points: Points, via: Points) -> Stretch:
        tracks, unknown_kmh = self._network.tracks_on(points), self._rule.unknown_top_speed_kmh
        least_s = sum(seconds_at(track.line.speed_limit_kmh or unknown_kmh, track.metres) for track in tracks)
        return Stretch(points, self._network.metres_on(points) / 1000, least_s, via)

    def _direct(self, start: End, end: End, stock: Stock, seconds: int | None) -> Stretch | None:
        """The train's way between two points of the network, unless no train would go so far round."""
        if not (start.code and end.code) or start.code == end.code:
            return None
        if self._network.way(start.code, end.code, stock.profile) is None:
            return None
        stretch = self.stretch(start.code, end.code, stock, seconds)
        if len(stretch.points) == 2 or not (start.position and end.position):
            return stretch
        straight_km = air_km(start.position, end.position)
        if self._is_direct(stretch.km, straight_km):
            return stretch
        # A train's way may be a little longer than a direct one beside it, as on the other bank of a river.
        shortest_km = self._shortest_km(start.code, end.code)
        is_as_good = stretch.km <= shortest_km * self._rule.max_detour
        return stretch if is_as_good and self._is_direct(shortest_km, straight_km) else None

    def _is_direct(self, km: float, straight_km: float) -> bool:
        return km <= straight_km * self._rule.max_winding + self._rule.winding_slack_km

    def _stretch_between(self, gates: Gates, stock: Stock, seconds: int) -> Stretch | None:
        """The train's way from the entry to the exit, in their share of the leg's time, if it is direct."""
        before, after = gates.km_before * self._winding, gates.km_after * self._winding
        inside_s = round(seconds * gates.km / (before + gates.km + after))
        stretch = self.direct(self._end_at(gates.entry), self._end_at(gates.exit), stock, inside_s)
        return replace(stretch, km_before=before, km_after=after) if stretch else None

    def _end_at(self, code: str) -> End:
        return End(code, self._network.points[code].position)

    def _find_crossing(self, start: End, end: End) -> tuple[Gates | None, str]:
        """The gates that suit the geometry, or else a doubt for the summary."""
        rule, a, b = self._rule, start.position, end.position
        if not (a and b) or air_km(a, b) * rule.max_winding < rule.min_km:
            return None, ""
        entry, exit = self._gates.own_gate(start, b), self._gates.own_gate(end, a)
        # The way that keeps longest to the network may be longer than one that begins or ends at a stop itself.
        choices = dict.fromkeys([(entry, exit), (start.code, exit), (entry, end.code)])
        found = filter(None, (self._gates.best(a, b, *choice) for choice in choices))
        useful = [gates for gates in found if self._carries_much(gates, air_km(a, b))]
        if not useful:
            return None, ""
        best = min(useful, key=lambda gates: gates.km + (gates.km_before + gates.km_after) * self._winding)
        if self._beside(start, best.entry) or self._beside(end, best.exit):
            return None, "legs run on a parallel line, having a stop beside the network"
        return best, ""

    def _carries_much(self, gates: Gates, air: float) -> bool:
        """Whether the network carries a good part of a leg whose straight line is `air` kilometres long."""
        rule, entry, exit = self._rule, self._end_at(gates.entry), self._end_at(gates.exit)
        assert entry.position and exit.position
        between = air_km(entry.position, exit.position)
        bent = gates.km_before + between + gates.km_after
        on_the_way = between >= air * rule.min_share and bent <= air * rule.max_bend
        return on_the_way and gates.km >= rule.min_km and self._is_direct(gates.km, between)

    def _beside(self, stop: End, gate: str) -> bool:
        """A train on the network's line would have called at the station next door, unless the line ends there."""
        rule, position, gate_position = self._rule, stop.position, self._network.points[gate].position
        if stop.code or position is None or gate_position is None or self._gates.is_end_of_line(gate):
            return False
        next_door = any(code in self._stations for _, code in self._matcher.near(position, rule.beside_km))
        return next_door and air_km(position, gate_position) <= rule.beside_gate_km
