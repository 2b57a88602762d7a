"""All the limits of one scenario."""

from functools import lru_cache
from typing import TypeVar

from allocator.domain.network.infrastructure import Edge
from allocator.domain.request import Request
from allocator.domain.scenario import Scenario
from allocator.domain.terms import terms_of
from allocator.rules.claims import Train
from allocator.rules.horizon import Horizon, horizon_of
from allocator.rules.kind import ClaimingRule
from allocator.rules.kinds import KINDS
from allocator.rules.kinds.caps import CapRule
from allocator.rules.kinds.resources import ResourceRule
from allocator.rules.kinds.tunnels import TunnelRule
from allocator.rules.kinds.turning import TurningRule

R = TypeVar("R", bound=ClaimingRule)


class Limits:
    """The limits of a scenario turn each request into a train with its claims."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.horizon = horizon_of(scenario)
        self._rules = _claiming_rules(scenario, self.horizon)
        self._rules_along = lru_cache(maxsize=4096)(self._find_rules_along)

        # Reports, notes and tracks ask for the rules of these kinds.
        self.caps = self.of_kind(CapRule)
        self.tunnels = self.of_kind(TunnelRule)
        self.turning_tracks = self.of_kind(TurningRule)
        self.resources = self.of_kind(ResourceRule)
        self.section_ends = {point for rule in self.caps for point in (rule.cap.points[0], rule.cap.points[-1])}

    def of_kind(self, kind: type[R]) -> list[R]:
        """Return the rules of exactly this kind, in the order of the rulebooks."""
        return [rule for rule in self._rules if type(rule) is kind]

    def train(self, request: Request) -> Train:
        """Return a request with its terms and all that it claims."""
        train = Train(request, terms_of(request, self.scenario), self.horizon)
        for rule in self._rules_along(request.run.way.edges):
            rule.claim(train)
        return train

    def _find_rules_along(self, edges: frozenset[Edge]) -> list[ClaimingRule]:
        return [rule for rule in self._rules if rule.edges is None or not edges.isdisjoint(rule.edges)]


def _claiming_rules(scenario: Scenario, horizon: Horizon) -> list[ClaimingRule]:
    kinds = [kind for kind in KINDS if issubclass(kind, ClaimingRule)]
    rules = []
    for kind in kinds:
        for book in scenario.rulebooks:
            for name, rule in kind.rules_in(book).items():
                rules.append(kind(name, rule, book, scenario, horizon))
    return rules
