"""Whether a train uses the network between two calls, judged by geometry, times and top speeds."""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import networkx as nx

from allocator.domain.clock import HOUR, MINUTE
from allocator.domain.network import Network
from allocator.importers.assumptions import Assumptions
from allocator.importers.geometry import Position, air_km
from allocator.importers.matching import Matcher


class End(NamedTuple):
    code: str | None  # None outside the network
    position: Position | None


@dataclass(frozen=True)
class Stretch:
    """A way on the network, and the kilometres outside it that join it to a leg's two ends."""

    points: tuple[str, ...]
    km: float
    least_s: float  # at the lines' top speeds
    km_before: float = 0
    km_after: float = 0


class Course(NamedTuple):
    stretch: Stretch | None  # None if the leg is outside the network
    doubt: str = ""  # for the summary, if the leg could be taken for the opposite


class LegFinder:
    def __init__(self, network: Network, matcher: Matcher, assumptions: Assumptions) -> None:
        self._network, self._matcher = network, matcher
        self._rule, self._winding = assumptions.legs, assumptions.estimates.winding
        self._graph: nx.Graph[str] = nx.Graph()
        self._graph.add_weighted_edges_from((*edge, track.metres / 1000) for edge, track in network.tracks.items())
        self._positions = {code: at for code in self._graph if (at := network.points[code].position)}
        # A network without EVA numbers does not tell its stations from its other points.
        self._stations = {point.code for point in network.points.values() if point.eva} or set(network.points)
        # Many trains share each leg, and only the times differ.
        self.direct = cache(self._direct)
        self._crossing = cache(self._find_crossing)
        self._km_from = cache(lambda code: nx.single_source_dijkstra_path_length(self._graph, code))

    def course(self, start: End, end: End, seconds: int, passenger: bool) -> Course:
        direct = self.direct(start, end)
        if direct:
            if self._on_faster_line(direct, start, end, seconds):
                return Course(None, "legs run on another line, being too fast for the network")
            return Course(direct)
        crossing = self._crossing(start, end)
        if not crossing.stretch:
            return crossing
        if self._too_fast(crossing.stretch, seconds):
            return Course(None, "legs run on another line, being too fast for the network")
        if passenger and seconds * self._rule.slowest_share > self.weights(crossing.stretch, 1)[-1]:
            return Course(None, "legs run on another line, being too slow for the network")
        return crossing

    def weights(self, stretch: Stretch, share_of_top_speed: float) -> tuple[float, float, float]:
        """Seconds of running to the entry, to the exit and to the end of the leg."""
        before, after = (km / self._rule.outside_kmh * HOUR for km in (stretch.km_before, stretch.km_after))
        inside = stretch.least_s / share_of_top_speed
        return before, before + inside, before + inside + after

    def _too_fast(self, stretch: Stretch, seconds: int) -> bool:
        return seconds + self._rule.grace_min * MINUTE < self.weights(stretch, self._rule.share_of_top_speed)[-1]

    def _on_faster_line(self, direct: Stretch, start: End, end: End, seconds: int) -> bool:
        """Times that no line explains stay on the network, where the plausibility test names them."""
        if direct.km <= self._rule.always_km or len(direct.points) == 2 or not (start.position and end.position):
            return False
        possible = air_km(start.position, end.position) * HOUR <= seconds * self._rule.fastest_kmh
        return possible and self._too_fast(direct, seconds)

    def _stretch(self, first: str, last: str, km_before: float = 0, km_after: float = 0) -> Stretch:
        points = self._network.way_through((first, last))
        tracks = [self._network.tracks[edge] for edge in pairwise(points)]
        hours = sum(t.metres / 1000 / (t.line.top_speed_kmh or self._rule.unknown_top_speed_kmh) for t in tracks)
        return Stretch(points, sum(track.metres for track in tracks) / 1000, hours * HOUR, km_before, km_after)

    def _direct(self, start: End, end: End) -> Stretch | None:
        """The shortest way between two points of the network, unless no train would go so far round."""
        if not (start.code and end.code) or start.code == end.code or start.code not in self._graph:
            return None
        if end.code not in self._km_from(start.code):
            return None
        stretch = self._stretch(start.code, end.code)
        if len(stretch.points) > 2 and start.position and end.position:
            longest = air_km(start.position, end.position) * self._rule.max_winding + self._rule.winding_slack_km
            return stretch if stretch.km <= longest else None
        return stretch

    def _find_crossing(self, start: End, end: End) -> Course:
        rule, a, b = self._rule, start.position, end.position
        if not (a and b) or air_km(a, b) * rule.max_winding < rule.min_km:
            return Course(None)
        entry, exit = self._own_gate(start, b), self._own_gate(end, a)
        # The way that keeps longest to the network may be longer than one that begins or ends at a stop itself.
        choices = dict.fromkeys([(entry, exit), (start.code, exit), (entry, end.code)])
        found = (self._best_stretch(start, end, *gates) for gates in choices)
        stretch = min(filter(None, found), key=lambda s: s.km_before + s.km + s.km_after, default=None)
        if stretch is None:
            return Course(None)
        if self._beside(start, stretch.points[0]) or self._beside(end, stretch.points[-1]):
            return Course(None, "legs run on a parallel line, having a stop beside the network")
        return Course(stretch, "legs enter or leave the network between two stops, at estimated times")

    def _best_stretch(self, start: End, end: End, entry: str | None, exit: str | None) -> Stretch | None:
        """The way over the network, if it carries a good part of the leg. `entry` and `exit` are free if None."""
        assert start.position and end.position
        rule, air = self._rule, air_km(start.position, end.position)
        distances = ((c, air_km(start.position, at), air_km(at, end.position)) for c, at in self._positions.items())
        near = [point for point in distances if point[1] + point[2] <= air * rule.max_winding]
        entries = [(code, 0 if code == start.code else km) for code, km, _ in near if entry in (None, code)]
        exits = [(code, 0 if code == end.code else km) for code, _, km in near if exit in (None, code)]
        costs = (
            (km[last] + (before + after) * rule.outside_weight, first, last, before, after)
            for first, before in entries
            for km in [self._km_from(first)]
            for last, after in exits
            if last != first and last in km
        )
        best = min(costs, default=None)
        if best is None or best[0] >= air * rule.outside_weight:
            return None
        _, first, last, before, after = best
        between = air_km(self._positions[first], self._positions[last])
        stretch = self._stretch(first, last, before * self._winding, after * self._winding)
        on_the_way = between >= air * rule.min_share and before + between + after <= air * rule.max_bend
        direct = rule.min_km <= stretch.km <= between * rule.max_winding + rule.winding_slack_km
        return stretch if on_the_way and direct else None

    def _own_gate(self, stop: End, other: Position) -> str | None:
        """The stop itself, if its own line sets out towards `other`, since the train then takes no other."""
        if stop.code not in self._graph or stop.position is None:
            return None
        rule, air = self._rule, air_km(stop.position, other)
        near = (item for item in self._km_from(stop.code).items() if rule.beside_km <= item[1] <= rule.beside_gate_km)
        ahead = ((self._positions.get(code), km) for code, km in near)
        sets_out = any(at and km <= (air - air_km(at, other)) * rule.max_winding for at, km in ahead)
        return stop.code if sets_out else None

    def _beside(self, stop: End, gate: str) -> bool:
        """A train on the network's line would have called at the station next door, unless the line ends there."""
        rule, position = self._rule, stop.position
        if stop.code or position is None or self._graph.degree[gate] == 1:
            return False
        next_door = any(code in self._stations for _, code in self._matcher.near(position, rule.beside_km))
        return next_door and air_km(position, self._positions[gate]) <= rule.beside_gate_km
