"""Trains pass the network on dates beyond a scenario's period, such as the morning after its last day."""

from collections.abc import Iterable
from datetime import date, timedelta

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.request import Request
from allocator.domain.scenario import Scenario


def dates_of_passages(scenario: Scenario, trains: Iterable[tuple[Request, int]]) -> tuple[date, date]:
    """Widen the scenario's period to the first and last date on which a train, at its shift, is on the network."""
    first = scenario.first_day
    last = scenario.last_day
    period = Days.between(first, last)
    for request, shift in trains:
        days = request.days
        if request.earlier_offer:
            days &= period  # A contract may come from a run over a far longer period.
        if not days:
            continue
        start, end = request.run.span
        first = min(first, days.first + timedelta((start + shift * MINUTE) // DAY))
        last = max(last, days.last + timedelta((end + shift * MINUTE) // DAY))
    return first, last
