"""Shortest ways over the network's tracks by length alone, whatever the train.

SciPy is imported where it is used, since loading it takes long.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.domain.network.network import Network


class ShortestPathTree(NamedTuple):
    """The result of a search from several sources: the least cost and the predecessor of each point."""

    costs: NDArray[np.float64]
    predecessors: NDArray[np.int32]
    super_source: int

    def source_of(self, point: int) -> int:
        """Return the source at which the cheapest way to a point begins."""
        while self.predecessors[point] != self.super_source:
            point = int(self.predecessors[point])
        return point


class TrackGraph:
    """The tracks as a graph for Dijkstra's algorithm. Arrays have one entry for each of `codes`."""

    def __init__(self, network: Network) -> None:
        from scipy.sparse import csr_array

        self.codes = sorted({point for point, _ in network.tracks})
        self.index = {code: index for index, code in enumerate(self.codes)}
        # A point without a position fails every comparison of distances.
        positions = [network.points[code].position or (np.nan, np.nan) for code in self.codes]
        self.positions = np.array(positions, float).reshape(-1, 2)
        starts = np.array([self.index[start] for start, _ in network.tracks], np.int32)
        ends = np.array([self.index[end] for _, end in network.tracks], np.int32)
        km = np.array([track.metres / 1000 for track in network.tracks.values()], float)
        self._matrix = csr_array((km, (starts, ends)), shape=(len(self.codes), len(self.codes)))

    def is_end_of_line(self, code: str) -> bool:
        """Tell whether just one track leads to the point."""
        row = self.index[code]
        tracks = self._matrix.indptr[row + 1] - self._matrix.indptr[row]
        return bool(tracks == 1)

    def km_from(self, code: str, limit: float = np.inf) -> NDArray[np.float64]:
        """Return the length of the shortest way to each point. It is infinite beyond `limit`."""
        from scipy.sparse.csgraph import dijkstra

        km: NDArray[np.float64] = dijkstra(self._matrix, indices=self.index[code], limit=limit)
        return km

    def shortest_km(self, start: str, end: str) -> float:
        """Return the length of the shortest way between two points."""
        return float(self.km_from(start)[self.index[end]])

    def search_from(self, sources: NDArray[np.intp], costs: NDArray[np.float64], limit: float) -> ShortestPathTree:
        """Search from several sources at once, each with a cost of starting there, up to a total cost of `limit`."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        # One more row in the matrix is a super-source with an edge to each source.
        super_source = len(self.codes)
        weights = np.append(self._matrix.data, costs)
        targets = np.append(self._matrix.indices, sources).astype(np.int32)
        row_starts = np.append(self._matrix.indptr, len(weights)).astype(np.int32)
        extended = csr_array((weights, targets, row_starts), shape=(super_source + 1, super_source + 1))
        reached, predecessors = dijkstra(extended, indices=super_source, return_predecessors=True, limit=limit)
        return ShortestPathTree(reached, predecessors, super_source)
