"""Recognises calls at points that lie on a line of the network but are missing from it."""

from itertools import pairwise

from allocator.domain.clock import HOUR, MINUTE
from allocator.domain.network.geometry import Position, air_km, km_from_segment
from allocator.domain.network.network import Network
from allocator.domain.vocabulary import TrafficType
from allocator.importers.assumptions import LegThresholds
from allocator.importers.laying.laid import Stock
from allocator.importers.laying.visits import Visit, stated_seconds
from allocator.importers.laying.ways import MeasuredWay, WayFinder
from allocator.importers.summary import Summary


class GapCloser:
    """Drops the visits at points that the network lacks, lest the train seem to leave the network there."""

    def __init__(self, network: Network, ways: WayFinder, thresholds: LegThresholds, summary: Summary) -> None:
        self._network = network
        self._ways = ways
        self._thresholds = thresholds
        self._summary = summary

    def without_gaps(self, visits: list[Visit], type: TrafficType) -> list[Visit]:
        """Leave out the unknown points between two known ones, where the train stays on the network."""
        known = [index for index, visit in enumerate(visits) if visit.location.code]
        dropped: set[int] = set()
        for first, last in pairwise(known):
            if last > first + 1 and self._stays_on_network(visits[first : last + 1], type):
                dropped.update(range(first + 1, last))
        for index in sorted(dropped):
            self._summary.assumed.add("calls at points that the network lacks lie on its lines", visits[index].name)
        return [visit for index, visit in enumerate(visits) if index not in dropped]

    def _stays_on_network(self, visits: list[Visit], type: TrafficType) -> bool:
        """Judge visits of which only the first and the last are at points of the network."""
        start, *inner, end = visits
        # The traction is not yet known, and the points may lie on a line without wires.
        way = self._ways.direct_way(start.location, end.location, Stock(type, diesel=True), None)
        if way is None:
            return False
        if not way.is_one_edge and way.km > self._thresholds.gap_km:
            return False
        waited = sum(visit.dwell for visit in inner)
        seconds = stated_seconds(start, end)
        if seconds is not None and seconds - waited > self._longest_seconds(way):
            return False
        positions = [visit.location.position for visit in visits if visit.location.position]
        if len(positions) < len(visits):
            return way.is_one_edge or not waited
        if way.is_one_edge:
            km = sum(air_km(a, b) for a, b in pairwise(positions))
            return km <= way.km * self._thresholds.gap_max_detour
        return all(self._lies_on(way, position) for position in positions[1:-1])

    def _longest_seconds(self, way: MeasuredWay) -> float:
        return way.km / self._thresholds.gap_min_kmh * HOUR + self._thresholds.gap_slack_min * MINUTE

    def _lies_on(self, way: MeasuredWay, position: Position) -> bool:
        points = (self._network.points[code] for code in way.points)
        line = (point.position for point in points if point.position)
        return any(km_from_segment(position, a, b) <= self._thresholds.on_line_km for a, b in pairwise(line))
