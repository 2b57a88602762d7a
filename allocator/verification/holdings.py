"""For which minutes a train holds a shared resource."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import shift_bits
from allocator.domain.limits import Resource
from allocator.domain.request import Request
from allocator.verification.dates import Span, merged

MINUTES_A_DAY = DAY // MINUTE


def whole_minutes(start: int, end: int) -> Span:
    """Seconds rounded out to at least one minute."""
    return start // MINUTE, max(start // MINUTE + 1, -(-end // MINUTE))


def held_minutes(resource: Resource, train: Request) -> list[Span]:
    run = train.run
    if resource.section:
        spans = [] if run.way.edges.isdisjoint(resource.section.edges) else [run.span]
    else:
        spans = [(arrival, departure) for at, arrival, departure in run.timed if run.way.points[at] == resource.at]
    return merged(whole_minutes(*span) for span in spans)


def within_days(spans: Iterable[Span], days: int, shift: int = 0) -> Iterator[tuple[int, int, int]]:
    """Spans of minutes on running days, cut at each midnight: first minute, the one after the last, and dates."""
    for start, end in spans:
        start, end = start + shift, end + shift
        midnights = range((start // MINUTES_A_DAY + 1) * MINUTES_A_DAY, end, MINUTES_A_DAY)
        for since, until in pairwise((start, *midnights, end)):
            day, minute = divmod(since, MINUTES_A_DAY)
            yield minute, minute + until - since, shift_bits(days, day)
