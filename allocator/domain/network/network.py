"""A railway network: its points by name, and the ways between them."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property, lru_cache
from itertools import groupby, pairwise
from math import atan2, cos, degrees, radians
from typing import Any

from allocator.domain.network.geometry import air_km
from allocator.domain.network.infrastructure import Edge, Line, LineUse, Move, Point, Track, Tunnel, Turn, tracks_of
from allocator.domain.network.names import Gazetteer
from allocator.domain.network.preferences import SECTIONS, Preferences, Profile, Service
from allocator.domain.network.routing import Points, Router

_CACHES = ("names", "_known_ways", "_router", "_core_router", "_unsuitable")


class Network:
    """The points and tracks of a railway, which finds points by name and ways between them."""

    def __init__(
        self,
        name: str,
        points: Iterable[Point],
        lines: Iterable[Line],
        tunnels: Iterable[Tunnel],
        joins: Iterable[Line] = (),
        turns: Mapping[Move, Turn] | None = None,
        preferences: Preferences | None = None,
    ) -> None:
        """`joins` are single edges, each a line of two points. `turns` overrules what the positions suggest."""
        self.name = name
        self.points = {point.code: point for point in points}
        self.lines = {line.id: line for line in lines}
        self.tunnels = tuple(tunnels)
        self.preferences = preferences or Preferences()
        self._turns = dict(turns or {})
        self.tracks: dict[Edge, Track] = {}
        """Every edge, in both directions."""
        for line in (*self.lines.values(), *joins):
            for edge, forward, backward in tracks_of(line, self.tunnels):
                is_better = edge not in self.tracks or _inferiority(forward) < _inferiority(self.tracks[edge])
                if is_better and edge[0] != edge[1]:
                    self.tracks[edge] = forward
                    self.tracks[edge[::-1]] = backward

    def __getstate__(self) -> dict[str, Any]:
        """The indexes and the known ways stay behind when the network goes to another process."""
        return {key: value for key, value in self.__dict__.items() if key not in _CACHES}

    @cached_property
    def names(self) -> Gazetteer:
        """The index of the points' names."""
        return Gazetteer(self.points, self.preferences.names)

    def find(self, text: str) -> str | None:
        """The code of the point with this code, name or alias."""
        return self.names.exact(text)

    def identify(self, text: str) -> str | None:
        """The code of the point that a typed name means, if it has one sensible reading."""
        codes = self.names.readings(text)
        return codes[0] if self.names.is_certain(text, codes) else None

    def require(self, text: str) -> str:
        """Give the code of the point that a typed name means, or raise ValueError with those that may be meant."""
        code = self.identify(text)
        if code is None:
            raise ValueError(self.names.fault(text, self.name))
        return code

    def name_of(self, code: str) -> str:
        """Give the name of a point. A place outside the network is its own name."""
        return self.points[code].name if code in self.points else code

    def label_of(self, code: str) -> str:
        """The name of a point, with its code if that differs."""
        name = self.name_of(code)
        return name if name == code else f"{name} ({code})"

    def reverses(self, before: str, at: str, after: str) -> bool:
        """Whether a train that runs through three neighbouring points changes its direction at the second."""
        if before == after:
            return True
        if (before, at, after) in self._turns:
            return self._turns[before, at, after].reverses
        line = self.tracks[before, at].line.id
        if line and line == self.tracks[at, after].line.id:
            return False
        bearings = self._bearing(at, before), self._bearing(at, after)
        if bearings[0] is None or bearings[1] is None:
            return False
        angle = abs((bearings[0] - bearings[1] + 180) % 360 - 180)
        return angle < self.preferences.reversal_degrees

    def _bearing(self, start: str, end: str) -> float | None:
        here, there = self.points[start].position, self.points[end].position
        if here is None or there is None or here == there:
            return None
        return degrees(atan2((there[1] - here[1]) * cos(radians(here[0])), there[0] - here[0]))

    @cached_property
    def sharp_turns(self) -> frozenset[Move]:
        """Every reversal that leads onto another track."""
        turns: set[Move] = set()
        for point, edges in groupby(sorted(self.tracks), key=lambda edge: edge[0]):
            around = [neighbour for _, neighbour in edges]
            moves = ((before, point, after) for before in around for after in around if before != after)
            turns.update(move for move in moves if self.reverses(*move))
        return frozenset(turns)

    @cached_property
    def _router(self) -> Router:
        return Router(self.tracks, self._move_metres, self.preferences)

    def _move_metres(self, before: str, at: str, after: str) -> int:
        """What a move counts as."""
        turn = self._turns.get((before, at, after))
        metres = turn.penalty_m if turn else 0
        if self.reverses(before, at, after):
            metres += round(self.preferences.reversal_km * 1000)
        return metres

    @cached_property
    def _core_router(self) -> Router:
        """On the core lines a way is simply the shortest, and under the wires if that is possible throughout."""
        core = {
            edge: track
            for edge, track in self.tracks.items()
            if track.line.is_core and all(self.points[code].is_core for code in edge)
        }
        return Router(core, lambda *move: 0, Preferences())

    def way(
        self, start: str, end: str, profile: Profile = SECTIONS, avoiding: frozenset[Edge] = frozenset()
    ) -> Points | None:
        """All points from `start` to `end`, both included, on the way that suits such a train best."""
        return self._known_ways(start, end, profile, avoiding)

    @cached_property
    def _known_ways(self) -> Callable[[str, str, Profile, frozenset[Edge]], Points | None]:
        return lru_cache(maxsize=16_384)(self._find_way)

    def _find_way(self, start: str, end: str, profile: Profile, avoiding: frozenset[Edge]) -> Points | None:
        if self._is_high_speed_hop((start, end), profile) and (start, end) not in avoiding:
            return start, end
        best = self._best_way(start, end, profile, avoiding)
        if best is None or profile.service is Service.HIGH_SPEED:
            return best
        if not (self.points[start].is_core and self.points[end].is_core):
            return best
        on_core = self._core_router.way(start, end, profile, avoiding)
        if on_core and on_core != best and self._will_do(on_core, best, profile):
            return on_core
        return best

    def _best_way(self, start: str, end: str, profile: Profile, avoiding: frozenset[Edge]) -> Points | None:
        """Some trains leave the wires rather than run far round."""
        way = self._router.way(start, end, profile, avoiding)
        longest = self.preferences.of(profile.service).longest_way_under_wires
        if way is None or longest is None or profile.diesel:
            return way
        metres = self.metres_on(way)
        here, there = self.points[start].position, self.points[end].position
        if here and there and metres <= longest * 1000 * air_km(here, there):
            return way
        direct = self._router.mostly_wired_way(start, end, profile.service, avoiding)
        if direct and self.metres_on(direct) * longest < metres:
            return direct
        return way

    def _is_high_speed_hop(self, edge: Edge, profile: Profile) -> bool:
        """A passenger train takes such a track between two listed points, or no list of points could make it."""
        is_fast = edge in self.tracks and self.preferences.is_high_speed(self.tracks[edge].equipment)
        return is_fast and profile.service is Service.PASSENGER

    def _will_do(self, way: Points, best: Points, profile: Profile) -> bool:
        """Whether a way is sensible, though another is better. For a passenger train a reversal is no great matter."""
        unsuitable = self.unsuitable_edges(profile)
        if unsuitable.isdisjoint(pairwise(best)) and not unsuitable.isdisjoint(pairwise(way)):
            return False
        if profile.service is Service.FREIGHT and self.reversals_on(way) > self.reversals_on(best):
            return False
        is_diesel_train = profile.diesel and profile != SECTIONS
        longest = self.metres_on(best) * (1 if is_diesel_train else self.preferences.core_detour)
        return self.metres_on(way) <= longest

    def reversals_on(self, way: Points) -> int:
        """Count the points of a way at which a train changes its direction."""
        return sum(move in self.sharp_turns for move in zip(way, way[1:], way[2:], strict=False))

    def required_way(self, start: str, end: str, profile: Profile = SECTIONS) -> Points:
        """Give the way that suits such a train best, or raise ValueError if there is none."""
        way = self.way(start, end, profile)
        if way is None:
            raise ValueError(f"the network has no way from {self.name_of(start)} to {self.name_of(end)}")
        return way

    def way_through(self, codes: Iterable[str], profile: Profile = SECTIONS) -> Points:
        """Give all points of the way through these ones in turn, or raise ValueError if there is none."""
        points: list[str] = []
        for start, end in pairwise(codes):
            way = self.required_way(start, end, profile)
            points += way[1:] if points else way
        return tuple(points)

    def unsuitable_edges(self, profile: Profile) -> frozenset[Edge]:
        """Give the edges that such a train takes only to reach a named point: barred, or without its wires."""
        if profile not in self._unsuitable:
            self._unsuitable[profile] = frozenset(
                edge
                for edge, track in self.tracks.items()
                if self.preferences.bars(profile.service, track.equipment)
                or not (profile.diesel or track.equipment.electrified)
            )
        return self._unsuitable[profile]

    @cached_property
    def _unsuitable(self) -> dict[Profile, frozenset[Edge]]:
        return {}

    @cached_property
    def edges_abroad(self) -> frozenset[Edge]:
        """The edges that lie beyond the network's borders."""
        return frozenset(edge for edge, track in self.tracks.items() if track.equipment.use is LineUse.ABROAD)

    def tracks_on(self, way: Iterable[str]) -> list[Track]:
        """Give the track between each two points of a way."""
        return list(map(self.tracks.__getitem__, pairwise(way)))

    def metres_on(self, way: Iterable[str]) -> int:
        """Give the length of a way."""
        return sum([track.metres for track in self.tracks_on(way)])

    def fixing_points(self, way: Points, profile: Profile) -> list[str]:
        """A few points that a route must list between the ends of a way, so that such a train takes it."""
        if len(way) < 3:
            return []
        usual = self.required_way(way[0], way[-1], profile)
        if usual == way:
            return []
        at = self._most_telling(way, set(usual))
        return [*self.fixing_points(way[: at + 1], profile), way[at], *self.fixing_points(way[at:], profile)]

    def landmark(self, way: Points, other: Points) -> str:
        """A well-known point that tells a way from another."""
        return way[self._most_telling(way, set(other))] if len(way) > 2 else way[-1]

    def _most_telling(self, way: Points, usual: set[str]) -> int:
        """The place of the best-known point in the middle of the longest part that lies off the usual way."""
        inner = range(1, len(way) - 1)
        parts = [list(part) for is_usual, part in groupby(inner, lambda at: way[at] in usual) if not is_usual]
        part = max(parts, key=len, default=list(inner))
        quarter = len(part) // 4
        middle = part[len(part) // 2]
        return max(part[quarter : len(part) - quarter], key=lambda at: (self.prominence(way[at]), -abs(at - middle)))

    def prominence(self, code: str) -> tuple[bool, bool, int]:
        """Sorts the points that people know best last: main stations, then other stations, by their branches."""
        point = self.points[code]
        main_station = self.preferences.names.main_station
        is_main = bool(main_station) and point.name.casefold().endswith(main_station)
        return is_main, bool(point.eva), self._degrees[code]

    @cached_property
    def _degrees(self) -> Counter[str]:
        return Counter(point for point, _ in self.tracks)


def _inferiority(track: Track) -> tuple[int, ...]:
    """Of two lines between the same neighbours, the one open to most trains counts, and then the shorter."""
    use = track.equipment.use
    return (
        use in (LineUse.S_BAHN, LineUse.HIGH_SPEED),
        not track.line.is_core,
        use is not LineUse.MIXED,
        not track.equipment.electrified,
        track.metres,
    )
