"""A request is implausible exactly when a rule says so."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.limits import Closure
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.run import Way
from allocator.domain.scenario import Scenario
from allocator.domain.schema import Section
from allocator.domain.train_filter import TrainFilter
from allocator.domain.vocabulary import Capacity, Phase, Status
from allocator.verification.counts import TrainQuota
from allocator.verification.dates import Period
from allocator.verification.paths import Path
from allocator.verification.probe import Probe
from allocator.verification.wording import cited

_OUT = (Status.IMPLAUSIBLE, Status.CANCELLED)
_SECONDS_PER_METRE_AT_1_KMH = Fraction(18, 5)


def plausibility_faults(
    scenario: Scenario, paths: Sequence[Path], period: Period, waived: Container[Path]
) -> Iterator[str]:
    tests = _Tests(scenario)
    quotas = cache(lambda: _requested_quotas(scenario, [path for path in paths if path not in waived], period))
    for path in paths:
        request = path.request
        if request.notice.cancelled or path.is_settled:
            continue
        if path.offer.status is Status.IMPLAUSIBLE:
            if not tests.failed_by(request) and not _lost_quota(path, quotas()):
                yield f"{path.id} is marked implausible, but breaks no rule and has not lost its place in a quota."
        elif request.settled:
            continue
        elif rule := tests.failed_by(request):
            yield f"{path.id} has the status {path.offer.status}, but is implausible ({rule})."
        elif path.train is not request and (rule := tests.failed_by(path.train)):
            yield f"{path.id} is implausible with the change '{path.offer.applied}' ({rule})."


def _points_needed(trains: TrainFilter) -> frozenset[str]:
    """A train that passes none of these is not meant, which spares most trains the full test. Empty if unknown."""
    stop = trains.long_stop
    sections = (trains.on, trains.partly_on, stop.on if stop else None)
    on_sections = (point for section in sections if section for point, _ in section.edges)
    return frozenset((*trains.turns_at, *(stop.at if stop else ()), *on_sections))


def _inner_points(section: Section) -> frozenset[str]:
    return frozenset(point for points in section.stretches for point in points[1:-1])


def _runs_on_closed_line(train: Request, closure: Closure, book: Rulebook, inner: frozenset[str]) -> bool:
    """Whether it is on the line, or at a listed point between its ends, on a date on which that is closed."""
    run = train.run
    spans = run.spans_on(closure.section.edges) if closure.section else []
    spans += [run.times(index) for index in run.way.listed if run.way.points[index] in inner]
    if not spans or not closure.trains.include(train):
        return False
    offsets = {day for start, end in spans for day in range(start // DAY, max(start, end - 1) // DAY + 1)}
    for dates in map(train.days.moved, offsets):
        closed = Days.between(closure.first_day or dates.first, closure.last_day or dates.last)
        if dates & closed & book.valid_within(dates.first, dates.last):
            return True
    return False


class _Tests:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._bans = [
            (name, ban, book, _points_needed(ban.trains))
            for book in scenario.rulebooks
            for name, ban in book.bans.items()
        ]
        self._speeds = [(*entry, book) for book in scenario.rulebooks for entry in book.top_speeds.items()]
        self._closed = [
            (name, closure, book, _inner_points(closure.section))
            for book in scenario.rulebooks
            for name, closure in book.closures.items()
            if closure.diversions and closure.section
        ]
        self._least_seconds = cache(self._least_seconds_of)

    def failed_by(self, train: Request) -> str | None:
        passed = train.run.way.point_set
        for name, closure, book, inner in self._closed:
            if _runs_on_closed_line(train, closure, book, inner):
                return cited(name, closure)
        for name, ban, book, needed in self._bans:
            if (not needed or not needed.isdisjoint(passed)) and ban.trains.include(train) and book.covers(train):
                return cited(name, ban)
        for name, speed, book in self._speeds:
            if self._too_fast(train, speed.grace_min * MINUTE) and book.covers(train):
                return cited(name, speed)
        return None

    def _too_fast(self, train: Request, grace: int) -> bool:
        way = train.run.way
        return bool(way.edges) and any(
            arrival - departure + grace < self._least_seconds(way, start, end)
            for (start, _, departure), (end, arrival, _) in pairwise(train.run.timed)
        )

    def _least_seconds_of(self, way: Way, start: int, end: int) -> int:
        """Rounded up, which changes no comparison with whole seconds."""
        if not all(way.joined[start + 1 : end + 1]):
            return 0
        metres_at: Counter[int | None] = Counter()
        for track in self._scenario.network.tracks_on(way.points[start : end + 1]):
            metres_at[track.line.speed_limit_kmh] += track.metres
        at_top_speed = sum(Fraction(metres, speed) for speed, metres in metres_at.items() if speed)
        return -(-at_top_speed * _SECONDS_PER_METRE_AT_1_KMH // 1)


def _requested_quotas(scenario: Scenario, paths: Sequence[Path], period: Period) -> list[TrainQuota]:
    """The quotas with every request that stayed in, since a winner there may still lose at a cap."""
    quotas = [
        TrainQuota(name, quota, book, period, scenario.network, on_requested_times=True)
        for book in scenario.rulebooks
        for name, quota in book.quotas.items()
    ]
    for path in paths:
        if path.offer.status not in _OUT:
            for quota in quotas:
                quota.add(path)
                if path.train is not path.request:
                    quota.add(replace(path, train=path.request))
    return quotas


def _lost_quota(path: Path, quotas: Sequence[TrainQuota]) -> bool:
    """Whether it finds no room beside the requests that the cascade puts before it."""
    terms = path.terms
    by_cascade = terms.phase is Phase.FIRST and not path.request.related

    def is_rival(other: Path) -> bool:
        plain = other.train is other.request and not (other.is_settled or other.request.related)
        return by_cascade and plain and other.terms.phase is Phase.FIRST

    def goes_first(other: Path) -> bool:
        if is_rival(other):
            return other.terms.rank <= terms.rank
        return other.is_settled or other.terms.phase <= terms.phase

    def is_cheaper(other: Path) -> bool:
        return is_rival(other) and other.terms.rank == terms.rank and other.train.fee_cents < path.train.fee_cents

    probe = Probe(path, Capacity.OWN, 0, 0, goes_first, is_cheaper)
    for quota in quotas:
        quota.bar(probe)
    return probe.fit() is None
