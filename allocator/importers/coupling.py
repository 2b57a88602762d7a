"""Portions that run coupled need one path, though a timetable lists each as a train."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from allocator.domain.clock import DAY
from allocator.domain.days import NO_DAYS, Days
from allocator.importers.laying.laid import LaidLeg, LaidTrain
from allocator.importers.summary import Summary
from allocator.importers.timetable import RunsOn


class _TimedLeg(NamedTuple):
    """What the legs of two portions have in common if they run coupled."""

    start: str
    end: str
    time_of_day: int
    duration: int


class _Sharing(NamedTuple):
    """Some days of a portion, and the indices of the legs that it shares with another on those days."""

    days: Days
    shared_legs: frozenset[int]


def couple(trains: Sequence[LaidTrain], summary: Summary) -> Iterator[LaidTrain]:
    """Yield the trains without the legs on which they are coupled to another.

    Portions are coupled where they share a leg on the network, with equal times on the same date. The one that goes
    furthest keeps the path. Another keeps its other days, and its own branches on the network.
    """
    taken: dict[_TimedLeg, Days] = {}  # the dates on which a train already runs each leg
    for laid in sorted(trains, key=_furthest_first):
        if not laid.train.portion:
            yield laid
            continue
        sharings = _split_by_shared_legs(laid, taken)
        _take_legs(laid, taken)
        if any(sharing.shared_legs for sharing in sharings):
            summary.assumed.add("trains are portions coupled to another, on some or all days", laid.train.id)
        for sharing in sharings:
            if sharing.shared_legs:
                yield from _own_branches(laid, sharing)
            else:
                yield replace(laid, days=sharing.days)


def _furthest_first(laid: LaidTrain) -> tuple[float, float, str]:
    km_on_network = sum(leg.km for leg in laid.legs if leg.by_network)
    km = sum(leg.km for leg in laid.legs)
    return -km_on_network, -km, laid.train.id


def _timed(leg: LaidLeg) -> _TimedLeg:
    return _TimedLeg(leg.start, leg.end, leg.departure % DAY, leg.arrival - leg.departure)


def _split_by_shared_legs(laid: LaidTrain, taken: dict[_TimedLeg, Days]) -> list[_Sharing]:
    """Split the days of a portion into sets on each of which it shares the same legs."""
    sharings = [_Sharing(laid.days, frozenset())]
    for index, leg in enumerate(laid.legs):
        if not leg.by_network:
            continue
        coupled_days = taken.get(_timed(leg), NO_DAYS).moved(-leg.day_offset)
        if not coupled_days:
            continue
        split = []
        for days, shared_legs in sharings:
            split.append(_Sharing(days - coupled_days, shared_legs))
            split.append(_Sharing(days & coupled_days, shared_legs | {index}))
        sharings = [sharing for sharing in split if sharing.days]
    return sharings


def _take_legs(laid: LaidTrain, taken: dict[_TimedLeg, Days]) -> None:
    for leg in laid.legs:
        if leg.by_network:
            key = _timed(leg)
            taken[key] = taken.get(key, NO_DAYS) | laid.days.moved(leg.day_offset)


def _own_branches(laid: LaidTrain, sharing: _Sharing) -> Iterator[LaidTrain]:
    """Yield a train for each series of legs that the portion runs alone, if it touches the network there."""
    for is_shared, group in groupby(range(len(laid.legs)), key=lambda index: index in sharing.shared_legs):
        indices = list(group)
        first, last = indices[0], indices[-1]
        legs = laid.legs[first : last + 1]
        if not is_shared and any(leg.by_network for leg in legs):
            runs_on = RunsOn(at_start=first > 0, at_end=last < len(laid.legs) - 1)
            yield replace(laid, legs=legs, days=sharing.days, runs_on=runs_on)
