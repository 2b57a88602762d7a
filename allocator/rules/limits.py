"""All the limits of one scenario."""

from collections.abc import Callable, Mapping
from datetime import timedelta
from functools import lru_cache
from typing import Protocol, TypeVar

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.limits import Resource, Rule
from allocator.domain.network.infrastructure import Edge
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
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


R = TypeVar("R")


class _Claiming(Protocol):
    def claim(self, train: Train) -> None: ...


class Limits:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.horizon = scenario, _horizon(scenario)
        books, horizon = scenario.rulebooks, self.horizon

        def built(kind: Callable[..., R], rules_of: Callable[[Rulebook], Mapping[str, Rule]]) -> list[R]:
            return [kind(*entry, book, scenario, horizon) for book in books for entry in rules_of(book).items()]

        def resources(wanted: Callable[[Resource], object]) -> Callable[[Rulebook], Mapping[str, Rule]]:
            return lambda book: {name: resource for name, resource in book.resources.items() if wanted(resource)}

        self.caps = built(CapRule, lambda book: book.caps)
        self.section_ends = {rule.cap.points[end] for rule in self.caps for end in (0, -1)}
        self._caps_on = lru_cache(maxsize=4096)(self._caps_counting)
        self.tunnels = built(TunnelRule, lambda book: book.meeting_bans)
        self.turning_tracks = built(TurningRule, resources(lambda r: r.turning_at))
        self.resources = built(ResourceRule, resources(lambda r: not (r.turning_at or r.waived_without_common_point)))
        self._rules: list[_Claiming] = [
            *self.tunnels,
            *self.turning_tracks,
            *self.resources,
            *built(WaivableResourceRule, resources(lambda r: r.waived_without_common_point)),
            *built(QuotaRule, lambda book: book.quotas),
            *built(ExtraPathRule, lambda book: book.extra_paths),
            *built(ClosureRule, lambda book: book.closures),
            *built(BanRule, lambda book: {name: ban for name, ban in book.bans.items() if ban.trains.between}),
        ]

    def train(self, request: Request) -> Train:
        train = Train(request, terms_of(request, self.scenario), self.horizon)
        for rule in (*self._caps_on(request.run.way.edges), *self._rules):
            rule.claim(train)
        return train

    def _caps_counting(self, edges: frozenset[Edge]) -> list[_Claiming]:
        return [rule for rule in self.caps if not edges.isdisjoint(rule.cap.counted_edges)]


def _horizon(scenario: Scenario) -> Horizon:
    first, last, longest = scenario.first_day, scenario.last_day, 0
    search = scenario.lateness.search_hours * 60 if scenario.lateness else 0
    for days in {request.days for request in scenario.requests}:
        first, last = min(first, days.first), max(last, days.last)
    for request in scenario.requests:
        arrival = max(request.route.arrival, request.alternative.route.arrival if request.alternative else 0)
        delay = request.notice.late_min + search + (abs(request.settled.shift or 0) if request.settled else 0)
        longest = max(longest, arrival + delay * MINUTE)
    return Horizon(first - _SPARE, last + timedelta(longest // DAY) + _SPARE)
