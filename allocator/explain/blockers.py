"""The paths that alone keep a request out, and that have room to move."""

from collections.abc import Callable, Mapping
from functools import reduce
from operator import or_

from allocator.domain.vocabulary import Capacity
from allocator.rules.claims import Limit, Train
from allocator.rules.ledger import Ledger
from allocator.rules.shifts import Shifts

_Cell = tuple[Limit, int]
"""A pool and the time of day at which one of its cells begins."""


class Blockers:
    """For a ledger that is the same at each question. `window` says how far a path may be asked to move."""

    def __init__(self, ledger: Ledger, window: Callable[[Train], tuple[int, int]]) -> None:
        self._ledger, self._window = ledger, window
        self._exits: dict[Train, set[_Cell] | None] = {}

    def of(self, train: Train, capacity: Capacity) -> list[tuple[Train, int]]:
        """Each with the request's nearest shift once it is gone, nearest first."""
        window = Shifts.between(train.terms.earliest, train.terms.latest)
        cells: dict[Train, set[_Cell]] = {}
        clearing: dict[int, set[Train]] = {}  # for some shifts, those who hold every full date of each cell there
        for obstacle in self._ledger.closed_or_full(train, capacity, *window.bounds):
            holders = [other for other, dates in self._ledger.holders(obstacle).items() if dates == obstacle.dates]
            shifts = window.bits_for(obstacle.first, obstacle.last)
            clearing[shifts] = clearing[shifts].intersection(holders) if shifts in clearing else set(holders)
            for other in holders:
                cells.setdefault(other, set()).add((obstacle.limit, obstacle.time))

        def open_without(other: Train | None) -> int:
            return window.bits & ~reduce(or_, (bits for bits, alone in clearing.items() if other not in alone), 0)

        clearers, open_anyway = set().union(*clearing.values()), open_without(None)
        opened = {other: open_without(other) for other in cells if other in clearers and self._can_leave(other, cells)}
        barred = self._too_close(train, Shifts(window.first, reduce(or_, opened.values(), open_anyway)))
        for other, bits in barred.items():
            if bits & open_anyway and other not in opened and self._can_leave(other, cells):
                opened[other] = open_anyway
        once = twice = 0
        for bits in barred.values():
            once, twice = once | bits, twice | once & bits
        left = {other: bits & ~twice & (~once | barred.get(other, 0)) for other, bits in opened.items()}
        found = [(other, Shifts(window.first, bits).nearest()) for other, bits in left.items() if bits]
        return sorted(found, key=lambda option: (abs(option[1]), option[0].request.content()))

    def _too_close(self, train: Train, among: Shifts) -> dict[Train, int]:
        """The shifts that each path's spans bar."""
        barred: dict[Train, int] = {}
        for obstacle in self._ledger.too_close(train, *among.bounds) if among else ():
            for holder in self._ledger.holders(obstacle):
                barred[holder] = barred.get(holder, 0) | among.bits_for(obstacle.first, obstacle.last)
        return barred

    def _can_leave(self, other: Train, cells: Mapping[Train, set[_Cell]]) -> bool:
        """Whether it has room, and outside one of its `cells` if it has any."""
        if other not in self._exits:
            self._exits[other] = self._exits_of(other)
        exits = self._exits[other]
        return exits is not None and (other not in cells or not exits.isdisjoint(cells[other]))

    def _exits_of(self, other: Train) -> set[_Cell] | None:
        """The cells that it could move out of. None if it has no room at all."""
        window = self._window(other)
        with self._ledger.without(other) as held:
            room = self._ledger.free(other, held.capacity, window)
        if not room:
            return None
        here = (use for use in other.uses(*window) if use.first <= held.shift <= use.last)
        return {(use.pool, use.cell * use.pool.cell_s) for use in here if room.within(use.first, use.last) != room}
