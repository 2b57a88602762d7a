"""Quotas: so many of certain trains may pass a point per hour or date, in each direction."""

from functools import cache, partial

from allocator.domain.clock import DAY, HOUR
from allocator.domain.limits import Quota
from allocator.domain.rulebook import Rulebook
from allocator.domain.run import Way
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Count, Pool, Train, sizes_on
from allocator.rules.horizon import Horizon
from allocator.rules.kind import ClaimingRule
from allocator.rules.passages import indexes_of, passing_time
from allocator.rules.wording import Conflict

REQUESTED = "requested"
OFFERED = "offered"


class QuotaPool(Pool):
    """A quota's pool counts one direction, on the requested or on the offered times. `scope` says which times."""

    rule: Quota

    def sentence(self, conflict: Conflict) -> str:
        """Say which quota is used up."""
        return f"the quota of {self.rule.limit} per {self.rule.per} for {self.name}, is used up {conflict.when}"


class QuotaRule(ClaimingRule):
    """A quota holds on requested times as well as on offered ones, or two tied requests could run by moving apart."""

    table = "quotas"
    model = Quota

    def __init__(self, name: str, quota: Quota, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self.quota = quota
        name_of = scenario.network.name_of
        via = quota.trains.via
        if len(via) > 1:
            directions = {True: f"towards {name_of(via[-1])}", False: f"towards {name_of(via[0])}"}
        else:
            directions = {True: f"to {name_of(quota.at)}", False: f"from {name_of(quota.at)}"}

        cells = DAY // HOUR if quota.per == "hour" else 1
        sizes = sizes_on(horizon, book, [quota.limit] * cells)
        self._pools: dict[tuple[bool, str], Pool] = {}
        for forward, direction in directions.items():
            for scope in (REQUESTED, OFFERED):
                self._pools[forward, scope] = QuotaPool(
                    name, quota, f"{quota.name}, {direction}", quota.assumed, sizes, scope, advice=quota.advice
                )

    def claim(self, train: Train) -> None:
        """Count each passage twice: where the shift puts it, and where it was requested."""
        request = train.request
        trains = self.quota.trains
        way = request.run.way
        if self.quota.at not in way.point_set or not trains.may_include(request):
            return
        in_hours = cache(partial(trains.in_hours, request)) if trains.between else None
        for index in indexes_of(self.quota.at, way):
            forward = self._runs_forward(way, index)
            time = passing_time(request.run, index)
            train.counts.append(Count(self._pools[forward, OFFERED], time, time + 1, train.days, only_if=in_hours))
            if trains.in_hours(request, 0):
                train.counts.append(Count(self._pools[forward, REQUESTED], time, time + 1, train.days, moves=False))

    def _runs_forward(self, way: Way, index: int) -> bool:
        """Tell whether a train passes `via` in the given order or, without two such points, ends at `index`."""
        via = self.quota.trains.via
        if len(via) > 1:
            return way.points.index(via[0]) < way.points.index(via[-1])
        return index == len(way.points) - 1
