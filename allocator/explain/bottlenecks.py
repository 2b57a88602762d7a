"""This module estimates where one more path in a cap would gain the most."""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from allocator.domain.allocation import Bottleneck
from allocator.domain.clock import HOUR
from allocator.domain.request import Request
from allocator.domain.vocabulary import Capacity, TrafficType
from allocator.procedure.eligibility import capacities_of, permitted_window
from allocator.procedure.lineup import Lineup
from allocator.rules.claims import Train
from allocator.rules.ledger import Ledger
from allocator.rules.shifts import Shifts

BOTTLENECK_METHOD = (
    "For each section, hour and type: the fees of the rejected requests that would fit, with all offers as they are, "
    "if that cap were one higher on every date. Dearer requests go first, one per full date. It is an estimate: "
    "moving other paths could gain more, and the gains of two rows may rest on the same request. A what-if gives "
    "the real effect."
)


class _CapHour(NamedTuple):
    section: str
    hour: int
    type: TrafficType


class _Opening(NamedTuple):
    """With one more path in this cap and hour, which is full on these dates, nothing is full at these shifts."""

    cap_hour: _CapHour
    dates: int
    shifts: Shifts


@dataclass
class _Gain:
    """These requests would share one more path, and take it on these dates."""

    requests: list[Request] = field(default_factory=list)
    dates: int = 0


def bottlenecks(rejected: list[Train], lineup: Lineup, ledger: Ledger) -> list[Bottleneck]:
    """Lists what raising each cap by one would gain, as `BOTTLENECK_METHOD` says, with the greatest gain first."""
    places = {rule.id: rule.name for rule in lineup.limits.caps}
    gains: dict[_CapHour, _Gain] = {}
    for train in sorted(rejected, key=lambda train: (train.request.content(), train.request.id)):  # dearest first
        widest_capacity = capacities_of(train, lineup.scenario)[-1]
        for cap_hour, dates, shifts in _openings(train, widest_capacity, places, ledger):
            is_taken = cap_hour in gains and gains[cap_hour].dates & dates
            if not is_taken and shifts.without(ledger.too_close(train, *shifts.bounds)):
                gain = gains.setdefault(cap_hour, _Gain())
                gain.requests.append(train.request)
                gain.dates |= dates

    found = []
    for (section, hour, traffic), gain in gains.items():
        cents = sum(request.fee_cents for request in gain.requests)
        ids = tuple(request.id for request in gain.requests)
        found.append(Bottleneck(section, places[section], hour, traffic, cents, ids))
    return sorted(found, key=lambda row: (-row.gain_cents, row.section, row.hour, row.type))


def _openings(train: Train, capacity: Capacity, sections: Container[str], ledger: Ledger) -> Iterator[_Opening]:
    window = Shifts.between(*permitted_window(train))
    barred: dict[tuple[str, int], int] = {}  # shifts as bits, by rule and hour
    full_dates: dict[tuple[str, int], int] = {}
    for obstacle in ledger.closed_or_full(train, capacity, *window.bounds):
        rule_and_hour = obstacle.limit.id, obstacle.time // HOUR
        barred[rule_and_hour] = barred.get(rule_and_hour, 0) | window.bits_for(obstacle.first, obstacle.last)
        full_dates[rule_and_hour] = full_dates.get(rule_and_hour, 0) | obstacle.dates

    for raised, dates in full_dates.items():
        section, hour = raised
        if section not in sections:
            continue
        free = window.bits
        for rule_and_hour, shifts in barred.items():
            if rule_and_hour != raised:
                free &= ~shifts
        if free:
            yield _Opening(_CapHour(section, hour, train.request.type), dates, Shifts(window.first, free))
