"""A train's calls with their points of the network, and with a time at each."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from math import ceil

from allocator.domain.clock import DAY, HOUR, MINUTE
from allocator.importers.laying.gates import End
from allocator.importers.timetable import Call, UnusableTrain


@dataclass(slots=True)
class Visit:
    name: str
    end: End
    arrival: int
    departure: int
    km: float | None  # from the visit before, if the source says so
    operational: bool
    timed: bool  # by the source; otherwise the times count from the arrival until they are estimated


def visits_of(calls: Sequence[Call], ends: Sequence[End]) -> list[Visit]:
    """A point that is listed twice in a row becomes one visit. Times that wrap at midnight are counted on."""
    visits: list[Visit] = []
    latest: int | None = None
    for call, end in zip(calls, ends, strict=True):
        times = []
        for time in call.times:
            latest = time if latest is None else _not_before(time, latest)
            times.append(latest)
        arrival, departure = (times[0], times[-1]) if times else (0, call.dwell)
        if len(times) == 1 and call.departure is None:
            departure += call.dwell
        elif len(times) == 1:
            arrival -= call.dwell
        visit = Visit(call.place.names[0], end, arrival, departure, call.km, call.operational, bool(times))
        before = visits[-1] if visits else None
        if not before or (before.end.code or before.name) != (end.code or visit.name):
            visits.append(visit)
        elif visit.timed:
            before.arrival = before.arrival if before.timed else arrival
            before.departure, before.timed = departure, True
            before.operational &= visit.operational
    if len(visits) < 2:
        raise UnusableTrain("trains with fewer than two points")
    if latest is None:
        raise UnusableTrain("trains without any time")
    _give_way_to_running(visits)
    return visits


def _not_before(time: int, latest: int) -> int:
    if time >= latest:
        return time
    gap = (time - latest) % DAY
    if gap > DAY // 2:
        raise UnusableTrain("trains whose times run backwards")
    return latest + gap


def _give_way_to_running(visits: list[Visit]) -> None:
    """A dwell is only a wish, so it may not overtake a stated time."""
    for before, visit in pairwise(visit for visit in visits if visit.timed):
        before.departure = max(before.arrival, min(before.departure, visit.departure))
        visit.arrival = max(visit.arrival, before.departure)


def estimate_times(visits: list[Visit], lengths: Sequence[float | None], kmh: float, unknown_leg_s: int) -> None:
    """Interpolate by length between stated times, and go on at `kmh` beyond them. `lengths` has one per leg."""
    running = [unknown_leg_s if km is None else km / kmh * HOUR for km in lengths]
    timed = [index for index, visit in enumerate(visits) if visit.timed]
    for first, last in pairwise(timed):
        if last > first + 1:
            known = None not in lengths[first:last] and sum(running[first:last]) > 0
            _interpolate(visits[first : last + 1], running[first:last] if known else [1] * (last - first))
    for index in range(timed[-1] + 1, len(visits)):
        _arrive(visits[index], visits[index - 1].departure + _whole_minutes(running[index - 1]))
    for index in reversed(range(timed[0])):
        visit = visits[index]
        _arrive(visit, visits[index + 1].arrival - _whole_minutes(running[index]) - visit.departure)


def _whole_minutes(seconds: float) -> int:
    return max(1, ceil(seconds / MINUTE)) * MINUTE


def _arrive(visit: Visit, time: int) -> None:
    visit.arrival, visit.departure = time, time + visit.departure - visit.arrival


def _interpolate(visits: list[Visit], weights: Sequence[float]) -> None:
    start, inner = visits[0].departure, visits[1:-1]
    running = visits[-1].arrival - start - sum(visit.departure for visit in inner)
    if running < 0:
        running = visits[-1].arrival - start
        for visit in inner:
            visit.departure = 0
    total, waited = sum(weights), 0
    for visit, covered in zip(inner, accumulate(weights), strict=False):
        _arrive(visit, start + waited + int(running * covered / total))
        waited += visit.departure - visit.arrival
