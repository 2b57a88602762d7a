"""Demand, use and what is left on each capped section, and where one more path would gain the most."""

from collections.abc import Iterable
from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from allocator.domain.allocation import Bottleneck, SectionUse
from allocator.domain.clock import HOUR
from allocator.domain.vocabulary import Capacity, TrafficType
from allocator.procedure.proceedings import Proceedings
from allocator.rules.claims import Obstacle, Pool, Train
from allocator.rules.shifts import Shifts

BOTTLENECK_METHOD = (
    "For each section, hour and type: the fees of the rejected requests that would fit, with all offers as they are, "
    "if that cap were one higher on every date. Dearer requests go first, one per full date. It is an estimate: "
    "moving other paths could gain more, and the gains of two rows may rest on the same request. A what-if gives "
    "the real effect."
)


def section_uses(proceedings: Proceedings) -> list[SectionUse]:
    scenario, ledger = proceedings.scenario, proceedings.ledger
    wished = (t for name, t in proceedings.requested.items() if name not in proceedings.implausible)
    demand = _loads(proceedings, ((t, 0) for t in wished if proceedings.is_open(t) or t in ledger.paths))
    used = _loads(proceedings, ((t, p.shift) for t, p in ledger.paths.items() if p.capacity is not Capacity.EXTRA))
    sections = []
    for rule in proceedings.limits.caps:
        days = rule.book.valid_within(scenario.first_day, scenario.last_day)
        if not days:
            continue
        start = (days.first - ledger.horizon.first).days
        dates = slice(start, start + len(days))
        reserve = ledger.spare(rule.with_reserve)
        shared = np.minimum(ledger.spare(rule.total), reserve)
        left = {str(traffic): np.minimum(ledger.spare(pool), shared) for traffic, pool in rule.by_type.items()}
        sections.append(
            SectionUse(
                section=rule.id,
                place=rule.name,
                first_day=days.first,
                caps={str(traffic): rule.cap.of(traffic) for traffic in TrafficType} | {"GelV": rule.cap.GelV},
                demand={traffic: demand[pool].T[dates] for traffic, pool in rule.by_type.items()},
                used={traffic: used[pool].T[dates] for traffic, pool in rule.by_type.items()},
                remaining={name: spare.T[dates] for name, spare in (left | {"adhoc": reserve}).items()},
            )
        )
    return sections


def _loads(proceedings: Proceedings, paths: Iterable[tuple[Train, int]]) -> dict[Pool, NDArray[np.int32]]:
    loads = {pool: np.zeros_like(pool.sizes) for rule in proceedings.limits.caps for pool in rule.by_type.values()}
    uses = [use for train, shift in paths if train.counts for use in train.uses(shift, shift, loads.__contains__)]
    for use, dates in zip(uses, proceedings.ledger.horizon.flags(use.dates for use in uses), strict=True):
        loads[use.pool][use.cell] += dates * np.int32(use.weight)
    return loads


def bottlenecks(proceedings: Proceedings, waiting: list[Train]) -> list[Bottleneck]:
    ledger, names = proceedings.ledger, {rule.id: rule.name for rule in proceedings.limits.caps}
    gains: dict[tuple[str, int, TrafficType], tuple[int, list[Train]]] = {}
    for train in sorted(waiting, key=lambda train: (train.request.content(), train.request.id)):
        window = Shifts.between(train.terms.earliest, train.terms.latest)
        full = list(ledger.closed_or_full(train, proceedings.capacities(train)[-1], *window.bounds))
        for section, hour in dict.fromkeys(_cell(obstacle) for obstacle in full if obstacle.limit.id in names):
            free = window.without(obstacle for obstacle in full if _cell(obstacle) != (section, hour))
            dates = reduce(or_, (obstacle.dates for obstacle in full if _cell(obstacle) == (section, hour)))
            key = (section, hour, train.request.type)
            taken, gainers = gains.get(key, (0, []))
            if free and not dates & taken and free.without(ledger.too_close(train, *free.bounds)):
                gains[key] = (taken | dates, [*gainers, train])
    found = [
        Bottleneck(
            section,
            names[section],
            hour,
            traffic,
            sum(t.request.fee_cents for t in gainers),
            tuple(t.request.id for t in gainers),
        )
        for (section, hour, traffic), (_, gainers) in gains.items()
    ]
    return sorted(found, key=lambda b: (-b.gain_cents, b.section, b.hour, b.type))


def _cell(obstacle: Obstacle) -> tuple[str, int]:
    return obstacle.limit.id, obstacle.time // HOUR
