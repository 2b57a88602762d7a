"""Turns a train's calls into visits: one for each point, with times that never run backwards."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from allocator.domain.clock import DAY
from allocator.importers.laying.matching import Location
from allocator.importers.timetable import Call, UnusableTrain


@dataclass(slots=True)
class Visit:
    """A train's stay at one place. Without a stated time it arrives at 0 until its times are estimated."""

    name: str
    location: Location
    arrival: int
    departure: int
    km: float | None  # from the visit before, if the source says so
    operational: bool
    timed: bool  # whether the source states a time

    @property
    def dwell(self) -> int:
        """The seconds from the arrival to the departure."""
        return self.departure - self.arrival

    def move_to(self, arrival: int) -> None:
        """Set the arrival and keep the dwell."""
        self.departure = arrival + self.dwell
        self.arrival = arrival


def stated_seconds(start: Visit, end: Visit) -> int | None:
    """Return the time from one visit to another, or None unless the source gives times for both."""
    if start.timed and end.timed:
        return end.arrival - start.departure
    return None


def visits_of(calls: Sequence[Call], locations: Sequence[Location]) -> list[Visit]:
    """Make the visits of a train, or raise UnusableTrain.

    A point that is listed twice in a row becomes one visit. Times that wrap at midnight are counted on.
    """
    visits: list[Visit] = []
    latest: int | None = None
    for call, location in zip(calls, locations, strict=True):
        times = []
        for time in call.times:
            latest = _counted_on(time, latest)
            times.append(latest)
        arrival, departure = _arrival_and_departure(call, times)
        visit = Visit(call.place.name, location, arrival, departure, call.km, call.operational, timed=bool(times))
        if visits and _is_same_place(visits[-1], visit):
            _merge_into(visits[-1], visit)
        else:
            visits.append(visit)
    if len(visits) < 2:
        raise UnusableTrain("trains with fewer than two points")
    if latest is None:
        raise UnusableTrain("trains without any time")
    _shorten_overlapping_dwells(visits)
    return visits


def _counted_on(time: int, latest: int | None) -> int:
    """Move a time by whole days until it is not before the latest one so far."""
    if latest is None or time >= latest:
        return time
    gap = (time - latest) % DAY
    if gap > DAY // 2:
        raise UnusableTrain("trains whose times run backwards")
    return latest + gap


def _arrival_and_departure(call: Call, times: list[int]) -> tuple[int, int]:
    """Complete the stated times of a call with its dwell."""
    if not times:
        return 0, call.dwell
    if call.departure is None:
        return times[0], times[0] + call.dwell
    if call.arrival is None:
        return times[0] - call.dwell, times[0]
    return times[0], times[1]


def _is_same_place(one: Visit, other: Visit) -> bool:
    return (one.location.code or one.name) == (other.location.code or other.name)


def _merge_into(visit: Visit, repetition: Visit) -> None:
    if not repetition.timed:
        return
    if not visit.timed:
        visit.arrival = repetition.arrival
    visit.departure = repetition.departure
    visit.timed = True
    visit.operational = visit.operational and repetition.operational


def _shorten_overlapping_dwells(visits: list[Visit]) -> None:
    """A dwell is only a wish, so it may not overtake a stated time."""
    for before, visit in pairwise(visit for visit in visits if visit.timed):
        before.departure = max(before.arrival, min(before.departure, visit.departure))
        visit.arrival = max(visit.arrival, before.departure)
