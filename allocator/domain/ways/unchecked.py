"""The limits that a train may pass although they do not count it, chiefly on a leg written with `~`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from allocator.domain.limits import Quota
from allocator.domain.network.distances import Distances
from allocator.domain.network.infrastructure import Edge, seconds_at
from allocator.domain.network.network import Network
from allocator.domain.network.preferences import Profile, Service
from allocator.domain.network.routing import Points
from allocator.domain.request import Request
from allocator.domain.route import Stop
from allocator.domain.rulebook import Rulebook
from allocator.domain.train_filter import TrainFilter
from allocator.domain.ways.closed_lines import ClosedLine
from allocator.domain.ways.running_times import least_seconds


class Doubt(NamedTuple):
    """A leg, and the limits that it may pass."""

    start: Stop
    end: Stop
    limits: tuple[str, ...]  # in words
    unknown: tuple[str, ...]  # its ends that the network lacks


@dataclass(frozen=True, eq=False)
class _Gate:
    """The place of a limit."""

    name: str
    book: Rulebook
    trains: TrainFilter
    edges: frozenset[Edge]  # a train on any of them meets the limit
    middle: Points  # one or two points that a train passes if it runs through most of the place


class _Leg(NamedTuple):
    start: str | None  # None if the network lacks it
    end: str | None
    profile: Profile


class UncheckedLegs:
    """Finds the limits that a request may pass without being counted.

    A leg may pass a place if that is on or near the way that its train would get, and its times allow it. Where the
    network lacks an end of the leg, only the times can rule a place out.
    """

    def __init__(self, network: Network, books: Sequence[Rulebook], closed_lines: Sequence[ClosedLine]) -> None:
        self._network = network
        self._paces = {
            key: pace for book in books if book.running_times for key, pace in book.running_times.by_type.items()
        }
        self._closed = frozenset().union(*(line.edges for line in closed_lines))
        self._gates = [gate for book in books for gate in _gates(book, network)]
        self._quotas = [(quota, _without_via(quota), book) for book in books for quota in book.quotas.values()]
        self._closed_lines = closed_lines
        limiting = [*(gate.book for gate in self._gates), *(book for _, _, book in self._quotas)]
        self._books = list({id(book): book for book in limiting}.values())
        self._located = lru_cache(maxsize=65_536)(self._locate)
        self._gates_on = lru_cache(maxsize=65_536)(self._find_gates)

    @cached_property
    def _distances(self) -> Distances:
        return Distances(self._network)

    def doubts(self, request: Request) -> list[Doubt]:
        """Give each leg of a request that may pass a limit, with those limits."""
        near_misses = any(self._lacks_one_point(request, quota, others) for quota, others, _ in self._quotas)
        if all(request.run.way.joined[1:]) and not near_misses:
            return []
        books = [book for book in self._books if book.covers(request)]
        if not books or self._names_closed_place(request):
            return []
        doubts = []
        for start, end in self._legs(request.route.stops):
            if end.by_network and not near_misses:
                continue
            leg = _Leg(self._located(str(start.point)), self._located(str(end.point)), request.run.way.profile)
            if leg.start is None and leg.end is None:
                limits = ["any limit"]
            else:
                seconds = _seconds_around(request, start, end)
                limits = [] if end.by_network else list(self._limits_on(leg, seconds, request, books))
                limits += self._quotas_on(leg, seconds, request, books)
            if limits:
                unknown = (str(stop.point) for stop, code in ((start, leg.start), (end, leg.end)) if code is None)
                doubts.append(Doubt(start, end, tuple(dict.fromkeys(limits)), tuple(unknown)))
        return doubts

    def _legs(self, stops: Sequence[Stop]) -> Iterator[tuple[Stop, Stop]]:
        """Several legs in a row between places that the network lacks are one, since nothing can be told of any."""
        unknown = [self._located(str(stop.point)) is None for stop in stops]
        last = len(stops) - 1
        kept = (stop for at, stop in enumerate(stops) if at in (0, last) or not all(unknown[at - 1 : at + 2]))
        return pairwise(kept)

    def _names_closed_place(self, request: Request) -> bool:
        """Such a request is implausible, and so passes nothing, unless it is a contract, which is never tested."""
        outright = (line for line in self._closed_lines if line.closure.diversions and line.is_named_by(request))
        return not request.earlier_offer and any(line.stops(request, request.days) for line in outright)

    def _lacks_one_point(self, request: Request, quota: Quota, others: TrainFilter) -> bool:
        """Whether a quota would count the train but for one point, which its way on the network may just miss."""
        via = quota.trains.via
        return len(via) > 1 and others.may_include(request) and len(set(via) - request.run.way.point_set) == 1

    def _locate(self, name: str) -> str | None:
        """The point, or else the town: "Hamburg Werk Süd" lies near enough to Hamburg Hbf."""
        if name in self._network.points:
            return name if self._distances.reaches(name) else None
        words = name.replace("-", " ").split()
        if "(" in name:
            return None  # the bracket tells it from its namesake
        towns = (self._network.identify(" ".join(words[:count])) for count in reversed(range(1, len(words))))
        return next((code for code in towns if code and self._is_town(code, words[0])), None)

    def _is_town(self, code: str, first_word: str) -> bool:
        return self._distances.reaches(code) and first_word.upper() != code

    def _limits_on(self, leg: _Leg, seconds: int, request: Request, books: list[Rulebook]) -> Iterator[str]:
        is_blind = leg.start is None or leg.end is None
        for gate, least in self._gates_on(leg):
            if not _is_among(gate.book, books) or not gate.trains.may_include(request):
                continue
            if is_blind:
                # Nothing suggests that a train comes back to a place that it is known to pass.
                is_passed = request.run.way.point_set.issuperset(gate.middle)
                may_pass = not is_passed and max(least, self._seconds_to(gate, leg, request)) <= seconds
            else:
                # Times that no line explains rule out none.
                may_pass = least <= seconds or seconds < self._fastest_s(leg)
            if may_pass:
                yield gate.name

    def _fastest_s(self, leg: _Leg) -> float:
        ends = str(leg.start), str(leg.end)
        way = self._network.way(*ends, Profile(Service.HIGH_SPEED, diesel=True))
        return least_seconds(self._network.tracks_on(way)) if way else 0

    def _seconds_to(self, gate: _Gate, leg: _Leg, request: Request) -> float:
        """From the one known end of a leg to a place, at the top speed of such a train."""
        known, pace = leg.start or leg.end, self._paces.get(request.type)
        if known is None or pace is None:
            return 0
        return seconds_at(pace.speed_kmh, self._distances.metres_to(gate.middle, known))

    def _find_gates(self, leg: _Leg) -> list[tuple[_Gate, float]]:
        """Those that the leg may pass, each with the least time that it then takes."""
        ways = self._ways(leg)
        found = []
        for gate in self._gates:
            lengths = [self._network.metres_on(way) for way in ways if not gate.edges.isdisjoint(pairwise(way))]
            if lengths:
                found.append((gate, self._seconds_for(min(lengths), gate)))
            elif self._is_near(gate.middle, leg, ways):
                found.append((gate, self._seconds_through(gate, leg, has_way=bool(ways))))
        return found

    def _seconds_through(self, gate: _Gate, leg: _Leg, has_way: bool) -> float:
        """The least time of a leg that passes a place off its usual way."""
        least = self._distances.least_seconds(leg.start, gate.middle, leg.end)
        if not (has_way and leg.start and leg.end):
            return least
        metres = self._distances.metres_through(leg.start, gate.middle, leg.end)
        return max(least, self._seconds_for(metres, gate))

    def _seconds_for(self, metres: float, gate: _Gate) -> float:
        """A train whose mean speed exceeds the top speed of a place's lines plainly runs on others."""
        limits = [self._network.tracks[edge].line.speed_limit_kmh for edge in gate.edges]
        return seconds_at(max(filter(None, limits)), metres) if limits and all(limits) else 0

    def _ways(self, leg: _Leg) -> list[Points]:
        """The way that such a train would get, and the one around what is closed."""
        if leg.start is None or leg.end is None:
            return []
        usual = self._network.way(leg.start, leg.end, leg.profile)
        if usual is None:
            return []
        if self._closed.isdisjoint(pairwise(usual)):
            return [usual]
        around = self._network.way(leg.start, leg.end, leg.profile, self._closed)
        return [usual, around] if around else [usual]

    def _is_near(self, place: Points, leg: _Leg, ways: list[Points]) -> bool:
        if leg.start is None or leg.end is None or not ways:
            return True
        longest = max(map(self._network.metres_on, ways)) * self._network.preferences.unchecked_detour
        if self._distances.metres_through(leg.start, place, leg.end) > longest:
            return False
        if leg.profile.service is not Service.FREIGHT:
            return True
        # The shortest way through the place may be one that a freight train would not take.
        throughs = ([leg.start, *points, leg.end] for points in (place, place[::-1]))
        return min(self._network.metres_on(self._network.way_through(p, leg.profile)) for p in throughs) <= longest

    def _quotas_on(self, leg: _Leg, seconds: int, request: Request, books: list[Rulebook]) -> Iterator[str]:
        """Those that would count the train if the leg passed the points that its route lacks."""
        passed = request.run.way.point_set
        for quota, others, book in self._quotas:
            missing = [point for point in quota.trains.via if point not in passed]
            if not missing or not others.may_include(request) or not _is_among(book, books):
                continue
            ways = self._ways(leg)
            if not ways and quota.at not in passed:
                continue
            if all(self._may_pass(point, leg, ways, seconds) for point in missing):
                yield f"the quota for {quota.name}"

    def _may_pass(self, point: str, leg: _Leg, ways: list[Points], seconds: int) -> bool:
        in_time = self._distances.least_seconds(leg.start, (point,), leg.end) <= seconds
        return in_time and self._is_near((point,), leg, ways)


def _seconds_around(request: Request, start: Stop, end: Stop) -> int:
    """The time that the leg can take at most. One of its ends may have no time of its own."""
    stops = request.route.stops
    first = next(at for at, stop in enumerate(stops) if stop is start)
    departure = next(stop.departure for stop in stops[first::-1] if stop.departure is not None)
    arrival = next(stop.arrival for stop in stops[first + 1 :] if stop.arrival is not None)
    return arrival - departure


def _is_among(book: Rulebook, books: list[Rulebook]) -> bool:
    """By identity, since comparing whole rulebooks is slow."""
    return any(book is other for other in books)


def _without_via(quota: Quota) -> TrainFilter:
    return TrainFilter.model_construct(**{key: value for key, value in quota.trains if key != "via"})


def _gates(book: Rulebook, network: Network) -> Iterator[_Gate]:
    name_of = network.name_of
    for cap in book.caps.values():
        place = f"at {name_of(cap.counted_at)}" if cap.counted_at else f"between {_ends(cap.points, network)}"
        edges = frozenset(edge for start, end in cap.counted_edges for edge in ((start, end), (end, start)))
        yield _Gate(f"the caps {place}", book, TrainFilter(), edges, cap.counted_edges[0])
    for ban in book.meeting_bans.values():
        points = max(ban.section.stretches, key=len)
        edges = frozenset(edge for edge in ban.section.edges if network.tracks[edge].tunnels)
        yield _Gate(f"the tunnels between {_ends(points, network)}", book, TrainFilter(), edges, _middle(points))
    for closure in book.closures.values():
        name = f"the closure of {closure.name}"
        if closure.section:
            middle = _middle(max(closure.section.stretches, key=len))
            yield _Gate(name, book, closure.trains, closure.section.edges, middle)
        elif closure.at:
            yield _Gate(name, book, closure.trains, frozenset(), (closure.at,))


def _ends(points: Points, network: Network) -> str:
    return f"{network.name_of(points[0])} and {network.name_of(points[-1])}"


def _middle(points: Points) -> Points:
    """The ends of the middle half."""
    quarter = len(points) // 4
    return points[quarter], points[-1 - quarter]
