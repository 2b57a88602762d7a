"""Least-cost ways with turn penalties, by Dijkstra's algorithm on the line graph of the contracted network.

Contraction replaces each chain of points between two junctions by one link per direction. The links are the nodes of
the search, so that a move from one to the next can cost a reversal.
"""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate, pairwise
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np

from allocator.domain.network.infrastructure import Edge, Equipment, Track
from allocator.domain.network.preferences import Preferences, Profile, Service

Points = tuple[str, ...]
MoveMetres = Callable[[str, str, str], int]
"""What it counts as to come from the first point and go on at the second to the third."""

# Costs are whole centimetres, so that their sums are exact and the same on every machine.
_PER_METRE = 100
_TIE_BREAKS = 7  # centimetres at most, added by the names of an edge's ends
# These rank the last resorts: any detour before a gap in the wires, and that before a barred line.
_WITHOUT_WIRES = 1000
_BARRED = 3000
_AVOIDED = 10**13
_TREE_CACHE_BYTES = 400_000_000


class _Weighting(NamedTuple):
    service: Service
    unelectrified: float  # the factor
    avoiding: frozenset[Edge]


class _Spot(NamedTuple):
    """A point on a link."""

    link: int
    place: int


class _Costs(NamedTuple):
    along: list[Sequence[int]]  # for each link, from its start to each of its points
    graph: Any  # a sparse matrix: from the end of one link to the end of the next


class Router:
    """Finds least-cost ways over some tracks, and keeps the shortest-path trees that it has grown."""

    def __init__(self, tracks: Mapping[Edge, Track], move_metres: MoveMetres, preferences: Preferences) -> None:
        self._tracks = tracks
        self._preferences = preferences
        self._unwired = {edge for edge, track in tracks.items() if not track.equipment.electrified}
        self._wired = {point for point, _ in tracks.keys() - self._unwired}
        self._links = _links(tracks, move_metres)
        self._starts: dict[str, list[_Spot]] = defaultdict(list)
        self._ends: dict[str, list[_Spot]] = defaultdict(list)
        for link, points in enumerate(self._links):
            for place, (point, following) in enumerate(pairwise(points)):
                self._starts[point].append(_Spot(link, place))
                self._ends[following].append(_Spot(link, place + 1))
        self._moves = dict(self._moves_between_links(move_metres))
        self._move_ends = np.array(list(self._moves), np.int32).reshape(-1, 2).T
        self._move_costs = np.array(list(self._moves.values()), float)
        self._index_type = "H" if len(self._links) < 2**16 else "I"
        tree_bytes = array(self._index_type).itemsize * (len(self._links) + 1)
        self._plain_costs = lru_cache(maxsize=None)(self._weigh_tracks)
        self._costs = lru_cache(maxsize=64)(self._weigh)
        self._tree = lru_cache(maxsize=min(50_000, _TREE_CACHE_BYTES // tree_bytes))(self._grow_tree)

    def _moves_between_links(self, move_metres: MoveMetres) -> Iterator[tuple[tuple[int, int], int]]:
        """Each pair of links that follow one another, with the cost of the move."""
        for link, points in enumerate(self._links):
            before, junction = points[-2:]
            for following, _ in self._starts[junction]:
                after = self._links[following][1]
                if after != before:
                    yield (link, following), move_metres(before, junction, after) * _PER_METRE

    def way(self, start: str, end: str, profile: Profile, avoiding: frozenset[Edge]) -> Points | None:
        """All points of the least-cost way, both ends included. None if there is none."""
        if start == end:
            return (start,)
        if profile.diesel:
            return self._cheapest(start, end, _Weighting(profile.service, 1, avoiding))
        if start in self._wired and end in self._wired:
            way = self._cheapest(start, end, _Weighting(profile.service, _WITHOUT_WIRES, avoiding))
            if way is None or self._unwired.isdisjoint(pairwise(way)):
                return way
        # The train must leave the wires anyway, so a long way round to put that off would be senseless.
        return self.mostly_wired_way(start, end, profile.service, avoiding)

    def mostly_wired_way(self, start: str, end: str, service: Service, avoiding: frozenset[Edge]) -> Points | None:
        """The least-cost way for a train that prefers the wires, but does not need them."""
        return self._cheapest(start, end, _Weighting(service, self._preferences.unelectrified, avoiding))

    def _cheapest(self, start: str, end: str, weighting: _Weighting) -> Points | None:
        along = self._costs(weighting).along
        least, best = _AVOIDED, None
        for first in self._starts.get(start, ()):
            tree = self._tree(weighting, first.link)
            for last in self._ends.get(end, ()):
                for links in self._branches(tree, first, last):
                    cost = self._cost(along, first, links, last)
                    if cost < least:
                        least, best = cost, (first, links, last)
        if best is None:
            return None
        return self._points_on(*best)

    def _branches(self, tree: Sequence[int], first: _Spot, last: _Spot) -> list[list[int]]:
        """The links from one spot to another. To a spot behind it on its own link, a train must come round."""
        if first.link != last.link or first.place < last.place:
            links = _branch(tree, first.link, last.link)
            return [links] if links else []
        arriving = (link for link, _ in self._ends[self._links[last.link][0]] if (link, last.link) in self._moves)
        rounds = (_branch(tree, first.link, link) for link in arriving)
        return [[*links, last.link] for links in rounds if links]

    def _cost(self, along: list[Sequence[int]], first: _Spot, links: list[int], last: _Spot) -> int:
        running = sum([along[link][-1] for link in links[:-1]])
        moves = sum(map(self._moves.__getitem__, pairwise(links)))
        return running + moves + along[last.link][last.place] - along[first.link][first.place]

    def _points_on(self, first: _Spot, links: list[int], last: _Spot) -> Points:
        points: list[str] = []
        for link in links[:-1]:
            points += self._links[link][:-1]
        points += self._links[last.link][: last.place + 1]
        return tuple(points[first.place :])

    def _grow_tree(self, weighting: _Weighting, source: int) -> Sequence[int]:
        """The shortest-path tree from a link: each link's predecessor, or the number of links if it has none."""
        from scipy.sparse.csgraph import dijkstra

        _, predecessors = dijkstra(self._costs(weighting).graph, indices=source, return_predecessors=True)
        predecessors[predecessors < 0] = len(self._links)
        return array(self._index_type, predecessors.astype(self._index_type).tobytes())

    def _weigh(self, weighting: _Weighting) -> _Costs:
        from scipy.sparse import csr_array

        along = list(self._plain_costs(weighting.service, weighting.unelectrified))
        for link in {spot.link for point, _ in weighting.avoiding for spot in self._starts.get(point, ())}:
            avoided = (_AVOIDED if edge in weighting.avoiding else 0 for edge in pairwise(self._links[link]))
            extras = accumulate(avoided, initial=0)
            along[link] = [cost + extra for cost, extra in zip(along[link], extras, strict=True)]
        sources, targets = self._move_ends
        weights = np.array([costs[-1] for costs in along], float)[targets] + self._move_costs
        return _Costs(along, csr_array((weights, (sources, targets)), shape=(len(along), len(along))))

    def _weigh_tracks(self, service: Service, unelectrified: float) -> list[Sequence[int]]:
        @cache
        def factor(equipment: Equipment) -> float:
            weight = self._preferences.factor(service, equipment)
            if self._preferences.bars(service, equipment):
                return weight * _BARRED
            return weight if equipment.electrified else weight * unelectrified

        def cost(edge: Edge) -> int:
            track = self._tracks[edge]
            tie_break = 1 + crc32(" ".join(sorted(edge)).encode()) % _TIE_BREAKS
            return round(track.metres * _PER_METRE * factor(track.equipment)) + tie_break

        return [list(accumulate(map(cost, pairwise(points)), initial=0)) for points in self._links]


def _branch(tree: Sequence[int], first: int, last: int) -> list[int] | None:
    """The links from the root of a shortest-path tree to another. None if the tree does not reach it."""
    links, unreached = [last], len(tree)
    while last != first:
        last = tree[last]
        if last == unreached:
            return None
        links.append(last)
    links.reverse()
    return links


def _links(tracks: Mapping[Edge, Track], move_metres: MoveMetres) -> list[Points]:
    """Every run from a junction to the next, in both directions. A terminus counts as a junction."""
    neighbours: dict[str, list[str]] = defaultdict(list)
    for point, neighbour in sorted(tracks):
        neighbours[point].append(neighbour)
    junctions = {
        point for point, around in neighbours.items() if len(around) != 2 or move_metres(around[0], point, around[1])
    }
    links: list[Points] = []
    covered: set[str] = set()
    for start in sorted(neighbours, key=lambda point: point not in junctions):
        if start not in junctions and start in covered:
            continue
        junctions.add(start)  # a ring has no junction until one of its points is made one
        for second in neighbours[start]:
            points = [start, second]
            while points[-1] not in junctions:
                one, other = neighbours[points[-1]]
                points.append(other if one == points[-2] else one)
            links.append(tuple(points))
            covered.update(points)
    return links
