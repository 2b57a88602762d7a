"""The lineup says in which version each request runs: as requested, or with a change that its applicant agreed to."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import NamedTuple

from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Applied, Phase
from allocator.procedure.eligibility import needs_decision
from allocator.procedure.links import Links
from allocator.rules.claims import Train
from allocator.rules.limits import Limits


class AgreedChange(NamedTuple):
    """An agreed change of this kind turns a request into this train."""

    kind: Applied
    train: Train


@dataclass(frozen=True, eq=False)
class Lineup:
    """A lineup holds one train for each request. It is immutable, so a step that changes a request returns another."""

    limits: Limits
    requested: Mapping[str, Train]
    changes: Mapping[str, AgreedChange]
    links: Links  # among the trains as changed

    @classmethod
    def as_requested(cls, scenario: Scenario) -> "Lineup":
        """Makes a train of each request of a scenario."""
        limits = Limits(scenario)
        requested = {request.id: limits.train(request) for request in scenario.requests}
        return cls(limits, MappingProxyType(requested), MappingProxyType({}), Links.as_requested(scenario))

    @property
    def scenario(self) -> Scenario:
        """This is the scenario that the requests come from."""
        return self.limits.scenario

    def __getitem__(self, name: str) -> Train:
        if name in self.changes:
            return self.changes[name].train
        return self.requested[name]

    def __iter__(self) -> Iterator[Train]:
        return (self[name] for name in self.requested)

    def applied(self, name: str) -> Applied | None:
        """Returns the kind of change that was made to a request, if any was."""
        change = self.changes.get(name)
        return change.kind if change else None

    def competing(self, phase: Phase, excluded: Container[str]) -> list[Train]:
        """Lists the trains that a phase has to decide, but for those with an excluded id."""
        in_phase = (train for train in self if train.terms.phase is phase)
        return [train for train in in_phase if needs_decision(train) and train.request.id not in excluded]

    def with_change(self, change: AgreedChange) -> "Lineup":
        """Returns the lineup in which the changed train stands for its request."""
        request = change.train.request
        changes = self._changes_except(request.id)
        changes[request.id] = change
        return replace(self, changes=MappingProxyType(changes), links=self.links.with_request(request))

    def without_change(self, name: str) -> "Lineup":
        """Returns the lineup in which this request runs as requested again."""
        links = self.links.with_request(self.requested[name].request)
        return replace(self, changes=MappingProxyType(self._changes_except(name)), links=links)

    def _changes_except(self, name: str) -> dict[str, AgreedChange]:
        changes = dict(self.changes)
        changes.pop(name, None)
        return changes
