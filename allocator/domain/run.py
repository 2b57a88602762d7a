"""A route laid onto the network: every point it passes, and when."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

from allocator.domain.network import Edge, Network
from allocator.domain.route import Route


@dataclass(frozen=True, eq=False)
class Way:
    """The geometry of a route, shared by all requests that list the same points."""

    points: tuple[str, ...]
    joined: tuple[bool, ...]  # whether point i is reached from point i - 1 on the network
    metres: tuple[int, ...]  # run on the network up to point i
    listed: tuple[int, ...]  # where each stop of the route stands in `points`
    edges: frozenset[Edge]  # as travelled
    point_set: frozenset[str]
    reversals: frozenset[str]

    def before(self, index: int) -> str | None:
        """The neighbour from which point `index` is reached on the network."""
        return self.points[index - 1] if self.joined[index] else None

    def after(self, index: int) -> str | None:
        return self.points[index + 1] if index + 1 < len(self.points) and self.joined[index + 1] else None

    def spells_on(self, edges: frozenset[Edge]) -> Iterator[tuple[int, int]]:
        """First and last index of each unbroken run on these edges."""
        start = None
        for index, point in enumerate(self.points):
            inside = (point, self.after(index)) in edges
            if inside and start is None:
                start = index
            elif not inside and start is not None:
                yield start, index
                start = None


@lru_cache(maxsize=4096)
def lay_way(network: Network, shape: tuple[tuple[str, bool], ...]) -> Way:
    """`shape` has each listed point and whether the network leads to it. Raises ValueError where it cannot."""
    points, joined, metres, listed = [shape[0][0]], [False], [0], [0]
    for point, by_network in shape[1:]:
        for step in network.way_through((points[-1], point))[1:] if by_network else (point,):
            metres.append(metres[-1] + (network.tracks[points[-1], step].metres if by_network else 0))
            points.append(step)
            joined.append(by_network)
        listed.append(len(points) - 1)
    edges = frozenset(edge for edge, on_network in zip(pairwise(points), joined[1:], strict=True) if on_network)
    inner = range(1, len(points) - 1)
    reversals = frozenset(points[i] for i in inner if joined[i] and joined[i + 1] and points[i - 1] == points[i + 1])
    return Way(tuple(points), tuple(joined), tuple(metres), tuple(listed), edges, frozenset(points), reversals)


@dataclass(frozen=True, eq=False)
class Run:
    route: Route
    way: Way

    @staticmethod
    def of(route: Route, network: Network) -> "Run":
        return Run(route, lay_way(network, tuple((stop.point, stop.by_network) for stop in route.stops)))

    @cached_property
    def timed(self) -> list[tuple[int, int, int]]:
        """Index in the way, arrival and departure of each stop that has times."""
        return [
            (index, stop.arrival, stop.departure)
            for index, stop in zip(self.way.listed, self.route.stops, strict=True)
            if stop.arrival is not None and stop.departure is not None
        ]

    def time_beyond(self, index: int, metres: int) -> int:
        """When the train is so far beyond point `index` on its way to the next, rounded down to the second."""
        for (start, _, departure), (end, arrival, _) in pairwise(self.timed):
            if start <= index < end:
                length = self.way.metres[end] - self.way.metres[start]
                covered = self.way.metres[index] + metres - self.way.metres[start]
                return departure + ((arrival - departure) * covered // length if length else 0)
        raise IndexError(index)

    def times(self, index: int) -> tuple[int, int]:
        """Arrival and departure at a point of the way."""
        for at, arrival, departure in self.timed:
            if at == index:
                return arrival, departure
        passing = self.time_beyond(index, 0)
        return passing, passing

    def spans_on(self, edges: frozenset[Edge]) -> list[tuple[int, int]]:
        """From the departure onto these edges to the arrival off them, for each unbroken run."""
        if self.way.edges.isdisjoint(edges):
            return []
        return [(self.times(start)[1], self.times(end)[0]) for start, end in self.way.spells_on(edges)]

    @property
    def span(self) -> tuple[int, int]:
        """From entering the network to leaving it. The whole route if it never does."""
        reached = [at for at, stop in enumerate(self.route.stops) if stop.by_network]
        if not reached:
            return self.route.departure, self.route.arrival
        return self.route.stops[reached[0] - 1].departure or 0, self.route.stops[reached[-1]].arrival or 0
