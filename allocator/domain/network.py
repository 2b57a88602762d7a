"""Operating points, the lines between them, and the shortest ways."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from allocator.domain.errors import suggestion

if TYPE_CHECKING:
    import networkx as nx

Edge = tuple[str, str]
"""The codes of two neighbouring points."""


@dataclass(frozen=True)
class Point:
    code: str
    name: str
    aliases: tuple[str, ...] = ()
    state: str = ""
    position: tuple[float, float] | None = None  # latitude, longitude
    location_code: str = ""  # as in TAF-TSI
    eva: str = ""


@dataclass(frozen=True)
class Line:
    id: str
    top_speed_kmh: int | None
    points: tuple[tuple[int, str], ...]  # metres along the line and code, ascending


@dataclass(frozen=True)
class Tunnel:
    name: str
    line: str
    start_m: int
    end_m: int

    @property
    def length_m(self) -> int:
        return self.end_m - self.start_m


@dataclass(frozen=True)
class Track:
    """What lies between two neighbouring points, seen from the first."""

    line: Line
    metres: int
    tunnels: tuple[tuple[Tunnel, int, int], ...]  # with the metres to its near and far portal


def spelling_key(name: str) -> str:
    """Letter case and runs of blanks tell no two points apart. Codes such as `KB  G` rely on the second."""
    return re.sub(r" ?([()/-]) ?", r"\1", " ".join(name.replace("–", "-").casefold().split()))


class Network:
    def __init__(self, name: str, points: Iterable[Point], lines: Iterable[Line], tunnels: Iterable[Tunnel]) -> None:
        self.name = name
        self.points = {point.code: point for point in points}
        self.lines = {line.id: line for line in lines}
        self.tunnels = tuple(tunnels)
        self.tracks: dict[Edge, Track] = {}
        """Every edge, in both directions."""
        for line in self.lines.values():
            for near, far in pairwise(line.points):
                self._add_track(line, near, far)
        self._codes = {
            spelling_key(text): point.code for point in self.points.values() for text in (*point.aliases, point.name)
        } | {spelling_key(code): code for code in self.points}
        self._ways: dict[tuple[str, str, frozenset[Edge]], tuple[str, ...] | None] = {}

    def _add_track(self, line: Line, near: tuple[int, str], far: tuple[int, str]) -> None:
        (start, a), (end, b) = near, far
        if (a, b) in self.tracks and self.tracks[a, b].metres <= end - start:
            return
        inside = [t for t in self.tunnels if t.line == line.id and start <= t.start_m and t.end_m <= end]
        self.tracks[a, b] = Track(line, end - start, tuple((t, t.start_m - start, t.end_m - start) for t in inside))
        self.tracks[b, a] = Track(line, end - start, tuple((t, end - t.end_m, end - t.start_m) for t in inside))

    def find(self, text: str) -> str | None:
        """The code of the point with this code, name or alias."""
        return text if text in self.points else self._codes.get(spelling_key(text))

    def require(self, text: str) -> str:
        code = self.find(text)
        if code is None:
            known = [*self.points, *(point.name for point in self.points.values())]
            raise ValueError(f"{text!r} is not a point of the network {self.name!r}.{suggestion(text, known)}")
        return code

    def name_of(self, code: str) -> str:
        return self.points[code].name if code in self.points else code

    @cached_property
    def _graph(self) -> "nx.DiGraph[str]":
        import networkx as nx

        graph: nx.DiGraph[str] = nx.DiGraph()
        graph.add_nodes_from(self.points)
        graph.add_edges_from(sorted(self.tracks))
        return graph

    def shortest_way(self, start: str, end: str, avoiding: frozenset[Edge] = frozenset()) -> tuple[str, ...] | None:
        """All points from `start` to `end`, both included."""
        key = (start, end, avoiding)
        if key not in self._ways:
            import networkx as nx

            def metres(a: str, b: str, _: object) -> int | None:
                return None if (a, b) in avoiding else self.tracks[a, b].metres

            try:
                self._ways[key] = tuple(nx.dijkstra_path(self._graph, start, end, metres))
            except (nx.NetworkXNoPath, nx.NodeNotFound):
                self._ways[key] = None
        return self._ways[key]

    def way_through(self, codes: Iterable[str]) -> tuple[str, ...]:
        points: list[str] = []
        for start, end in pairwise(codes):
            way = self.shortest_way(start, end)
            if way is None:
                raise ValueError(f"the network has no way from {self.name_of(start)} to {self.name_of(end)}")
            points += way[1:] if points else way
        return tuple(points)
