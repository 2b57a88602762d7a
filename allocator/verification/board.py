"""All limits of a scenario, with the offered paths entered."""

from collections.abc import Iterator, Sequence

from allocator.domain.links import Link, links_among
from allocator.domain.run import Way
from allocator.domain.scenario import Scenario
from allocator.verification.barred import BannedHours, ClosedPlace
from allocator.verification.counts import ExtraCount, HourlyCap, TrainQuota
from allocator.verification.dates import Period
from allocator.verification.paths import Path
from allocator.verification.probe import Fit, Limit, Probe
from allocator.verification.resources import Occupancy, Shared
from allocator.verification.separations import Headway, Tunnels
from allocator.verification.tracks import track_faults
from allocator.verification.turning import TurningTrack


class Board:
    def __init__(self, scenario: Scenario, paths: Sequence[Path], period: Period) -> None:
        self._scenario, self._period = scenario, period
        self.holders = [path for path in paths if path.offer.holds_path]
        self.links: list[Link] = links_among(scenario.by_id, scenario.coordination.connection_min)
        self._shared = [Shared(*entry, book) for book in scenario.rulebooks for entry in book.resources.items()]
        # Counts come first, since they bar many shifts at little cost.
        self._limits: list[Limit] = [*self._counts(), *self._separations(), *self._resources(), *self._barred()]
        self._by_way: dict[Way, list[Limit]] = {}
        for path in self.holders:
            for limit in self._along(path):
                limit.add(path)

    def faults(self) -> Iterator[str]:
        for limit in self._limits:
            yield from limit.faults()
        yield from track_faults(self.holders, self._shared, self._period, self._scenario)

    def fit(self, probe: Probe) -> Fit | None:
        for limit in self._along(probe.path):
            if not probe.open:
                return None
            limit.bar(probe)
        return probe.fit()

    def _along(self, path: Path) -> list[Limit]:
        way = path.train.run.way
        if way not in self._by_way:
            self._by_way[way] = [x for x in self._limits if x.points is None or not x.points.isdisjoint(way.point_set)]
        return self._by_way[way]

    def _counts(self) -> Iterator[Limit]:
        period, network = self._period, self._scenario.network
        for book in self._scenario.rulebooks:
            yield from (HourlyCap(name, cap, book, period, network) for name, cap in book.caps.items())
            for name, quota in book.quotas.items():
                yield from (TrainQuota(name, quota, book, period, network, requested) for requested in (True, False))
            yield from (ExtraCount(name, rule, book, period) for name, rule in book.extra_paths.items())

    def _separations(self) -> Iterator[Limit]:
        period, network, headway = self._period, self._scenario.network, self._scenario.settings.headway_min
        for book in self._scenario.rulebooks:
            yield from (Headway(name, cap, headway, book, period, network) for name, cap in book.caps.items())
            yield from (Tunnels(name, ban, book, period, network) for name, ban in book.meeting_bans.items())

    def _resources(self) -> Iterator[Limit]:
        waivable = []
        for shared in self._shared:
            if shared.resource.waived_without_common_point:
                waivable.append(shared)
            elif shared.resource.turning_at:
                yield TurningTrack(*shared, self._period, self.links)
            else:
                yield Occupancy([shared], self._period, self._scenario)
        if waivable:
            yield Occupancy(waivable, self._period, self._scenario)

    def _barred(self) -> Iterator[Limit]:
        for book in self._scenario.rulebooks:
            for name, closure in book.closures.items():
                yield ClosedPlace(name, closure, book, self._period, self._scenario)
            yield from (BannedHours(name, ban, book) for name, ban in book.bans.items() if ban.trains.between)
