"""Where a train would enter and leave the network between two positions."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.domain.network.geometry import Position, air_km, air_km_to_each
from allocator.domain.network.network import Network
from allocator.importers.assumptions import Legs


class End(NamedTuple):
    code: str | None  # None outside the network
    position: Position | None


class Gates(NamedTuple):
    """An entry and an exit, with the straight lines to a leg's two ends and the shortest way between them."""

    entry: str
    exit: str
    km_before: float
    km: float
    km_after: float


class GateFinder:
    """Each question takes one run of Dijkstra's algorithm, however many points could be the entry."""

    def __init__(self, network: Network, rule: Legs) -> None:
        from scipy.sparse import csr_array

        self._rule = rule
        self._codes = sorted({point for point, _ in network.tracks})
        self._index = {code: at for at, code in enumerate(self._codes)}
        # A point without a position fails every comparison, and so is never a gate.
        positions = [network.points[code].position or (np.nan, np.nan) for code in self._codes]
        self._positions = np.array(positions, float).reshape(-1, 2)
        starts = np.array([self._index[start] for start, _ in network.tracks], np.int32)
        ends = np.array([self._index[end] for _, end in network.tracks], np.int32)
        km = np.array([track.metres / 1000 for track in network.tracks.values()], float)
        self._graph = csr_array((km, (starts, ends)), shape=(len(self._codes),) * 2)

    def is_end_of_line(self, code: str) -> bool:
        """Whether just one track leads to the point."""
        at = self._index[code]
        return bool(self._graph.indptr[at + 1] - self._graph.indptr[at] == 1)

    def shortest_km(self, start: str, end: str) -> float:
        """The length of the shortest way, whatever the train."""
        from scipy.sparse.csgraph import dijkstra

        return float(dijkstra(self._graph, indices=self._index[start])[self._index[end]])

    def own_gate(self, stop: End, other: Position) -> str | None:
        """The stop itself, if its own line sets out towards `other`, since the train then takes no other."""
        from scipy.sparse.csgraph import dijkstra

        if stop.code not in self._index or stop.position is None:
            return None
        rule = self._rule
        km = dijkstra(self._graph, indices=self._index[stop.code], limit=rule.beside_gate_km)
        ahead = np.isfinite(km) & (km >= rule.beside_km)
        gained = air_km(stop.position, other) - air_km_to_each(other, self._positions[ahead])
        sets_out = np.any(km[ahead] <= gained * rule.max_winding)
        return stop.code if sets_out else None

    def best(self, start: Position, end: Position, entry: str | None, exit: str | None) -> Gates | None:
        """The cheapest gates, if they beat the straight line. `entry` and `exit` are free if None."""
        rule, air = self._rule, air_km(start, end)
        before = air_km_to_each(start, self._positions)
        after = air_km_to_each(end, self._positions)
        near = before + after <= air * rule.max_winding
        entries, exits = self._allowed(near, entry), self._allowed(near, exit)
        if not (entries.size and exits.size):
            return None
        straight = air * rule.outside_weight
        reached, predecessors = self._search(entries, before[entries] * rule.outside_weight, straight)
        costs = reached[exits] + after[exits] * rule.outside_weight
        if costs.min() >= straight:
            return None
        first = last = exits[costs.argmin()]
        while predecessors[first] != len(self._codes):
            first = predecessors[first]
        if first == last:
            return None
        km = float(reached[last] - reached[first])
        return Gates(self._codes[first], self._codes[last], float(before[first]), km, float(after[last]))

    def _allowed(self, near: NDArray[np.bool_], only: str | None) -> NDArray[np.intp]:
        points = np.flatnonzero(near)
        return points if only is None else points[points == self._index.get(only, -1)]

    def _search(
        self, entries: NDArray[np.intp], costs: NDArray[np.float64], limit: float
    ) -> tuple[NDArray[np.float64], NDArray[np.int32]]:
        """Each point's least cost and predecessor, from a super-source that is numbered after the last point."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        graph, source = self._graph, len(self._codes)
        weights = np.append(graph.data, costs)
        targets = np.append(graph.indices, entries).astype(np.int32)
        rows = np.append(graph.indptr, len(weights)).astype(np.int32)
        extended = csr_array((weights, targets, rows), shape=(source + 1, source + 1))
        reached, predecessors = dijkstra(extended, indices=source, return_predecessors=True, limit=limit)
        return reached, predecessors
