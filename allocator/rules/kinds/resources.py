"""Tracks and lines with a number of units that trains share."""

from dataclasses import replace
from functools import partial
from itertools import combinations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.limits import Resource
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import UNLIMITED, Count, Obstacle, Pool, Train, sizes_on
from allocator.rules.horizon import Horizon
from allocator.rules.intervals import Interval, whole_minutes
from allocator.rules.kind import ClaimingRule
from allocator.rules.kinds.closures import closed_hours


def holds(resource: Resource, request: Request, shift: int = 0) -> list[Interval]:
    """Return when a request holds a resource at a point or on a section, in whole minutes and before its shift.

    The shift only tells whether the train is in the hours that the resource's `trains` may name.
    """
    times = _times_there(resource, request)
    if not times or not units_taken(resource, request, shift):
        return []
    return times


def _times_there(resource: Resource, request: Request) -> list[Interval]:
    run = request.run
    if not resource.section:
        times = [(arrival, departure) for at, arrival, departure in run.timed if run.way.points[at] == resource.at]
    elif run.way.edges.isdisjoint(resource.section.edges):
        times = []
    else:
        times = [run.span]
    return [whole_minutes(start, end) for start, end in times]


def units_taken(resource: Resource, request: Request, shift: int = 0) -> int:
    """Return how many of a resource's units a request takes at this shift, if it gets there: all, one or none."""
    if resource.waived_without_common_point:
        shift = 0  # The forbidden sets of routes are settled before any train is shifted.
    if not resource.trains.include(request, shift):
        return 0
    if resource.takes_all and resource.takes_all.include(request, shift):
        return len(resource.units)
    return 1


def _takes(resource: Resource, request: Request, units: int, shift: int) -> bool:
    return units_taken(resource, request, shift) == units


class ResourceRule(ClaimingRule):
    """A resource is a pool with room for its number of units in each minute. It keeps the plain words of a pool."""

    table = "resources"
    model = Resource

    @staticmethod
    def takes(rule: Resource) -> bool:
        """Take the resources that are neither turning tracks nor waivable."""
        return not rule.turning_at and not rule.waived_without_common_point

    def __init__(self, name: str, resource: Resource, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self.resource = resource
        sizes = sizes_on(horizon, book, [len(resource.units)] * (DAY // MINUTE))
        if resource.while_closed:
            closed = closed_hours(resource.while_closed, book, scenario, horizon.first, horizon.last)
            sizes[~_minutes_in(closed, horizon)] = UNLIMITED
        self.pool = Pool(name, resource, resource.name, resource.assumed, sizes, section=resource.section)

    def claim(self, train: Train) -> None:
        """Count the train's units in every minute in which it holds the resource."""
        resource = self.resource
        request = train.request
        times = _times_there(resource, request)
        if not times or not resource.trains.may_include(request):
            return
        if resource.trains.between or (resource.takes_all and resource.takes_all.between):
            for weight in sorted({1, len(resource.units)}):
                only_if = partial(_takes, resource, request, weight)
                train.counts += [Count(self.pool, *time, train.days, weight, only_if=only_if) for time in times]
        else:
            weight = units_taken(resource, request)
            train.counts += [Count(self.pool, *time, train.days, weight) for time in times]


def _minutes_in(intervals: list[tuple[int, int]], horizon: Horizon) -> NDArray[np.bool_]:
    """Flag the minutes that lie in these intervals, by minute of the day and then date."""
    zero = horizon.first.toordinal() * DAY
    flags = np.zeros(len(horizon) * DAY // MINUTE, dtype=bool)
    for start, end in intervals:
        flags[(start - zero) // MINUTE : (end - zero) // MINUTE] = True
    return flags.reshape(len(horizon), -1).T


class _Footprint(NamedTuple):
    """All that the waiver needs to know of a route: its points, and the ids of the waivable resources it holds."""

    points: frozenset[str]
    resources: frozenset[str]

    def contains(self, other: "_Footprint") -> bool:
        return other.points <= self.points and other.resources <= self.resources

    def smallest_first(self) -> tuple[int, list[str], list[str]]:
        return len(self.points), sorted(self.points), sorted(self.resources)


class WaivableResourceRule(ResourceRule):
    """Two trains may share a waivable resource while no two trains on any such resource have a point in common.

    So a set of routes is forbidden if it has two on this resource and two with a common point. Each minimal forbidden
    set gets a pool with room for all its members but one.
    """

    @staticmethod
    def takes(rule: Resource) -> bool:
        """Take the resources that are waived for trains without a common point."""
        return rule.waived_without_common_point

    def __init__(self, name: str, resource: Resource, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        super().__init__(name, resource, book, scenario, horizon)
        self._all_waivable: dict[str, Resource] = {}
        for other_book in scenario.rulebooks:
            self._all_waivable |= self.rules_in(other_book)

        footprints = self._requested_footprints(scenario)
        self._pools: dict[_Footprint, list[Pool]] = {footprint: [] for footprint in footprints}
        for forbidden in _minimal_forbidden_sets(footprints, name):
            room = max(1, len(forbidden) - 1)
            sizes = np.where(self.pool.sizes == UNLIMITED, UNLIMITED, room).astype(np.int32)
            pool = replace(self.pool, sizes=sizes)
            for footprint in forbidden:
                self._pools[footprint].append(pool)

    def claim(self, train: Train) -> None:
        """Count the train's whole run in the pool of each forbidden set that its route belongs to."""
        footprint = self._footprint(train.request)
        if not footprint.resources:
            return
        pools = self._pools_for(footprint)
        if pools is None:  # nothing could keep it apart from the others, so it may not run
            train.bars.append(lambda first, last: [Obstacle(first, last, self.pool, 0, train.days, train.days)])
            return
        start, end = whole_minutes(*train.request.run.span)
        train.counts += [Count(pool, start, end, train.days) for pool in pools]

    def _footprint(self, request: Request) -> _Footprint:
        held = frozenset(name for name, resource in self._all_waivable.items() if holds(resource, request))
        return _Footprint(request.run.way.point_set, held)

    def _requested_footprints(self, scenario: Scenario) -> list[_Footprint]:
        requests = list(scenario.requests)
        for request in scenario.requests:
            if request.alternative:
                requests.append(request.on_route(request.alternative.route, scenario.network))
        footprints = {footprint for footprint in map(self._footprint, requests) if footprint.resources}
        return sorted(footprints, key=_Footprint.smallest_first)

    def _pools_for(self, footprint: _Footprint) -> list[Pool] | None:
        """A proposed route has no pools of its own, so it takes those of the smallest known one that contains it."""
        if footprint in self._pools:
            return self._pools[footprint]
        for known, pools in self._pools.items():
            if known.contains(footprint):
                return pools
        return None


def _minimal_forbidden_sets(footprints: list[_Footprint], resource_id: str) -> list[list[_Footprint]]:
    """Return the smallest sets of routes that may not all run at once. A set of one forbids two trains on its route."""
    everyone = range(len(footprints))
    on_resource = [at for at in everyone if resource_id in footprints[at].resources]
    sharing = {frozenset(pair) for pair in combinations(on_resource, 2)}
    meeting = {frozenset((a, b)) for a, b in combinations(everyone, 2) if footprints[a].points & footprints[b].points}

    singles = {frozenset({at}) for at in on_resource}
    pairs = sharing & meeting
    unions = {one | other for one, other in product(sharing - pairs, meeting - pairs)}
    larger = {members for members in unions if not any(pair <= members for pair in pairs)}
    in_order = sorted(sorted(members) for members in singles | pairs | larger)
    return [[footprints[at] for at in members] for members in in_order]
