"""From a source's calls to a route on the network."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, groupby, pairwise
from operator import attrgetter

from allocator.domain.clock import HOUR, MINUTE
from allocator.domain.days import Days
from allocator.domain.network.geometry import air_km, km_from_segment
from allocator.domain.network.network import Network
from allocator.domain.route import Stop
from allocator.domain.vocabulary import Kind, TrafficType
from allocator.formats.io.text import plain
from allocator.formats.rulebooks.loading import Rules
from allocator.importers.assumptions import Assumptions
from allocator.importers.laying.gates import End
from allocator.importers.laying.legs import LegFinder, Stock, Stretch
from allocator.importers.laying.matching import Matcher
from allocator.importers.laying.visits import Visit, estimate_times, visits_of
from allocator.importers.summary import Summary
from allocator.importers.timetable import Train, UnusableTrain

_NOTATION = re.compile(r"[>→~∼:\x00-\x1f\x7f]")
_LIKE_A_TIME = re.compile(r"\d[.,h]\d\d$")


@dataclass(frozen=True, slots=True)
class Leg:
    start: str  # as a route writes it
    end: str
    departure: int
    arrival: int
    km: float
    by_network: bool
    via: tuple[str, ...] = ()  # the points that tell its way from the usual one


@dataclass(frozen=True, slots=True)
class Laid:
    train: Train
    stock: Stock
    legs: tuple[Leg, ...]
    days: Days
    operational_stops: frozenset[str] = frozenset()
    times_estimated: bool = False
    runs_on: tuple[bool, bool] = (False, False)  # the train's own, or because it is coupled to another there

    def stops(self, network: Network) -> tuple[Stop, ...]:
        """Calls outside the network are left out, but for one on each detour, which shows that it is one.

        The stops without times only fix the way.
        """
        first = self.legs[0]
        departures = [leg.departure for leg in self.legs[1:]] + [self.legs[-1].arrival]
        reached: list[Stop] = []
        for leg, departure in zip(self.legs, departures, strict=True):
            reached += [Stop(point, None, None, True) for point in leg.via]
            reached.append(Stop(leg.end, leg.arrival, departure, leg.by_network))
        stops = [Stop(first.start, first.departure, first.departure, False)]
        for by_network, group in groupby(reached, attrgetter("by_network")):
            *inner, last = group
            if not by_network and inner:
                ends = {stops[-1].point, last.point}
                inner = [inner[len(inner) // 2]] if len(ends) == 1 or ends <= network.points.keys() else []
            stops += [*inner, last]
        return tuple(stops)


def _stated_seconds(start: Visit, end: Visit) -> int | None:
    return end.arrival - start.departure if start.timed and end.timed else None


class RouteLayer:
    def __init__(self, rules: Rules, assumptions: Assumptions, summary: Summary) -> None:
        self._network, self._summary = rules.network, summary
        self._rule, self._estimates = assumptions.legs, assumptions.estimates
        self._matcher = Matcher(rules.network, assumptions.matching, summary)
        self._finder = LegFinder(rules, self._matcher, assumptions)
        self._identify = cache(rules.network.identify)

    def lay(self, train: Train, type: TrafficType) -> Laid:
        """Raises UnusableTrain."""
        codes = [self._matcher.code_of(call.place) for call in train.calls]
        ends = [
            End(code, (self._network.points[code].position if code else None) or call.place.position)
            for code, call in zip(codes, train.calls, strict=True)
        ]
        visits = self._without_gaps(visits_of(train.calls, ends), type)
        stock = self._stock(visits, type)
        estimated = not all(visit.timed for visit in visits)
        if estimated:
            self._complete_times(visits, train, stock)
        passenger = type is not TrafficType.GV and train.kind is Kind.SERVICE
        legs = tuple(leg for start, end in pairwise(visits) for leg in self._legs(start, end, stock, passenger))
        halts = (visit for visit in visits[1:-1] if visit.operational and visit.departure > visit.arrival)
        operational = frozenset(visit.end.code for visit in halts if visit.end.code)
        return Laid(train, stock, legs, train.days, operational, estimated, train.runs_on)

    def _stock(self, visits: list[Visit], type: TrafficType) -> Stock:
        """A train is taken for a diesel train if that gives more of its legs a way that suits them."""
        electric, diesel = Stock(type), Stock(type, diesel=True)
        legs = [(start, end) for start, end in pairwise(visits) if start.end.code and end.end.code]
        misfits = self._misfits(legs, electric)
        if misfits and self._misfits(legs, diesel) < misfits:
            return diesel
        return electric

    def _misfits(self, legs: list[tuple[Visit, Visit]], stock: Stock) -> int:
        return sum(
            not self._finder.suits(start.end, end.end, stock, _stated_seconds(start, end)) for start, end in legs
        )

    def _without_gaps(self, visits: list[Visit], type: TrafficType) -> list[Visit]:
        """Leave out the points that lie on a line of the network but are missing from it."""
        known = [index for index, visit in enumerate(visits) if visit.end.code]
        dropped: set[int] = set()
        for first, last in pairwise(known):
            if last > first + 1 and self._stays_on_network(visits[first : last + 1], type):
                dropped.update(range(first + 1, last))
        for index in sorted(dropped):
            self._summary.assumed.add("calls at points that the network lacks lie on its lines", visits[index].name)
        return [visit for index, visit in enumerate(visits) if index not in dropped]

    def _stays_on_network(self, visits: list[Visit], type: TrafficType) -> bool:
        rule, start, end, inner = self._rule, visits[0], visits[-1], visits[1:-1]
        # The traction is not yet known, and the points may lie on a line without wires.
        stretch = self._finder.direct(start.end, end.end, Stock(type, diesel=True), None)
        if stretch is None or (len(stretch.points) > 2 and stretch.km > rule.gap_km):
            return False
        longest = stretch.km / rule.gap_min_kmh * HOUR + rule.gap_slack_min * MINUTE
        waited = sum(visit.departure - visit.arrival for visit in inner)
        if start.timed and end.timed and end.arrival - start.departure - waited > longest:
            return False
        positions = [visit.end.position for visit in visits if visit.end.position]
        if len(positions) < len(visits):
            return len(stretch.points) == 2 or not waited
        if len(stretch.points) == 2:
            return sum(air_km(a, b) for a, b in pairwise(positions)) <= stretch.km * rule.gap_max_detour
        line = [at for code in stretch.points if (at := self._network.points[code].position)]
        return all(
            any(km_from_segment(position, a, b) <= rule.on_line_km for a, b in pairwise(line))
            for position in positions[1:-1]
        )

    def _length_outside(self, start: Visit, end: Visit) -> float | None:
        if end.km is None and start.end.position and end.end.position:
            return air_km(start.end.position, end.end.position) * self._estimates.winding
        return end.km

    def _complete_times(self, visits: list[Visit], train: Train, stock: Stock) -> None:
        estimates, legs = self._estimates, list(pairwise(visits))
        on_network = [self._finder.direct(start.end, end.end, stock, None) for start, end in legs]
        lengths = [way.km if way else self._length_outside(*leg) for way, leg in zip(on_network, legs, strict=True)]
        timed = [index for index, visit in enumerate(visits) if visit.timed]
        # Legs beyond the stated times, outwards. Nothing on the network may rest on a leg of unknown length.
        for outwards in (range(timed[0] - 1, -1, -1), range(timed[-1], len(lengths))):
            unknown = next((at for at, index in enumerate(outwards) if lengths[index] is None), None)
            if unknown is not None:
                if any(on_network[index] for index in outwards[unknown:]):
                    raise UnusableTrain(
                        "trains whose time on the network cannot be known: give a time at a point on it"
                    )
                what = f"trains take {estimates.unknown_leg_min} minutes for each leg outside without length or time"
                self._summary.assumed.add(what, train.id)
        kmh = train.speed_kmh * estimates.share_of_train_speed if train.speed_kmh else estimates.mean_kmh[stock.type]
        line_kmh = [
            way.km / way.least_s * HOUR * estimates.share_of_train_speed for way in on_network if way and way.km
        ]
        estimate_times(visits, lengths, min([kmh, *line_kmh]), estimates.unknown_leg_min * MINUTE)
        self._summary.assumed.add("trains have missing times estimated from the distances", train.id)

    def _legs(self, start: Visit, end: Visit, stock: Stock, passenger: bool) -> Iterator[Leg]:
        seconds = end.arrival - start.departure
        stretch, doubt = self._finder.course(start.end, end.end, stock, seconds, passenger)
        if doubt:
            self._summary.assumed.add(doubt, " – ".join(sorted((start.name, end.name))))
        if stretch:
            yield from self._legs_over(stretch, start, end, stock)
        else:
            km = self._length_outside(start, end)
            km = seconds / HOUR * self._estimates.mean_kmh[stock.type] if km is None else km
            yield Leg(self._written(start), self._written(end), start.departure, end.arrival, km, False)

    def _legs_over(self, stretch: Stretch, start: Visit, end: Visit, stock: Stock) -> Iterator[Leg]:
        names = (self._written(start), stretch.points[0], stretch.points[-1], self._written(end))
        weights = self._finder.weights(stretch, self._rule.share_of_top_speed)
        entry, exit = (start.departure + (end.arrival - start.departure) * w / (weights[-1] or 1) for w in weights[:2])
        # Rounded outwards to the minute, so that rounding never makes the train too fast for the network.
        times = [start.departure, int(entry // MINUTE) * MINUTE, -int(-exit // MINUTE) * MINUTE, end.arrival]
        times = [min(time, end.arrival) for time in accumulate(times, max)]
        # The reader sees only the times at the entry and the exit, so these decide the way.
        way = self._finder.stretch(names[1], names[2], stock, times[2] - times[1])
        if names[0] != names[1]:
            yield Leg(names[0], names[1], times[0], times[1], stretch.km_before, False)
        yield Leg(names[1], names[2], times[1], times[2], way.km, True, way.via)
        if names[2] != names[3]:
            yield Leg(names[2], names[3], times[2], times[3], stretch.km_after, False)

    def _written(self, visit: Visit) -> str:
        """A name outside the network must not read as notation, as a time, or as a point of the network."""
        if visit.end.code:
            return visit.end.code
        name = " ".join(_NOTATION.sub(" ", plain(visit.name[:100])).split()) or "?"
        return f"{name} (outside)" if self._identify(name) or _LIKE_A_TIME.search(name) else name
