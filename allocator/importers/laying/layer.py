"""Lays a source's train onto the network, from its calls to its legs."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import pairwise

from allocator.domain.clock import HOUR
from allocator.domain.vocabulary import Kind, TrafficType
from allocator.formats.io.text import plain
from allocator.formats.rulebooks.loading import LoadedRules
from allocator.importers.assumptions import Assumptions
from allocator.importers.laying.gaps import GapCloser
from allocator.importers.laying.gates import GateFinder
from allocator.importers.laying.graph import TrackGraph
from allocator.importers.laying.laid import LaidLeg, LaidTrain, Stock
from allocator.importers.laying.legs import LegJudge
from allocator.importers.laying.matching import PlaceMatcher, PointGrid
from allocator.importers.laying.missing_times import TimeCompleter, km_outside
from allocator.importers.laying.visits import Visit, stated_seconds, visits_of
from allocator.importers.laying.ways import MeasuredWay, WayFinder
from allocator.importers.summary import Summary
from allocator.importers.timetable import SourceTrain

_ROUTE_NOTATION = re.compile(r"[>→~∼:\x00-\x1f\x7f]")
_ENDS_LIKE_A_TIME = re.compile(r"\d[.,h]\d\d$")
_NAME_LENGTH = 100


class RouteBuilder:
    """Lays trains onto one network, and tells the summary what it assumes."""

    def __init__(self, rules: LoadedRules, assumptions: Assumptions, summary: Summary) -> None:
        network = rules.network
        grid = PointGrid(network)
        graph = TrackGraph(network)
        self._summary = summary
        self._estimates = assumptions.estimates
        self._matcher = PlaceMatcher(network, grid, assumptions.matching, summary)
        self._ways = WayFinder(rules, graph, assumptions.legs)
        self._gaps = GapCloser(network, self._ways, assumptions.legs, summary)
        self._times = TimeCompleter(self._ways, assumptions.estimates, summary)
        self._judge = LegJudge(network, self._ways, GateFinder(network, graph, grid, assumptions), assumptions)
        self._identify = cache(network.identify)

    def lay(self, train: SourceTrain, type: TrafficType) -> LaidTrain:
        """Work out where and when a train runs on the network. Raises UnusableTrain if that cannot be known."""
        locations = [self._matcher.locate(call.place) for call in train.calls]
        visits = visits_of(train.calls, locations)
        visits = self._gaps.without_gaps(visits, type)
        stock = self._choose_stock(visits, type)
        lacks_times = not all(visit.timed for visit in visits)
        if lacks_times:
            self._times.complete(visits, train, stock)
        passenger = type is not TrafficType.GV and train.kind is Kind.SERVICE
        legs: list[LaidLeg] = []
        for start, end in pairwise(visits):
            legs += self._legs_between(start, end, stock, passenger)
        return LaidTrain(
            train=train,
            stock=stock,
            legs=tuple(legs),
            days=train.days,
            operational_stops=_operational_stops(visits),
            times_estimated=lacks_times,
            runs_on=train.runs_on,
        )

    def _choose_stock(self, visits: list[Visit], type: TrafficType) -> Stock:
        """A train is taken for a diesel train if that gives more of its legs a way that suits them."""
        electric = Stock(type)
        diesel = Stock(type, diesel=True)
        unsuited = self._count_unsuited_legs(visits, electric)
        if unsuited and self._count_unsuited_legs(visits, diesel) < unsuited:
            return diesel
        return electric

    def _count_unsuited_legs(self, visits: list[Visit], stock: Stock) -> int:
        return sum(
            not self._judge.has_suitable_way(start.location, end.location, stock, stated_seconds(start, end))
            for start, end in pairwise(visits)
            if start.location.code and end.location.code
        )

    def _legs_between(self, start: Visit, end: Visit, stock: Stock, passenger: bool) -> Iterator[LaidLeg]:
        seconds = end.arrival - start.departure
        verdict = self._judge.judge(start.location, end.location, stock, seconds, passenger)
        if verdict.assumption:
            self._summary.assumed.add(verdict.assumption, " – ".join(sorted((start.name, end.name))))
        if verdict.way:
            yield from self._legs_over(verdict.way, start, end, stock)
        else:
            yield self._leg_outside(start, end, stock)

    def _leg_outside(self, start: Visit, end: Visit, stock: Stock) -> LaidLeg:
        km = km_outside(start, end, self._estimates)
        if km is None:
            km = (end.arrival - start.departure) / HOUR * self._estimates.mean_kmh[stock.type]
        origin = self._written_name(start)
        destination = self._written_name(end)
        return LaidLeg(origin, destination, start.departure, end.arrival, km, by_network=False)

    def _legs_over(self, way: MeasuredWay, start: Visit, end: Visit, stock: Stock) -> Iterator[LaidLeg]:
        """Yield the leg on the network, and those that lead to and from it if the visits are not its ends."""
        origin = self._written_name(start)
        destination = self._written_name(end)
        entry, exit = way.points[0], way.points[-1]
        entry_time, exit_time = self._judge.gate_times(way, start.departure, end.arrival)
        # The requests file holds only the times at the entry and the exit, so these decide the way.
        planned = self._ways.planned_way(entry, exit, stock, exit_time - entry_time)
        if origin != entry:
            yield LaidLeg(origin, entry, start.departure, entry_time, way.km_before, by_network=False)
        yield LaidLeg(entry, exit, entry_time, exit_time, planned.km, by_network=True, via=planned.via)
        if exit != destination:
            yield LaidLeg(exit, destination, exit_time, end.arrival, way.km_after, by_network=False)

    def _written_name(self, visit: Visit) -> str:
        """A name outside the network must not read as notation, as a time, or as a point of the network."""
        if visit.location.code:
            return visit.location.code
        words = _ROUTE_NOTATION.sub(" ", plain(visit.name[:_NAME_LENGTH])).split()
        name = " ".join(words) or "?"
        if self._identify(name) or _ENDS_LIKE_A_TIME.search(name):
            return f"{name} (outside)"
        return name


def _operational_stops(visits: list[Visit]) -> frozenset[str]:
    stops = (visit for visit in visits[1:-1] if visit.operational and visit.dwell > 0)
    return frozenset(visit.location.code for visit in stops if visit.location.code)
