"""The first phase before any path is given out: where the other methods start, and what all are judged by."""

from functools import cached_property
from pathlib import Path

from allocator.domain.vocabulary import Capacity, Phase
from allocator.engine.problem import ABSENT, Ints, Problem
from allocator.formats.scenario.loading import load_scenario
from allocator.procedure.allocate import screen
from allocator.procedure.rounds import candidates_of
from allocator.procedure.steps.unlimited import admit_unlimited, limited_in_order
from allocator.rules.translation.problem import problem_of
from benchmarks.paths import Paths


class Field:
    """A scenario at the start of its first phase, with contracts, plausibility and quotas decided."""

    def __init__(self, scenario: Path) -> None:
        self.scenario = load_scenario(scenario)
        self.lineup, self.ledger, implausible = screen(self.scenario)
        competing = self.lineup.competing(Phase.FIRST, implausible)
        admit_unlimited(competing, self.lineup, self.ledger)
        self.limited = limited_in_order(competing, self.lineup)
        """In the order of the cascade. The trains that meet no limit have their paths."""
        self.entries = candidates_of(self.limited, Capacity.OWN, bids={})
        self.trains = {train.request.id: train for train in competing}
        self.ranks = sorted({train.terms.rank for train in self.trains.values()})

    @cached_property
    def top(self) -> set[str]:
        """The ids of the requests of the first rank that an hourly cap counts. Their fees are the top fees."""
        caps = self.lineup.limits.caps
        first = (train.request for train in self.limited if train.terms.rank == self.ranks[0])
        return {request.id for request in first if any(any(cap.passages(request.run)) for cap in caps)}

    def own_type_problem(self) -> Problem:
        """Return the own-type round as the engine gets it."""
        return problem_of(self.entries, self.ledger, ())

    def given(self) -> Paths:
        """Return the paths that have been given out so far."""
        return {t.request.id: (str(path.capacity), path.shift) for t, path in self.ledger.paths.items()}

    def paths_of(self, shifts: Ints) -> Paths:
        """Return the paths given out so far, and those of an answer to the own-type problem."""
        pairs = zip(self.entries, shifts.tolist(), strict=True)
        return self.given() | {name: (Capacity.OWN, at) for entry, at in pairs if at != ABSENT for name in entry.ids}
