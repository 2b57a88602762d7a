"""The paths given out so far, and what they leave for one more."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocator.domain.days import shift_bits
from allocator.domain.vocabulary import Capacity
from allocator.rules.claims import Obstacle, Pool, Train, Use
from allocator.rules.horizon import Horizon, bits_of
from allocator.rules.occupancy import Occupancy
from allocator.rules.shifts import Shifts

_Cell = tuple[Pool, int]
"""A pool, and the number of one of its cells of the day."""


class Grant(NamedTuple):
    """A grant is the path that a train gets: the capacity on which it runs, and its shift in minutes."""

    capacity: Capacity
    shift: int


class Ledger:
    """A ledger holds the paths given out so far. It tells where one more fits, and what is in its way."""

    def __init__(self, horizon: Horizon, paths: Iterable[tuple[Train, Grant]] = ()) -> None:
        self.horizon = horizon
        self.paths: dict[Train, Grant] = {}
        self.by_id: dict[str, Train] = {}
        self.capacities: Counter[Capacity] = Counter()  # how many paths run on each
        self._spare: dict[Pool, NDArray[np.int32]] = {}
        self._holders: dict[_Cell, dict[Train, int]] = {}  # each with its dates
        self._full: dict[_Cell, dict[int, int]] = {}  # a cache: for a weight, the dates with less room than that
        self._occupancy = Occupancy()
        for train, path in paths:
            self.add(train, path)

    def spare(self, pool: Pool) -> NDArray[np.int32]:
        """Return the room that is left in a pool, by cell of the day and then date."""
        if pool not in self._spare:
            self._spare[pool] = pool.sizes.copy()
        return self._spare[pool]

    def add(self, train: Train, path: Grant) -> None:
        """Enter a train's path, without checking that it fits."""
        self.paths[train] = path
        self.by_id[train.request.id] = train
        self.capacities[path.capacity] += 1
        self._occupancy.add(train, train.spans, path.shift)
        uses = _uses_of(train, path)
        self._change_spare(uses, sign=-1)
        for use in uses:
            holders = self._holders.setdefault((use.pool, use.cell), {})
            holders[train] = holders.get(train, 0) | use.dates

    def remove(self, train: Train) -> Grant:
        """Take a train's path out, and return it."""
        path = self.paths.pop(train)
        del self.by_id[train.request.id]
        self.capacities[path.capacity] -= 1
        self._occupancy.remove(train)
        uses = _uses_of(train, path)
        self._change_spare(uses, sign=1)
        for use in uses:
            self._holders[use.pool, use.cell].pop(train, None)
        return path

    def reset(self, paths: Mapping[Train, Grant]) -> None:
        """Make the ledger hold exactly these paths, touching only those that differ."""
        outdated = [train for train, path in self.paths.items() if paths.get(train) != path]
        for train in outdated:
            self.remove(train)
        for train, path in paths.items():
            if train not in self.paths:
                self.add(train, path)

    @contextmanager
    def without(self, train: Train) -> Iterator[Grant]:
        """Take a train's path out for the length of a `with` block. Afterwards it is the last in `paths`."""
        path = self.remove(train)
        try:
            yield path
        finally:
            self.add(train, path)

    def counting(self, capacity: Capacity, beside: Container[Capacity] = ()) -> Callable[[Pool], bool]:
        """Return a test for the pools that count a path on this capacity and could be the first to overflow.

        `beside` has the capacities of the paths that may be added together with it.
        """

        def counts(pool: Pool) -> bool:
            if capacity not in pool.capacities:
                return False
            needed = pool.implied_without
            return needed is None or needed is capacity or needed in beside or self.capacities[needed] > 0

        return counts

    def closed_or_full(self, train: Train, capacity: Capacity, first: int, last: int) -> Iterator[Obstacle]:
        """Yield the obstacles to a train's bars and counts at these shifts."""
        for bar in train.bars:
            yield from bar(first, last)
        for pool, cell, low, high, dates, weight, day in train.uses(first, last, self.counting(capacity)):
            full_for = self._full.setdefault((pool, cell), {})
            if weight not in full_for:
                full_for[weight] = bits_of(self.spare(pool)[cell] < weight)
            if common := dates & full_for[weight]:
                yield Obstacle(low, high, pool, cell * pool.cell_s, common, shift_bits(common, -day))

    def too_close(self, train: Train, first: int, last: int) -> Iterator[Obstacle]:
        """Yield the obstacles to a train's spans at these shifts."""
        return self._occupancy.obstacles(train, train.spans, first, last)

    def obstacles(self, train: Train, capacity: Capacity, first: int, last: int) -> list[Obstacle]:
        """Return all that is in a train's way at these shifts."""
        return [*self.closed_or_full(train, capacity, first, last), *self.too_close(train, first, last)]

    def free(self, train: Train, capacity: Capacity, window: tuple[int, int] | None = None) -> Shifts:
        """Return the shifts at which a train without a path would fit, within `window` or else its tolerance."""
        first, last = window or (train.terms.earliest, train.terms.latest)
        free = Shifts.between(first, last)
        if not free or train.meets_no_limit:
            return free
        free = free.without(self.closed_or_full(train, capacity, first, last))
        if not free:
            return free
        return free.without(self.too_close(train, *free.bounds))

    def holders(self, obstacle: Obstacle) -> dict[Train, int]:
        """Return the trains behind an obstacle, each with those of the obstacle's dates on which it is there."""
        if obstacle.holder:
            return {obstacle.holder: obstacle.dates}
        pool = obstacle.limit
        if not isinstance(pool, Pool):
            return {}
        holders = self._holders.get((pool, obstacle.time // pool.cell_s), {})
        return {train: dates & obstacle.dates for train, dates in holders.items() if dates & obstacle.dates}

    def _change_spare(self, uses: list[Use], sign: int) -> None:
        if not uses:
            return
        for use, on_date in zip(uses, self.horizon.flags(use.dates for use in uses), strict=True):
            self.spare(use.pool)[use.cell] += on_date * np.int32(sign * use.weight)
            self._full.pop((use.pool, use.cell), None)


def _uses_of(train: Train, path: Grant) -> list[Use]:
    if not train.counts:
        return []
    return list(train.uses(path.shift, path.shift, lambda pool: path.capacity in pool.capacities))
