"""Hourly caps, and the headway at their counting points."""

from collections.abc import Iterator

import numpy as np

from allocator.domain.clock import MINUTE
from allocator.domain.limits import Cap
from allocator.domain.rulebook import Rulebook
from allocator.domain.run import Run
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Capacity, TrafficType
from allocator.rules.claims import Count, Horizon, Place, Pool, Span, Train, sizes_on

ALL_TYPES = "NV + FV + GV"
WITH_RESERVE = "NV + FV + GV + GelV"


class CapRule:
    def __init__(self, name: str, cap: Cap, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self.id, self.cap, self.book = name, cap, book
        name_of, points = scenario.network.name_of, cap.points
        start, end = name_of(points[0]), name_of(points[-1])
        self.name = f"{start} – {end} (both directions)" if cap.both_directions else f"{start} → {end}"

        def pool(scope: str, sizes: list[int], *capacities: Capacity) -> Pool:
            only = None if len(capacities) == 1 else capacities[-1]
            table = sizes_on(horizon, book, sizes)
            return Pool(
                name,
                cap,
                self.name,
                cap.assumed,
                table,
                scope,
                frozenset(capacities),
                only,
                name_of(cap.counted_at or ""),
            )

        total = np.sum([cap.of(traffic) for traffic in TrafficType], axis=0)
        self.by_type = {traffic: pool(traffic, list(cap.of(traffic)), Capacity.OWN) for traffic in TrafficType}
        self.total = pool(ALL_TYPES, total, Capacity.OWN, Capacity.BORROWED)
        self.with_reserve = pool(WITH_RESERVE, total + cap.GelV, Capacity.OWN, Capacity.BORROWED, Capacity.ADHOC)

        self._headway_s = scenario.settings.headway_min * MINUTE
        assumed = f"The headway of {scenario.settings.headway_min} min is an assumption, not a published rule."
        ends = {cap.counted_at: end} if cap.counted_at else {points[0]: end, points[-1]: start}
        self._places = {
            point: Place(name, cap, f"{name_of(point)} towards {towards}", assumed, horizon.valid(book))
            for point, towards in ends.items()
        }

    def passages(self, run: Run) -> Iterator[tuple[str, int]]:
        """Where and when a train is counted."""
        way, points = run.way, self.cap.points
        for index, point in enumerate(way.points):
            if point not in self._places:
                continue
            at = points.index(point)
            before, after = points[at - 1] if at else "", points[at + 1] if at + 1 < len(points) else ""
            if self.cap.both_directions:
                counted = way.after(index) == (before or after)
            else:
                counted = way.before(index) == before or way.after(index) == after
            if counted:
                yield point, run.times(index)[index + 1 < len(way.points)]

    def claim(self, train: Train) -> None:
        for point, time in self.passages(train.request.run):
            days, pools = train.days, (self.by_type[train.request.type], self.total, self.with_reserve)
            train.counts += [Count(pool, time, time + 1, days) for pool in pools]
            if self._headway_s:
                train.spans.append(Span(self._places[point], time, time + self._headway_s, days))
