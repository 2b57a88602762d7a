"""Quotas of certain trains per hour or date, and the daily number of extra paths."""

from functools import cache, partial

from allocator.domain.clock import DAY, HOUR
from allocator.domain.limits import ExtraPaths, Quota
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Capacity
from allocator.rules.claims import Count, Horizon, Pool, Train, sizes_on

REQUESTED, OFFERED = "requested", "offered"


class QuotaRule:
    """It holds on requested times too, or two tied requests could both run by moving apart."""

    def __init__(self, name: str, quota: Quota, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self.quota, name_of, via = quota, scenario.network.name_of, quota.trains.via
        sizes = sizes_on(horizon, book, [quota.limit] * (DAY // HOUR if quota.per == "hour" else 1))
        if len(via) > 1:
            directions = {True: f"towards {name_of(via[-1])}", False: f"towards {name_of(via[0])}"}
        else:
            directions = {True: f"to {name_of(quota.at)}", False: f"from {name_of(quota.at)}"}
        self._pools = {
            (forward, scope): Pool(name, quota, f"{quota.name}, {words}", quota.assumed, sizes, scope)
            for forward, words in directions.items()
            for scope in (REQUESTED, OFFERED)
        }

    def claim(self, train: Train) -> None:
        request, trains = train.request, self.quota.trains
        points = request.run.way.points
        if self.quota.at not in request.run.way.point_set or not trains.may_include(request):
            return
        only_if = cache(partial(trains.in_hours, request)) if trains.between else None
        for index in (index for index, point in enumerate(points) if point == self.quota.at):
            ends = index == len(points) - 1
            forward = points.index(trains.via[0]) < points.index(trains.via[-1]) if len(trains.via) > 1 else ends
            time = request.run.times(index)[not ends]
            train.counts.append(Count(self._pools[forward, OFFERED], time, time + 1, train.days, only_if=only_if))
            if trains.in_hours(request, 0):
                train.counts.append(Count(self._pools[forward, REQUESTED], time, time + 1, train.days, moves=False))


class ExtraPathRule:
    def __init__(self, name: str, extra: ExtraPaths, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self._trains, self._book = extra.trains, book
        sizes = sizes_on(horizon, book, [extra.per_day])
        self._pool = Pool(name, extra, extra.name, extra.assumed, sizes, capacities=frozenset({Capacity.EXTRA}))

    def claim(self, train: Train) -> None:
        if self._trains.include(train.request) and self._book.covers(train.request):
            departure = train.request.route.departure
            train.counts.append(Count(self._pool, departure, departure + 1, train.days))
