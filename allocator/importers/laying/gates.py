"""Finds the gates of a leg: the points at which a train enters and leaves the network between two calls."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.domain.network.geometry import Position, air_km, air_km_to_each
from allocator.domain.network.network import Network
from allocator.importers.assumptions import Assumptions
from allocator.importers.laying.graph import TrackGraph
from allocator.importers.laying.matching import Location, PointGrid
from allocator.importers.laying.ways import is_direct


class Gates(NamedTuple):
    """An entry and an exit, with the straight lines to a leg's two ends and the shortest way between them."""

    entry: str
    exit: str
    km_before: float
    km: float
    km_after: float


class GateFinder:
    """Chooses gates by geometry alone, whatever the train and its times."""

    def __init__(self, network: Network, graph: TrackGraph, grid: PointGrid, assumptions: Assumptions) -> None:
        self._network = network
        self._graph = graph
        self._grid = grid
        self._thresholds = assumptions.legs
        self._winding = assumptions.estimates.winding
        # A network without EVA numbers does not tell its stations from its other points.
        self._stations = {point.code for point in network.points.values() if point.eva} or set(network.points)

    def gates_between(self, start: Location, end: Location) -> Gates | None:
        """Return the gates of the shortest run that uses the network for a good part of the leg, if there is one."""
        if not (start.position and end.position):
            return None
        straight_km = air_km(start.position, end.position)
        if straight_km * self._thresholds.max_winding < self._thresholds.min_km:
            return None
        own_entry = self._own_gate(start, towards=end.position)
        own_exit = self._own_gate(end, towards=start.position)
        # The way that keeps longest to the network may be longer than one that begins or ends at a stop itself.
        choices = dict.fromkeys([(own_entry, own_exit), (start.code, own_exit), (own_entry, end.code)])
        useful = []
        for entry, exit in choices:
            gates = self._cheapest_gates(start.position, end.position, entry, exit)
            if gates and self._covers_much_of_leg(gates, straight_km):
                useful.append(gates)
        return min(useful, key=self._whole_km, default=None)

    def is_on_parallel_line(self, stop: Location, gate: str) -> bool:
        """Tell whether a stop outside the network lies on a line of its own beside the gate.

        A train on the network's line would have called at the station next door, unless the line ends there.
        """
        gate_position = self._network.points[gate].position
        if stop.code or stop.position is None or gate_position is None or self._graph.is_end_of_line(gate):
            return False
        nearby = self._grid.near(stop.position, self._thresholds.beside_km)
        has_station_next_door = any(point.code in self._stations for point in nearby)
        return has_station_next_door and air_km(stop.position, gate_position) <= self._thresholds.beside_gate_km

    def _whole_km(self, gates: Gates) -> float:
        return gates.km + (gates.km_before + gates.km_after) * self._winding

    def _own_gate(self, stop: Location, towards: Position) -> str | None:
        """Return the stop itself if its own line sets out towards the position, since the train then takes no other."""
        if stop.code is None or stop.code not in self._graph.index or stop.position is None:
            return None
        km = self._graph.km_from(stop.code, limit=self._thresholds.beside_gate_km)
        ahead = np.isfinite(km) & (km >= self._thresholds.beside_km)
        km_gained = air_km(stop.position, towards) - air_km_to_each(towards, self._graph.positions[ahead])
        if np.any(km[ahead] <= km_gained * self._thresholds.max_winding):
            return stop.code
        return None

    def _cheapest_gates(self, start: Position, end: Position, entry: str | None, exit: str | None) -> Gates | None:
        """Find the cheapest gates, if they beat the straight line. `entry` and `exit` are free if None.

        A kilometre outside costs more than one on the network. One search serves all points that could be the entry.
        """
        straight_km = air_km(start, end)
        km_before = air_km_to_each(start, self._graph.positions)
        km_after = air_km_to_each(end, self._graph.positions)
        on_the_way = km_before + km_after <= straight_km * self._thresholds.max_winding
        entries = self._candidates(on_the_way, entry)
        exits = self._candidates(on_the_way, exit)
        if not (entries.size and exits.size):
            return None

        outside_weight = self._thresholds.outside_weight
        straight_cost = straight_km * outside_weight
        tree = self._graph.search_from(entries, km_before[entries] * outside_weight, limit=straight_cost)
        costs = tree.costs[exits] + km_after[exits] * outside_weight
        if costs.min() >= straight_cost:
            return None
        last = int(exits[costs.argmin()])
        first = tree.source_of(last)
        if first == last:
            return None
        return Gates(
            entry=self._graph.codes[first],
            exit=self._graph.codes[last],
            km_before=float(km_before[first]),
            km=float(tree.costs[last] - tree.costs[first]),
            km_after=float(km_after[last]),
        )

    def _candidates(self, on_the_way: NDArray[np.bool_], only: str | None) -> NDArray[np.intp]:
        points = np.flatnonzero(on_the_way)
        if only is None:
            return points
        return points[points == self._graph.index.get(only, -1)]

    def _covers_much_of_leg(self, gates: Gates, straight_km: float) -> bool:
        """Tell whether the way between the gates is long, direct, and near the straight line between the stops."""
        entry = self._network.points[gates.entry].position
        exit = self._network.points[gates.exit].position
        assert entry and exit
        km_between = air_km(entry, exit)
        km_by_gates = gates.km_before + km_between + gates.km_after
        return (
            km_between >= straight_km * self._thresholds.min_share
            and km_by_gates <= straight_km * self._thresholds.max_bend
            and gates.km >= self._thresholds.min_km
            and is_direct(gates.km, km_between, self._thresholds)
        )
