"""Tracks and lines with a number of units that trains share."""

from dataclasses import replace
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.limits import Resource
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import UNLIMITED, Count, Horizon, Obstacle, Pool, Train, sizes_on
from allocator.rules.closures import closed_hours


def whole_minutes(start: int, end: int) -> tuple[int, int]:
    start -= start % MINUTE
    return start, max(end + -end % MINUTE, start + MINUTE)


def holds(resource: Resource, request: Request) -> list[tuple[int, int]]:
    """When a request holds a resource at a point or on a section, before its shift."""
    run = request.run
    if resource.section:
        spans = [] if run.way.edges.isdisjoint(resource.section.edges) else [run.span]
    else:
        spans = [(arrival, departure) for at, arrival, departure in run.timed if run.way.points[at] == resource.at]
    return [whole_minutes(*span) for span in spans] if spans and resource.trains.include(request) else []


def units_taken(resource: Resource, request: Request) -> int:
    return len(resource.units) if resource.takes_all and resource.takes_all.include(request) else 1


class ResourceRule:
    def __init__(self, name: str, resource: Resource, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self.resource = resource
        sizes = sizes_on(horizon, book, [len(resource.units)] * (DAY // MINUTE))
        if resource.while_closed:
            closed, zero = np.zeros(sizes.size, dtype=bool), horizon.first.toordinal() * DAY
            for start, end in closed_hours(resource.while_closed, book, scenario, horizon.first, horizon.last):
                closed[(start - zero) // MINUTE : (end - zero) // MINUTE] = True
            sizes[~closed.reshape(len(horizon), -1).T] = UNLIMITED
        self.pool = Pool(name, resource, resource.name, resource.assumed, sizes)

    def claim(self, train: Train) -> None:
        for start, end in holds(self.resource, train.request):
            train.counts.append(Count(self.pool, start, end, train.days, units_taken(self.resource, train.request)))


class _Shape(NamedTuple):
    points: frozenset[str]
    resources: frozenset[str]


class WaivableResourceRule(ResourceRule):
    """Two trains may share it while no two trains on any such resource have a point in common.

    So a set of routes is forbidden if it has two on this resource and two with a common point. Each smallest such set
    gets a pool with room for all but one.
    """

    def __init__(self, name: str, resource: Resource, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        super().__init__(name, resource, book, scenario, horizon)
        resources = (entry for other in scenario.rulebooks for entry in other.resources.items())
        self._waivable = {other: rule for other, rule in resources if rule.waived_without_common_point}
        others = [r.on_route(r.alternative.route, scenario.network) for r in scenario.requests if r.alternative]
        shapes = {shape for shape in map(self._shape, [*scenario.requests, *others]) if shape.resources}
        self._pools: dict[_Shape, list[Pool]] = {
            shape: [] for shape in sorted(shapes, key=lambda s: (len(s.points), sorted(s.points), sorted(s.resources)))
        }
        for forbidden in self._forbidden(list(self._pools)):
            sizes = np.where(self.pool.sizes == UNLIMITED, UNLIMITED, max(1, len(forbidden) - 1)).astype(np.int32)
            pool = replace(self.pool, sizes=sizes)
            for shape in forbidden:
                self._pools[shape].append(pool)

    def _shape(self, request: Request) -> _Shape:
        held = frozenset(name for name, resource in self._waivable.items() if holds(resource, request))
        return _Shape(request.run.way.point_set, held)

    def _forbidden(self, shapes: list[_Shape]) -> list[list[_Shape]]:
        here = [at for at, shape in enumerate(shapes) if self.pool.id in shape.resources]
        sharing = set(map(frozenset, combinations(here, 2)))
        pairs = combinations(range(len(shapes)), 2)
        meeting = {frozenset((a, b)) for a, b in pairs if shapes[a].points & shapes[b].points}
        both = sharing & meeting
        sets = {one | other for one, other in product(sharing - both, meeting - both)}
        sets = {members for members in sets if not any(pair <= members for pair in both)} | both
        sets |= {frozenset({at}) for at in here}
        return [[shapes[at] for at in members] for members in sorted(map(sorted, sets))]

    def claim(self, train: Train) -> None:
        shape = self._shape(train.request)
        if not shape.resources:
            return
        # A proposed route has no pools of its own, so it takes those of the smallest known one that contains it.
        known = (k for k in self._pools if shape.points <= k.points and shape.resources <= k.resources)
        pools = self._pools.get(shape if shape in self._pools else next(known, shape))
        if pools is None:
            train.bars.append(lambda first, last: [Obstacle(first, last, self.pool, 0, train.days, train.days)])
        train.counts += [Count(pool, *whole_minutes(*train.request.run.span), train.days) for pool in pools or ()]
