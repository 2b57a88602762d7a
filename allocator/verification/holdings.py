"""For which minutes a train holds a shared resource."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import shift_bits
from allocator.domain.limits import Resource
from allocator.domain.links import Link
from allocator.domain.request import Request
from allocator.verification.dates import Span, merged
from allocator.verification.passages import indexes_of

MINUTES_A_DAY = DAY // MINUTE


def held_minutes(resource: Resource, train: Request, turn_rounds: Sequence[Link]) -> list[Span]:
    """`turn_rounds` are those of this train at the resource."""
    run = train.run
    spans: Iterable[Span]
    if resource.turning_at:
        spans = _turns(resource.turning_at, resource.turn_min * MINUTE, train, turn_rounds)
    elif resource.section:
        spans = [] if run.way.edges.isdisjoint(resource.section.edges) else [run.span]
    else:
        spans = [(arrival, departure) for at, arrival, departure in run.timed if run.way.points[at] == resource.at]
    return merged((start // MINUTE, max(start // MINUTE + 1, -(-end // MINUTE))) for start, end in spans)


def _turns(point: str, standard: int, train: Request, turn_rounds: Sequence[Link]) -> Iterator[Span]:
    way = train.run.way
    for index in indexes_of(point, train.run):
        arrival, departure = train.run.times(index)
        if index == 0:
            linked = [(departure - link.requested_s, departure) for link in turn_rounds if link.departing == train.id]
            turns = train.is_passenger and not train.runs_on_at_start
            yield from linked or [(arrival - standard, departure)] * turns
        elif index == len(way.points) - 1:
            linked = [(arrival, arrival + link.requested_s) for link in turn_rounds if link.arriving == train.id]
            turns = train.is_passenger and not train.runs_on_at_end
            yield from linked or [(arrival, departure + standard)] * turns
        elif way.before(index) is not None and way.before(index) == way.after(index):
            yield arrival, departure


def within_days(spans: Iterable[Span], days: int, shift: int = 0) -> Iterator[tuple[int, int, int]]:
    """Spans of minutes on running days, cut at each midnight: first minute, the one after the last, and dates."""
    for start, end in spans:
        start, end = start + shift, end + shift
        midnights = range((start // MINUTES_A_DAY + 1) * MINUTES_A_DAY, end, MINUTES_A_DAY)
        for since, until in pairwise((start, *midnights, end)):
            day, minute = divmod(since, MINUTES_A_DAY)
            yield minute, minute + until - since, shift_bits(days, day)
