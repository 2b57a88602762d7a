"""Closed lines, bans and top speeds make a train implausible, whatever else is requested."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import ceil
from typing import NamedTuple, Protocol

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.limits import Ban, Closure, TopSpeed
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.run import Way
from allocator.domain.scenario import Scenario
from allocator.domain.schema import Section
from allocator.domain.train_filter import TrainFilter
from allocator.verification.offers.turn_rounds import TurnRounds
from allocator.verification.wording import cited

_SECONDS_PER_METRE_AT_1_KMH = Fraction(18, 5)


class _Test(Protocol):
    def is_failed_by(self, train: Request) -> bool: ...


class _CitedTest(NamedTuple):
    citation: str
    test: _Test


class PlausibilityRules:
    """The plausibility rules are all rules of a scenario that a train can break on its own."""

    def __init__(self, scenario: Scenario) -> None:
        self._turn_rounds = TurnRounds(scenario)
        self._tests: list[_CitedTest] = []
        for book in scenario.rulebooks:
            for name, closure in book.closures.items():
                if closure.diversions and closure.section:
                    test = _ClosedLineTest(closure, closure.section, book)
                    self._tests.append(_CitedTest(cited(name, closure), test))
        for book in scenario.rulebooks:
            for name, ban in book.bans.items():
                self._tests.append(_CitedTest(cited(name, ban), _BanTest(ban, book)))
        for book in scenario.rulebooks:
            for name, speed in book.top_speeds.items():
                self._tests.append(_CitedTest(cited(name, speed), _TopSpeedTest(speed, book, scenario.network)))

    def broken_by(self, train: Request) -> str | None:
        """Cite the first rule that a train breaks, if it breaks any."""
        train = self._turn_rounds.applied_to(train)
        for citation, test in self._tests:
            if test.is_failed_by(train):
                return citation
        return None


class _ClosedLineTest:
    """A train may not be on the line, or at a listed point between its ends, on a date on which it is closed."""

    def __init__(self, closure: Closure, section: Section, book: Rulebook) -> None:
        self._closure = closure
        self._book = book
        self._edges = section.edges
        self._inner_points = frozenset(point for points in section.stretches for point in points[1:-1])

    def is_failed_by(self, train: Request) -> bool:
        run = train.run
        stays = run.spans_on(self._edges)
        stays += [run.times(index) for index in run.way.listed if run.way.points[index] in self._inner_points]
        if not stays or not self._closure.trains.include(train):
            return False
        day_offsets: set[int] = set()
        for start, end in stays:
            last_second = max(start, end - 1)
            day_offsets.update(range(start // DAY, last_second // DAY + 1))
        return any(self._is_closed_on_any(train.days.moved(offset)) for offset in day_offsets)

    def _is_closed_on_any(self, dates: Days) -> bool:
        closed = Days.between(self._closure.first_day or dates.first, self._closure.last_day or dates.last)
        return bool(dates & closed & self._book.valid_within(dates.first, dates.last))


class _BanTest:
    """A train may not be one of those that a ban describes."""

    def __init__(self, ban: Ban, book: Rulebook) -> None:
        self._trains = ban.trains
        self._book = book
        self._telling_points = _telling_points(ban.trains)

    def is_failed_by(self, train: Request) -> bool:
        # This spares most trains the full test.
        if self._telling_points and self._telling_points.isdisjoint(train.run.way.point_set):
            return False
        return self._trains.include(train) and self._book.covers(train)


def _telling_points(trains: TrainFilter) -> frozenset[str]:
    """Return points of which a train must pass one for the filter to include it, or none if no such are known."""
    points = set(trains.turns_at)
    sections = [trains.on, trains.partly_on]
    if trains.long_stop:
        points.update(trains.long_stop.at)
        sections.append(trains.long_stop.on)
    for section in sections:
        if section:
            points.update(point for point, _ in section.edges)
    return frozenset(points)


class _TopSpeedTest:
    """A train may not be faster between two timed stops than the lines permit."""

    def __init__(self, rule: TopSpeed, book: Rulebook, network: Network) -> None:
        self._grace_s = rule.grace_min * MINUTE
        self._book = book
        self._network = network
        self._least_seconds = cache(self._find_least_seconds)

    def is_failed_by(self, train: Request) -> bool:
        way = train.run.way
        if not way.edges:
            return False
        for (start, _, departure), (end, arrival, _) in pairwise(train.run.timed):
            if arrival - departure + self._grace_s < self._least_seconds(way, start, end):
                return self._book.covers(train)
        return False

    def _find_least_seconds(self, way: Way, start: int, end: int) -> int:
        """Return the running time at top speed, rounded up, which changes no comparison with whole seconds."""
        if not all(way.joined[start + 1 : end + 1]):
            return 0
        metres_by_speed: Counter[int | None] = Counter()
        for track in self._network.tracks_on(way.points[start : end + 1]):
            metres_by_speed[track.line.speed_limit_kmh] += track.metres
        metres_per_kmh = sum(Fraction(metres, speed) for speed, metres in metres_by_speed.items() if speed)
        return ceil(metres_per_kmh * _SECONDS_PER_METRE_AT_1_KMH)
