"""Portions that run coupled need one path, though a timetable lists each as a train."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from allocator.domain.clock import DAY
from allocator.domain.days import Days
from allocator.importers.laying.layer import Laid, Leg
from allocator.importers.summary import Summary

_Slot = tuple[str, str, int, int]


def _slot(leg: Leg) -> _Slot:
    return leg.start, leg.end, leg.departure % DAY, leg.arrival - leg.departure


def _precedence(laid: Laid) -> tuple[float, float, str]:
    return -sum(leg.km for leg in laid.legs if leg.by_network), -sum(leg.km for leg in laid.legs), laid.train.id


def couple(trains: Sequence[Laid], summary: Summary) -> Iterator[Laid]:
    """Portions are coupled where they share a leg on the network, with equal times on the same date.

    The one that goes furthest keeps the path. Another keeps its other days, and its own branches on the network.
    """
    held: dict[_Slot, Days] = {}
    for laid in sorted(trains, key=_precedence):
        legs = [(at, leg) for at, leg in enumerate(laid.legs) if leg.by_network and laid.train.portion]
        groups: list[tuple[Days, frozenset[int]]] = [(laid.days, frozenset())]  # days, and the legs shared on them
        for at, leg in legs:
            taken = held.get(_slot(leg), Days()).moved(-(leg.departure // DAY))
            if taken:
                halves = (half for days, old in groups for half in ((days - taken, old), (days & taken, old | {at})))
                groups = [half for half in halves if half[0]]
        for _, leg in legs:
            held[_slot(leg)] = held.get(_slot(leg), Days()) | laid.days.moved(leg.departure // DAY)
        if any(shared for _, shared in groups):
            summary.assumed.add("trains are portions coupled to another, on some or all days", laid.train.id)
        for days, shared in groups:
            yield from _branches(laid, days, shared) if shared else [replace(laid, days=days)]


def _branches(laid: Laid, days: Days, shared: frozenset[int]) -> Iterator[Laid]:
    for is_shared, group in groupby(range(len(laid.legs)), shared.__contains__):
        indices = list(group)
        legs = laid.legs[indices[0] : indices[-1] + 1]
        if not is_shared and any(leg.by_network for leg in legs):
            yield replace(laid, legs=legs, days=days, runs_on=(indices[0] > 0, indices[-1] < len(laid.legs) - 1))
