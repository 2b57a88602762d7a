"""The least length and the least time between points, whatever the train."""

from collections.abc import Sequence
from functools import cache
from math import inf

import numpy as np
from numpy.typing import NDArray

from allocator.domain.network.network import Network
from allocator.domain.ways.running_times import least_seconds

_METRES, _SECONDS = 0, 1
_NEARLY_NOTHING = 1e-6  # SciPy takes an edge of 0 for none


class Distances:
    """Shortest distances from and through places, each one point or two that a train passes in turn.

    Searches start at the places, since those are few.
    """

    def __init__(self, network: Network) -> None:
        from scipy.sparse import csr_array

        self._index = {point: at for at, point in enumerate(sorted({point for point, _ in network.tracks}))}
        starts = np.array([self._index[start] for start, _ in network.tracks], np.int32)
        ends = np.array([self._index[end] for _, end in network.tracks], np.int32)
        metres = [track.metres or _NEARLY_NOTHING for track in network.tracks.values()]
        seconds = [least_seconds([track]) or _NEARLY_NOTHING for track in network.tracks.values()]
        shape = (len(self._index),) * 2
        self._graphs = [csr_array((np.array(weights, float), (starts, ends)), shape) for weights in (metres, seconds)]
        self._from = cache(self._search)

    def reaches(self, point: str) -> bool:
        """Whether any track leads to the point."""
        return point in self._index

    def least_seconds(self, start: str | None, place: Sequence[str], end: str | None) -> float:
        """Give the time at top speed from `start` to a place and on to `end`. An end that is None takes no time."""
        seconds = 0.0
        for other in filter(None, (start, end)):
            seconds += min(self._between(point, other, _SECONDS) for point in place)
        return seconds

    def metres_to(self, place: Sequence[str], end: str) -> float:
        """Give the shortest distance between a place and a point."""
        return min(self._between(point, end, _METRES) for point in place)

    def metres_through(self, start: str, place: Sequence[str], end: str) -> float:
        """The length of the shortest way through a place. Infinite if it would lead there and straight back."""
        if len(place) == 1:
            return self._between(place[0], start, _METRES) + self._between(place[0], end, _METRES)
        length = self._between(place[0], place[1], _METRES)
        best = inf
        for entry, exit in (place, place[::-1]):
            before, after = self._between(entry, start, _METRES), self._between(exit, end, _METRES)
            comes_back = before >= self._between(exit, start, _METRES) + length
            goes_back = after >= self._between(entry, end, _METRES) + length
            if not comes_back and not goes_back:
                best = min(best, before + length + after)
        return best

    def _between(self, source: str, point: str, measure: int) -> float:
        if source not in self._index:
            return inf
        return float(self._from(source, measure)[self._index[point]])

    def _search(self, source: str, measure: int) -> NDArray[np.float64]:
        from scipy.sparse.csgraph import dijkstra

        distances: NDArray[np.float64] = dijkstra(self._graphs[measure], indices=self._index[source])
        return distances
