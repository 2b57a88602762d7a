"""Hourly caps: so many trains of each traffic type may pass a counting point in each clock hour."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from allocator.domain.clock import HOUR, MINUTE, clock_text
from allocator.domain.limits import Cap
from allocator.domain.rulebook import Rulebook
from allocator.domain.run import Run, Way
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Capacity, TrafficType
from allocator.rules.claims import Count, Obstacle, Pool, Train, sizes_on
from allocator.rules.horizon import Horizon
from allocator.rules.kind import ClaimingRule
from allocator.rules.passages import indexes_of, passing_time
from allocator.rules.wording import Conflict

ALL_TYPES = "NV + FV + GV"
WITH_RESERVE = "NV + FV + GV + GelV"
_SUMS_IN_WORDS = {ALL_TYPES: "the cap for all types together", WITH_RESERVE: "the cap with the ad hoc reserve"}
_PATHS_IN_WORDS = {"NV": "regional paths", "FV": "long-distance paths", "GV": "freight paths"}


class Passage(NamedTuple):
    """A passage says where and when a cap counts a train."""

    point: str
    time: int


class CountingPoints:
    """A cap counts trains at one point in one direction, or at both ends of its section as they enter it."""

    def __init__(self, cap: Cap) -> None:
        self._both_directions = cap.both_directions
        points = cap.points
        counting = [cap.counted_at] if cap.counted_at else [points[0], points[-1]]
        padded = ("", *points, "")  # no way has a point without a code
        self._neighbours: dict[str, tuple[str, str]] = {}
        for point in counting:
            at = padded.index(point)
            self._neighbours[point] = (padded[at - 1], padded[at + 1])

    def passages(self, run: Run) -> list[Passage]:
        """Return where and when a train is counted, in the order of its run."""
        way = run.way
        indexes = [index for point in self._neighbours for index in indexes_of(point, way) if self._counts(way, index)]
        indexes.sort()
        return [Passage(way.points[index], passing_time(run, index)) for index in indexes]

    def _counts(self, way: Way, index: int) -> bool:
        before, after = self._neighbours[way.points[index]]
        if self._both_directions:
            inwards = before or after
            return way.after(index) == inwards
        return way.before(index) == before or way.after(index) == after


@dataclass(eq=False)
class CapPool(Pool):
    """A cap's pool is one column of its table, or a sum of columns. `scope` says which."""

    counted_at: str = ""  # the name of the counting point, if there is only one

    is_hourly_cap: ClassVar[bool] = True

    def sentence(self, conflict: Conflict) -> str:
        """Say which cap has no room, and whether other trains are the cause."""
        place = self.name
        if self.counted_at:
            place += f" (counted at {self.counted_at})"
        cap = _SUMS_IN_WORDS.get(self.scope, f"the {self.scope} cap")
        if all(self.sizes[time // HOUR].min() == 0 for time in conflict.times):
            state = "is 0"
        elif conflict.holders:
            state = "is used up"
        else:
            state = "is too low"
        return f"on {place}, {cap} {state} for {conflict.when}"

    def short_time_text(self, obstacle: Obstacle, others: Sequence[Obstacle]) -> str:
        """Name the hour by its first and last minute."""
        return f"from {clock_text(obstacle.time)} to {clock_text(obstacle.time + HOUR - MINUTE)}"

    def short_sentence(self, conflict: Conflict) -> str:
        """Say whose paths are taken, or that there are too few of them in any case."""
        paths = _PATHS_IN_WORDS.get(self.scope, "paths")
        place = f"at {self.counted_at}" if self.counted_at else f"on {self.name}"
        if conflict.holders:
            return f"the {paths} {place} are taken {conflict.when}"
        if all(self.sizes[time // HOUR].min() == 0 for time in conflict.times):
            return f"there are no {paths} {place} {conflict.when}"
        return f"there are too few {paths} {place} {conflict.when}"


class CapRule(ClaimingRule):
    """A cap has three levels of pools, and the capacity of a path decides which of them count it.

    Each type's pool counts its own paths. `total` also counts borrowed paths, and `with_reserve` ad hoc paths too.
    """

    table = "caps"
    model = Cap

    def __init__(self, name: str, cap: Cap, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self.id = name
        self.cap = cap
        self.book = book
        self.edges = frozenset(cap.counted_edges)
        self._counting_points = CountingPoints(cap)

        name_of = scenario.network.name_of
        start, end = name_of(cap.points[0]), name_of(cap.points[-1])
        self.name = f"{start} – {end} (both directions)" if cap.both_directions else f"{start} → {end}"
        counted_at = name_of(cap.counted_at) if cap.counted_at else ""

        def pool(scope: str, per_hour: list[int], counts: set[Capacity], implied_without: Capacity | None) -> Pool:
            return CapPool(
                id=name,
                rule=cap,
                name=self.name,
                assumed=cap.assumed,
                section=cap.section,
                sizes=sizes_on(horizon, book, per_hour),
                scope=scope,
                capacities=frozenset(counts),
                implied_without=implied_without,
                counted_at=counted_at,
            )

        own, borrowed, adhoc = Capacity.OWN, Capacity.BORROWED, Capacity.ADHOC
        total = np.sum([cap.of(traffic) for traffic in TrafficType], axis=0)
        self.by_type = {traffic: pool(traffic, list(cap.of(traffic)), {own}, None) for traffic in TrafficType}
        self.total = pool(ALL_TYPES, total, {own, borrowed}, implied_without=borrowed)
        self.with_reserve = pool(WITH_RESERVE, total + cap.GelV, {own, borrowed, adhoc}, implied_without=adhoc)

    def passages(self, run: Run) -> list[Passage]:
        """Return where and when the cap counts a train."""
        return self._counting_points.passages(run)

    def claim(self, train: Train) -> None:
        """Count each passage in the pool of the train's type and in both sums."""
        for _, time in self._counting_points.passages(train.request.run):
            days = train.days
            for pool in (self.by_type[train.request.type], self.total, self.with_reserve):
                train.counts.append(Count(pool, time, time + 1, days))
