"""Intervals of time, in seconds."""

from collections.abc import Iterable
from typing import NamedTuple

from allocator.domain.clock import MINUTE


class Interval(NamedTuple):
    """An interval lasts from `start` to just before `end`."""

    start: int
    end: int


def whole_minutes(start: int, end: int) -> Interval:
    """Round an interval outwards to whole minutes, and to one minute at least."""
    start -= start % MINUTE
    end += -end % MINUTE
    return Interval(start, max(end, start + MINUTE))


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """Sort intervals, and join those that touch or overlap."""
    joined: list[Interval] = []
    for interval in sorted(intervals):
        if not joined or interval.start > joined[-1].end:
            joined.append(interval)
        else:
            joined[-1] = Interval(joined[-1].start, max(joined[-1].end, interval.end))
    return joined
