"""These functions tell for which minutes a train holds a shared resource."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import shift_bits
from allocator.domain.limits import Resource
from allocator.domain.request import Request
from allocator.verification.dates import Interval, merged

MINUTES_A_DAY = DAY // MINUTE


class DailyInterval(NamedTuple):
    """A daily interval is the same minutes of the day, on each of a set of dates."""

    start: int
    end: int  # the minute after the last
    dates: int


def whole_minutes(start: int, end: int) -> Interval:
    """Round an interval of seconds out to whole minutes, and to at least one."""
    first = start // MINUTE
    end_rounded_up = (end + MINUTE - 1) // MINUTE
    return first, max(first + 1, end_rounded_up)


def held_minutes(resource: Resource, train: Request) -> list[Interval]:
    """Return when a train is at a resource's point, or out on the network if it uses the resource's section."""
    run = train.run
    if resource.section:
        if run.way.edges.isdisjoint(resource.section.edges):
            return []
        return [whole_minutes(*run.span)]
    return merged(
        whole_minutes(arrival, departure)
        for index, arrival, departure in run.timed
        if run.way.points[index] == resource.at
    )


def cut_at_midnight(intervals: Iterable[Interval], days: int, shift: int = 0) -> Iterator[DailyInterval]:
    """Shift intervals of minutes that count from each of these running days, and cut them at every midnight."""
    for start, end in intervals:
        start += shift
        end += shift
        next_midnight = (start // MINUTES_A_DAY + 1) * MINUTES_A_DAY
        midnights = range(next_midnight, end, MINUTES_A_DAY)
        for since, until in pairwise((start, *midnights, end)):
            day, minute = divmod(since, MINUTES_A_DAY)
            yield DailyInterval(minute, minute + until - since, shift_bits(days, day))
