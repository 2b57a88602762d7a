"""The paths given out so far, and what they leave for one more."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.domain.days import shift_bits
from allocator.domain.vocabulary import Capacity
from allocator.rules.claims import Horizon, Obstacle, Pool, Train, Use, bits_of
from allocator.rules.occupancy import Occupancy
from allocator.rules.shifts import Shifts


class Grant(NamedTuple):
    capacity: Capacity
    shift: int


class Ledger:
    def __init__(self, horizon: Horizon, paths: Iterable[tuple[Train, Grant]] = ()) -> None:
        self.horizon = horizon
        self.paths: dict[Train, Grant] = {}
        self.by_id: dict[str, Train] = {}
        self.capacities: Counter[Capacity] = Counter()
        self._spare: dict[Pool, NDArray[np.int32]] = {}
        self._holders: dict[tuple[Pool, int], dict[Train, int]] = {}
        self._full: dict[tuple[Pool, int], dict[int, int]] = {}
        self._occupancy = Occupancy()
        for train, path in paths:
            self.add(train, path)

    def spare(self, pool: Pool) -> NDArray[np.int32]:
        if pool not in self._spare:
            self._spare[pool] = pool.sizes.copy()
        return self._spare[pool]

    def add(self, train: Train, path: Grant) -> None:
        self.paths[train], self.by_id[train.request.id] = path, train
        self._occupancy.add(train, train.spans, path.shift)
        for use in self._take(train, path, 1):
            holders = self._holders.setdefault(use[:2], {})
            holders[train] = holders.get(train, 0) | use.dates

    def remove(self, train: Train) -> Grant:
        path = self.paths.pop(train)
        del self.by_id[train.request.id]
        self._occupancy.remove(train)
        for use in self._take(train, path, -1):
            self._holders[use[:2]].pop(train, None)
        return path

    def reset(self, paths: Mapping[Train, Grant]) -> None:
        for train in [train for train, path in self.paths.items() if paths.get(train) != path]:
            self.remove(train)
        for train, path in paths.items():
            if train not in self.paths:
                self.add(train, path)

    @contextmanager
    def without(self, train: Train) -> Iterator[Grant]:
        path = self.remove(train)
        yield path
        self.add(train, path)

    def _take(self, train: Train, path: Grant, sign: int) -> list[Use]:
        self.capacities[path.capacity] += sign
        if not train.counts:
            return []
        uses = list(train.uses(path.shift, path.shift, lambda pool: path.capacity in pool.capacities))
        for use, dates in zip(uses, self.horizon.flags(use.dates for use in uses), strict=True):
            self.spare(use.pool)[use.cell] -= dates * np.int32(sign * use.weight)
            self._full.pop(use[:2], None)
        return uses

    def counting(self, capacity: Capacity, beside: Container[Capacity] = ()) -> Callable[[Pool], bool]:
        """Tells the pools that count a path and could be the first to overflow, also `beside` these capacities."""

        def counts(pool: Pool) -> bool:
            only = pool.implied_without
            matters = only is None or only is capacity or only in beside or self.capacities[only] > 0
            return matters and capacity in pool.capacities

        return counts

    def closed_or_full(self, train: Train, capacity: Capacity, first: int, last: int) -> Iterator[Obstacle]:
        for bar in train.bars:
            yield from bar(first, last)
        for pool, cell, low, high, dates, weight, day in train.uses(first, last, self.counting(capacity)):
            full = self._full.setdefault((pool, cell), {})
            if weight not in full:
                full[weight] = bits_of(self.spare(pool)[cell] < weight)
            if common := dates & full[weight]:
                yield Obstacle(low, high, pool, cell * pool.cell_s, common, shift_bits(common, -day))

    def too_close(self, train: Train, first: int, last: int) -> Iterator[Obstacle]:
        return self._occupancy.obstacles(train, train.spans, first, last)

    def obstacles(self, train: Train, capacity: Capacity, first: int, last: int) -> list[Obstacle]:
        return [*self.closed_or_full(train, capacity, first, last), *self.too_close(train, first, last)]

    def free(self, train: Train, capacity: Capacity, window: tuple[int, int] | None = None) -> Shifts:
        """Where a train that holds no path would fit, within its tolerance unless other shifts are given."""
        first, last = window or (train.terms.earliest, train.terms.latest)
        free = Shifts.between(first, last)
        if free and not train.meets_no_limit:
            free = free.without(self.closed_or_full(train, capacity, first, last))
            if free:
                free = free.without(self.too_close(train, *free.bounds))
        return free

    def holders(self, obstacle: Obstacle) -> dict[Train, int]:
        """The paths behind an obstacle, each with the obstacle's dates on which it is there."""
        if isinstance(obstacle.limit, Pool):
            holders = self._holders.get((obstacle.limit, obstacle.time // obstacle.limit.cell_s), {})
            return {train: dates & obstacle.dates for train, dates in holders.items() if dates & obstacle.dates}
        return {obstacle.holder: obstacle.dates} if obstacle.holder else {}
