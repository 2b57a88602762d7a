"""A route laid onto the network: every point it passes, and when."""

from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, compress, pairwise

from allocator.domain.network.infrastructure import Edge
from allocator.domain.network.network import Network
from allocator.domain.network.preferences import SECTIONS, Profile
from allocator.domain.route import Route


@dataclass(frozen=True, eq=False, slots=True)
class Way:
    """The geometry of a route, shared by all requests of one profile that list the same points."""

    points: tuple[str, ...]
    joined: tuple[bool, ...]  # whether point i is reached from point i - 1 on the network
    metres: Sequence[int]  # run on the network up to point i
    listed: tuple[int, ...]  # where each stop of the route stands in `points`
    reversals: frozenset[str]
    end_names: tuple[tuple[str, ...], tuple[str, ...]]  # all that its first and its last point go by
    profile: Profile

    # The two sets are kept for recent ways only, since those of a national timetable would take gigabytes.
    @property
    def edges(self) -> frozenset[Edge]:
        """The edges of the network as they are travelled."""
        return _edges_of(self)

    @property
    def point_set(self) -> frozenset[str]:
        """All points that the way passes."""
        return _points_of(self)

    def before(self, index: int) -> str | None:
        """The neighbour from which point `index` is reached on the network."""
        if not self.joined[index]:
            return None
        return self.points[index - 1]

    def after(self, index: int) -> str | None:
        """Give the neighbour to which the way leads on the network from point `index`, if it does."""
        following = index + 1
        if following == len(self.points) or not self.joined[following]:
            return None
        return self.points[following]

    def spells_on(self, edges: frozenset[Edge]) -> Iterator[tuple[int, int]]:
        """Give the first and last index of each unbroken run on these edges."""
        start = None
        for index, point in enumerate(self.points):
            inside = (point, self.after(index)) in edges
            if inside and start is None:
                start = index
            elif not inside and start is not None:
                yield start, index
                start = None


@lru_cache(maxsize=2048)
def _edges_of(way: Way) -> frozenset[Edge]:
    return frozenset(compress(pairwise(way.points), way.joined[1:]))


@lru_cache(maxsize=2048)
def _points_of(way: Way) -> frozenset[str]:
    return frozenset(way.points)


@lru_cache(maxsize=4096)
def lay_way(network: Network, shape: tuple[tuple[str, bool], ...], profile: Profile) -> Way:
    """Lay listed points onto the network, or raise ValueError. `shape` has each and whether the network leads to it."""
    origin, _ = shape[0]
    points = [origin]
    joined = [False]
    lengths = [0]
    listed = [0]
    for point, by_network in shape[1:]:
        if by_network:
            leg = network.required_way(points[-1], point, profile)
            points += leg[1:]
            joined += [True] * (len(leg) - 1)
            lengths += [track.metres for track in network.tracks_on(leg)]
        else:
            points.append(point)
            joined.append(False)
            lengths.append(0)
        listed.append(len(points) - 1)
    return Way(
        points=tuple(points),
        joined=tuple(joined),
        metres=array("q", accumulate(lengths)),
        listed=tuple(listed),
        reversals=_reversals(points, joined, network),
        end_names=(_names_of(points[0], network), _names_of(points[-1], network)),
        profile=profile,
    )


def _reversals(points: list[str], joined: list[bool], network: Network) -> frozenset[str]:
    reversals = set()
    for at, move in enumerate(zip(points, points[1:], points[2:], strict=False), start=1):
        before, point, after = move
        if (before == after or move in network.sharp_turns) and joined[at] and joined[at + 1]:
            reversals.add(point)
    return frozenset(reversals)


def _names_of(code: str, network: Network) -> tuple[str, ...]:
    point = network.points.get(code)
    if point is None:
        return (code,)
    return code, point.name, *point.aliases


@dataclass(frozen=True, eq=False)
class Run:
    """A route with its way, which together give the time at every point."""

    route: Route
    way: Way

    @staticmethod
    def of(route: Route, network: Network, profile: Profile = SECTIONS) -> "Run":
        """Lay a route onto the usual way for such a train, or raise ValueError if there is none."""
        shape = tuple((str(stop.point), stop.by_network) for stop in route.stops)
        return Run(route, lay_way(network, shape, profile))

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
                if not length:
                    return departure
                return departure + (arrival - departure) * covered // length
        raise IndexError(index)

    def times(self, index: int) -> tuple[int, int]:
        """Arrival and departure at a point of the way."""
        for at, arrival, departure in self.timed:
            if at == index:
                return arrival, departure
        passing = self.time_beyond(index, 0)
        return passing, passing

    def spans_on(self, edges: frozenset[Edge]) -> list[tuple[int, int]]:
        """Give the times from the departure onto these edges to the arrival off them, for each unbroken run."""
        if self.way.edges.isdisjoint(edges):
            return []
        spans = []
        for start, end in self.way.spells_on(edges):
            _, departure = self.times(start)
            arrival, _ = self.times(end)
            spans.append((departure, arrival))
        return spans

    @property
    def span(self) -> tuple[int, int]:
        """The times of entering and leaving the network, or those of the whole route if it never does."""
        reached = [at for at, stop in enumerate(self.route.stops) if stop.by_network]
        if not reached:
            return self.route.departure, self.route.arrival
        enters_at = self.route.stops[reached[0] - 1]
        leaves_at = self.route.stops[reached[-1]]
        return enters_at.departure or 0, leaves_at.arrival or 0
