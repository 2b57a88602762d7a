"""A resource, such as loading tracks or a branch line, has only so many units for trains to hold at a time."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations, pairwise
from typing import NamedTuple

from allocator.domain.clock import MINUTE, clock_text
from allocator.domain.days import Days, shift_bits
from allocator.domain.limits import Resource
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.verification.bits import tally, union
from allocator.verification.dates import Interval
from allocator.verification.kinds.turning import TurningTrackCheck
from allocator.verification.limits.check import CheckContext, LimitCheck
from allocator.verification.limits.holding import MINUTES_A_DAY, DailyInterval, cut_at_midnight, held_minutes
from allocator.verification.limits.probe import Probe
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import cited, listing

_Units = tuple[int, ...]
"""A train takes so many units of each resource of a check."""


class ListedResource(NamedTuple):
    """A listed resource comes with its rulebook and its name there."""

    name: str
    resource: Resource
    book: Rulebook


def resources_of(scenario: Scenario) -> list[ListedResource]:
    """Return the resources of all rulebooks."""
    return [
        ListedResource(name, resource, book) for book in scenario.rulebooks for name, resource in book.resources.items()
    ]


def checks(context: CheckContext) -> Iterator[LimitCheck]:
    """Yield a check for each resource of the scenario, and a joint one for those that are waived together."""
    waived_together = []
    for listed in resources_of(context.scenario):
        if listed.resource.waived_without_common_point:
            waived_together.append(listed)
        elif listed.resource.turning_at:
            yield TurningTrackCheck(listed.name, listed.resource, listed.book, context)
        else:
            yield ResourceCheck([listed], context)
    if waived_together:
        yield ResourceCheck(waived_together, context)


class _Hold(NamedTuple):
    path: CheckedPath
    dates: int
    units: _Units


class _Slice(NamedTuple):
    """During these minutes of the day no hold begins or ends, and no limit comes into force."""

    start: int
    end: int
    in_force: list[int]  # for each resource, the dates on which it is limited
    holds: list[_Hold]


@dataclass
class _DoubleBooking:
    start: int
    end: int
    dates: int = 0


class ResourceCheck:
    """This check cuts the day into slices, and counts the holders of its resources in each."""

    def __init__(self, listed: Sequence[ListedResource], context: CheckContext) -> None:
        self._listed = listed
        self._resources = [entry.resource for entry in listed]
        self._scenario = context.scenario
        self._period = context.period
        self._holds: list[tuple[DailyInterval, _Hold]] = []
        self.points = frozenset(point for resource in self._resources for point in _points_of(resource))

    def add(self, path: CheckedPath, only_on: Days | None = None) -> None:
        """Enter what a path holds, on all its running days or only on the given ones."""
        units = tuple(_units_taken(resource, path) for resource in self._resources)
        days = self._period.bits(path.train.days if only_on is None else only_on)
        for interval in cut_at_midnight(self._held_minutes(path.train, units), days, path.shift):
            self._holds.append((interval, _Hold(path, interval.dates, units)))

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each set of paths that together hold more than a resource has."""
        found: dict[tuple[int, str], _DoubleBooking] = {}
        for part in self._slices:
            for index, dates in enumerate(self._overfull_dates(part.holds, part.in_force)):
                if not dates:
                    continue
                ids = listing(hold.path.id for hold in part.holds if hold.dates & dates and hold.units[index])
                booking = found.setdefault((index, ids), _DoubleBooking(part.start, part.end))
                booking.end = part.end
                booking.dates |= dates
        for (index, ids), booking in found.items():
            name, resource, _ = self._listed[index]
            yield (
                f"{ids} double-book {resource.name} between {clock_text(booking.start * MINUTE)} and "
                f"{clock_text(booking.end * MINUTE)} on {self._period.text(booking.dates)} ({cited(name, resource)})."
            )

    def bar(self, probe: Probe) -> None:
        """Bar the shifts at which the probe's train would find too few units free."""
        train = probe.path.train
        for units, shifts in self._shifts_by_units(probe).items():
            if not shifts or not any(units):
                continue
            intervals = list(cut_at_midnight(self._held_minutes(train, units), self._period.bits(train.days)))
            for start, end in pairwise(_boundaries(intervals)):
                wanted = [_Hold(probe.path, held.dates, units) for held in intervals if held.start <= start < held.end]
                if wanted:
                    self._bar_interval(probe, shifts, start, end, wanted)

    def _shifts_by_units(self, probe: Probe) -> dict[_Units, int]:
        """Group the open shifts by what the train takes, which depends on the shift where a rule names hours."""
        groups: dict[_Units, int] = {(): probe.open}
        for resource in self._resources:
            options = _shifts_by_count(resource, probe)
            refined: dict[_Units, int] = defaultdict(int)
            for units, shifts in groups.items():
                for count, taking in options:
                    refined[(*units, count)] |= shifts & taking
            groups = refined
        return groups

    def _bar_interval(self, probe: Probe, shifts: int, start: int, end: int, wanted: list[_Hold]) -> None:
        """Bar those of `shifts` that move the minutes from `start` to `end` into a slice without room."""
        first, last = probe.bounds(shifts)
        for day in range((start + first) // MINUTES_A_DAY, (end + last) // MINUTES_A_DAY + 1):
            own = [hold._replace(dates=shift_bits(hold.dates, day)) for hold in wanted]
            dates = union(hold.dates for hold in own)
            midnight = day * MINUTES_A_DAY
            for part in self._slices:
                overlapping = probe.between(midnight + part.start - end + 1, midnight + part.end - start - 1) & shifts
                if not overlapping & probe.open:
                    continue
                others = [hold for hold in part.holds if hold.dates & dates and probe.present(hold.path)]
                in_force = [limited & dates for limited in part.in_force]
                fits_without = partial(self._fits, own, others, in_force)
                if not fits_without(None):
                    probe.bar(overlapping, [hold.path for hold in others], fits_without)

    def _fits(self, own: list[_Hold], others: list[_Hold], in_force: list[int], without: CheckedPath | None) -> bool:
        staying = [hold for hold in others if hold.path is not without]
        return not any(self._overfull_dates(own + staying, in_force))

    def _overfull_dates(self, holds: list[_Hold], in_force: list[int]) -> list[int]:
        """Return for each resource the dates on which it has too many holders."""
        overfull = []
        for index, resource in enumerate(self._resources):
            levels = tally(hold.dates for hold in holds for _ in range(hold.units[index]))
            overfull.append(union(levels[len(resource.units) :]) & in_force[index])
        if any(overfull) and self._resources[0].waived_without_common_point:
            not_waived = _dates_with_common_point(holds)
            return [dates & not_waived for dates in overfull]
        return overfull

    def _held_minutes(self, train: Request, units: _Units) -> list[Interval]:
        # Resources that are waived together are all held for the same time, so the first one speaks for all.
        for resource, count in zip(self._resources, units, strict=True):
            if count:
                return held_minutes(resource, train)
        return []

    def _times_in_force(self, listed: ListedResource) -> list[DailyInterval]:
        if not listed.resource.while_closed:
            return [DailyInterval(0, MINUTES_A_DAY, self._period.validity(listed.book))]
        hours = self._scenario.opening_hours.get(listed.resource.while_closed)
        closed = [(start // MINUTE, end // MINUTE) for start, end in self._period.closed_times(hours, listed.book)]
        dates_by_time: dict[Interval, int] = defaultdict(int)
        for start, end, dates in cut_at_midnight(closed, days=1):  # they count from the period's first date, bit 0
            dates_by_time[start, end] |= dates
        return [DailyInterval(start, end, dates) for (start, end), dates in dates_by_time.items()]

    @cached_property
    def _slices(self) -> list[_Slice]:
        times_in_force = [self._times_in_force(listed) for listed in self._listed]
        intervals = [interval for times in times_in_force for interval in times]
        intervals += [interval for interval, _ in self._holds]
        cuts = sorted({0, MINUTES_A_DAY, *_boundaries(intervals)})
        slices = []
        for start, end in pairwise(cuts):
            in_force = [_dates_at(start, times) for times in times_in_force]
            slices.append(_Slice(start, end, in_force, holds=[]))
        for interval, hold in self._holds:
            first = bisect_right(cuts, interval.start) - 1
            beyond = bisect_left(cuts, interval.end)
            for part in slices[first:beyond]:
                part.holds.append(hold)
        return slices


def _points_of(resource: Resource) -> Iterator[str]:
    if resource.at:
        yield resource.at
    if resource.section:
        yield from (point for point, _ in resource.section.edges)


def _units_taken(resource: Resource, path: CheckedPath) -> int:
    shift = 0 if resource.waived_without_common_point else path.shift  # such a one goes by the requested times
    if not (resource.trains.include(path.train, shift) and held_minutes(resource, path.train)):
        return 0
    if resource.takes_all and resource.takes_all.include(path.train, shift):
        return len(resource.units)
    return 1


def _shifts_by_count(resource: Resource, probe: Probe) -> list[tuple[int, int]]:
    """Return each number of units that the probe's train may take, with the shifts at which it does."""
    if resource.waived_without_common_point:
        return [(_units_taken(resource, probe.path), probe.open)]
    takes_any = 0
    if held_minutes(resource, probe.path.train):
        takes_any = probe.shifts_matching(resource.trains)
    takes_all = 0
    if resource.takes_all:
        takes_all = takes_any & probe.shifts_matching(resource.takes_all)
    return [(0, ~takes_any), (1, takes_any & ~takes_all), (len(resource.units), takes_all)]


def _boundaries(intervals: list[DailyInterval]) -> list[int]:
    return sorted({minute for interval in intervals for minute in (interval.start, interval.end)})


def _dates_at(minute: int, intervals: list[DailyInterval]) -> int:
    return union(dates for start, end, dates in intervals if start <= minute < end)


def _dates_with_common_point(holds: list[_Hold]) -> int:
    """Return the dates on which two of the holders have ways that share a point."""
    return union(
        one.dates & other.dates
        for one, other in combinations(holds, 2)
        if not one.path.train.run.way.point_set.isdisjoint(other.path.train.run.way.point_set)
    )
