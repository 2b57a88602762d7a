"""All the limits of one scenario."""

from datetime import timedelta
from typing import Protocol

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.request import Request
from allocator.domain.scenario import Scenario
from allocator.domain.terms import terms_of
from allocator.rules.bans import BanRule
from allocator.rules.caps import CapRule
from allocator.rules.claims import Horizon, Train
from allocator.rules.closures import ClosureRule
from allocator.rules.quotas import ExtraPathRule, QuotaRule
from allocator.rules.resources import ResourceRule, WaivableResourceRule
from allocator.rules.tunnels import TunnelRule
from allocator.rules.turning import TurningRule

_SPARE = timedelta(3)  # for shifts, turn-rounds and proposals


class _Rule(Protocol):
    def claim(self, train: Train) -> None: ...


class Limits:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.horizon = scenario, _horizon(scenario)
        self.caps: list[CapRule] = []
        self.tunnels: list[TunnelRule] = []
        self.turning_tracks: list[TurningRule] = []
        self.resources: list[ResourceRule] = []
        others: list[_Rule] = []
        for book in scenario.rulebooks:
            context = (book, scenario, self.horizon)
            self.caps += [CapRule(*entry, *context) for entry in book.caps.items()]
            self.tunnels += [TunnelRule(*entry, *context) for entry in book.meeting_bans.items()]
            for name, resource in book.resources.items():
                if resource.turning_at:
                    self.turning_tracks.append(TurningRule(name, resource, *context))
                elif resource.waived_without_common_point:
                    others.append(WaivableResourceRule(name, resource, *context))
                else:
                    self.resources.append(ResourceRule(name, resource, *context))
            others += [QuotaRule(*entry, *context) for entry in book.quotas.items()]
            others += [ExtraPathRule(*entry, *context) for entry in book.extra_paths.items()]
            others += [ClosureRule(*entry, *context) for entry in book.closures.items()]
            others += [BanRule(name, ban, *context) for name, ban in book.bans.items() if ban.trains.between]
        self._rules: list[_Rule] = [*self.caps, *self.tunnels, *self.turning_tracks, *self.resources, *others]

    def train(self, request: Request) -> Train:
        train = Train(request, terms_of(request, self.scenario), self.horizon)
        for rule in self._rules:
            rule.claim(train)
        return train


def _horizon(scenario: Scenario) -> Horizon:
    first, last, longest = scenario.first_day, scenario.last_day, 0
    search = scenario.lateness.search_hours * 60 if scenario.lateness else 0
    for days in {request.days for request in scenario.requests}:
        first, last = min(first, days.first), max(last, days.last)
    for request in scenario.requests:
        arrival = max(request.route.arrival, request.alternative.route.arrival if request.alternative else 0)
        delay = request.notice.late_min + search + abs(request.settled and request.settled.shift or 0)
        longest = max(longest, arrival + delay * MINUTE)
    return Horizon(first - _SPARE, last + timedelta(longest // DAY) + _SPARE)
