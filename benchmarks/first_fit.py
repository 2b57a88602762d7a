"""As a planner works by hand: down the cascade, each train at its nearest free shift, and nothing moved again."""

import time
from pathlib import Path

from allocator.domain.vocabulary import Capacity
from allocator.procedure.placer import Placer
from benchmarks.field import Field
from benchmarks.figures import Outcome


def first_fit(scenario: Path) -> Outcome:
    """Allocate the first phase greedily, on own capacity and then on borrowed capacity."""
    field = Field(scenario)
    started, placer = time.perf_counter(), Placer(field.lineup, field.ledger)
    for capacity in (Capacity.OWN, Capacity.BORROWED):
        for train in field.limited:
            waiting = train not in field.ledger.paths and capacity in placer.capacities(train)
            if waiting and (path := placer.fit(train, [capacity])):
                field.ledger.add(train, path)
    return Outcome(field.given(), time.perf_counter() - started)
