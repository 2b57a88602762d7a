"""Estimates the times that a source does not state, from the lengths of the legs."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import ceil

from allocator.domain.clock import HOUR, MINUTE
from allocator.domain.network.geometry import air_km
from allocator.importers.assumptions import Estimates
from allocator.importers.laying.laid import Stock
from allocator.importers.laying.visits import Visit
from allocator.importers.laying.ways import MeasuredWay, WayFinder
from allocator.importers.summary import Summary
from allocator.importers.timetable import SourceTrain, UnusableTrain


def km_outside(start: Visit, end: Visit, estimates: Estimates) -> float | None:
    """Return the length of a leg outside the network: as stated, or else from the straight line, or else None."""
    if end.km is None and start.location.position and end.location.position:
        return air_km(start.location.position, end.location.position) * estimates.winding
    return end.km


class TimeCompleter:
    """Gives times to the visits that have none."""

    def __init__(self, ways: WayFinder, estimates: Estimates, summary: Summary) -> None:
        self._ways = ways
        self._estimates = estimates
        self._summary = summary

    def complete(self, visits: list[Visit], train: SourceTrain, stock: Stock) -> None:
        """Interpolate by length between stated times, and go on at an estimated speed beyond them.

        Changes the visits in place, or raises UnusableTrain.
        """
        ways: list[MeasuredWay | None] = []
        lengths: list[float | None] = []
        for start, end in pairwise(visits):
            way = self._ways.direct_way(start.location, end.location, stock, None)
            ways.append(way)
            lengths.append(way.km if way else km_outside(start, end, self._estimates))

        timed = [index for index, visit in enumerate(visits) if visit.timed]
        legs_before = range(timed[0])
        legs_after = range(timed[-1], len(lengths))
        self._check_unknown_lengths(legs_before[::-1], lengths, ways, train)
        self._check_unknown_lengths(legs_after, lengths, ways, train)

        kmh = self._speed_kmh(train, stock, ways)
        running = [self._running_seconds(km, kmh) for km in lengths]
        _fill_between(visits, timed, lengths, running)
        for leg in legs_after:
            visits[leg + 1].move_to(visits[leg].departure + _up_to_whole_minutes(running[leg]))
        for leg in reversed(legs_before):
            departure = visits[leg + 1].arrival - _up_to_whole_minutes(running[leg])
            visits[leg].move_to(departure - visits[leg].dwell)
        self._summary.assumed.add("trains have missing times estimated from the distances", train.id)

    def _check_unknown_lengths(
        self, outwards: range, lengths: list[float | None], ways: list[MeasuredWay | None], train: SourceTrain
    ) -> None:
        """Follow the legs away from a stated time. No time on the network may rest on a leg of unknown length."""
        is_guessed = False
        for leg in outwards:
            if lengths[leg] is None:
                is_guessed = True
            if is_guessed and ways[leg]:
                raise UnusableTrain("trains whose time on the network cannot be known: give a time at a point on it")
        if is_guessed:
            minutes = self._estimates.unknown_leg_min
            statement = f"trains take {minutes} minutes for each leg outside without length or time"
            self._summary.assumed.add(statement, train.id)

    def _speed_kmh(self, train: SourceTrain, stock: Stock, ways: list[MeasuredWay | None]) -> float:
        """Estimate one speed for all legs, which neither the train nor any of its ways is too slow for."""
        share = self._estimates.share_of_train_speed
        train_kmh = train.speed_kmh * share if train.speed_kmh else self._estimates.mean_kmh[stock.type]
        line_kmh = [way.km / way.least_seconds * HOUR * share for way in ways if way and way.km]
        return min([train_kmh, *line_kmh])

    def _running_seconds(self, km: float | None, kmh: float) -> float:
        if km is None:
            return self._estimates.unknown_leg_min * MINUTE
        return km / kmh * HOUR


def _up_to_whole_minutes(seconds: float) -> int:
    return max(1, ceil(seconds / MINUTE)) * MINUTE


def _fill_between(visits: list[Visit], timed: list[int], lengths: list[float | None], running: list[float]) -> None:
    """Interpolate between each two timed visits. Where a length is unknown, all legs between them count the same."""
    for first, last in pairwise(timed):
        if last == first + 1:
            continue
        weights = running[first:last]
        if None in lengths[first:last] or sum(weights) <= 0:
            weights = [1] * (last - first)
        _interpolate(visits[first : last + 1], weights)


def _interpolate(visits: list[Visit], weights: Sequence[float]) -> None:
    """Share out the time from the first visit to the last among the legs. Dwells that do not fit are all dropped."""
    start = visits[0].departure
    inner = visits[1:-1]
    available = visits[-1].arrival - start
    running = available - sum(visit.dwell for visit in inner)
    if running < 0:
        running = available
        for visit in inner:
            visit.departure = visit.arrival
    total = sum(weights)
    waited = 0
    for visit, covered in zip(inner, accumulate(weights), strict=False):
        visit.move_to(start + waited + int(running * covered / total))
        waited += visit.dwell
