"""As a planner works by hand: down the cascade, each train at its nearest free shift, and nothing moved again."""

import time
from pathlib import Path

from allocator.domain.vocabulary import Capacity
from benchmarks.field import Field
from benchmarks.figures import Outcome


def first_fit(scenario: Path) -> Outcome:
    """Allocate the first phase greedily, on own capacity and then on borrowed capacity."""
    field = Field(scenario)
    started, proceedings = time.perf_counter(), field.proceedings
    for capacity in (Capacity.OWN, Capacity.BORROWED):
        for train in field.limited:
            waiting = train not in proceedings.ledger.paths and capacity in proceedings.capacities(train)
            if waiting and (path := proceedings.fit(train, [capacity])):
                proceedings.ledger.add(train, path)
    return Outcome(field.given(), time.perf_counter() - started)
