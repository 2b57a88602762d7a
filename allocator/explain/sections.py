"""This module counts the demand, the use and what is left on each capped section."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from allocator.domain.allocation import SectionUse
from allocator.domain.days import Days
from allocator.domain.passage_dates import dates_of_passages
from allocator.domain.vocabulary import Capacity, TrafficType
from allocator.procedure.eligibility import needs_decision
from allocator.procedure.outcome import Outcome
from allocator.rules.claims import Pool, Train, Use
from allocator.rules.kinds.caps import CapRule
from allocator.rules.ledger import Ledger

_Table = NDArray[np.int32]
"""A table has a number of trains for each hour and each date of the horizon."""


def section_uses(outcome: Outcome, ledger: Ledger) -> list[SectionUse]:
    """Gives the figures of each cap that applies on a date of the scenario, or of a passage of its trains."""
    scenario = outcome.scenario
    requested = dict.fromkeys(_demanding(outcome), 0)
    demand = _loads(requested, outcome)
    counted = {train: path.shift for train, path in outcome.paths.items() if path.capacity is not Capacity.EXTRA}
    used = _loads(counted, outcome)
    passing = [(train.request, shift) for train, shift in (*requested.items(), *counted.items()) if train.counts]
    first, last = dates_of_passages(scenario, passing)
    sections = []
    for rule in outcome.lineup.limits.caps:
        days = rule.book.valid_within(first, last)
        if days:
            sections.append(_section_use(rule, days, demand, used, ledger))
    return sections


def _demanding(outcome: Outcome) -> Iterator[Train]:
    """Yields the contracts and the plausible requests, without agreed changes."""
    for name, train in outcome.lineup.requested.items():
        if name not in outcome.implausible and (needs_decision(train) or train in outcome.paths):
            yield train


def _loads(shifts: Mapping[Train, int], outcome: Outcome) -> dict[Pool, _Table]:
    """Counts trains at these shifts in the pool of each cap and traffic type."""
    pools = (pool for rule in outcome.lineup.limits.caps for pool in rule.by_type.values())
    loads = {pool: np.zeros_like(pool.sizes) for pool in pools}
    uses: list[Use] = []
    for train, shift in shifts.items():
        if train.counts:
            uses += train.uses(shift, shift, lambda pool: pool in loads)
    dates_of_uses = outcome.horizon.flags(use.dates for use in uses)
    for use, dates in zip(uses, dates_of_uses, strict=True):
        loads[use.pool][use.cell] += dates * np.int32(use.weight)
    return loads


def _section_use(
    rule: CapRule, days: Days, demand: Mapping[Pool, _Table], used: Mapping[Pool, _Table], ledger: Ledger
) -> SectionUse:
    start = (days.first - ledger.horizon.first).days

    def by_date_and_hour(table: _Table) -> _Table:
        return table.T[start : start + len(days)]

    left_with_reserve = ledger.spare(rule.with_reserve)
    left_for_all_types = np.minimum(ledger.spare(rule.total), left_with_reserve)
    left = {str(traffic): np.minimum(ledger.spare(pool), left_for_all_types) for traffic, pool in rule.by_type.items()}
    left["adhoc"] = left_with_reserve
    return SectionUse(
        section=rule.id,
        place=rule.name,
        first_day=days.first,
        caps={str(traffic): rule.cap.of(traffic) for traffic in TrafficType} | {"GelV": rule.cap.GelV},
        demand={traffic: by_date_and_hour(demand[pool]) for traffic, pool in rule.by_type.items()},
        used={traffic: by_date_and_hour(used[pool]) for traffic, pool in rule.by_type.items()},
        remaining={name: by_date_and_hour(table) for name, table in left.items()},
    )
