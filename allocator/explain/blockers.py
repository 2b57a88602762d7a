"""A blocker is a path that alone keeps a request out at some shift, and that has room to move.

Sets of shifts are plain integers here, with the bits of the request's window, since each path in the way needs one.
"""

from collections.abc import Callable
from typing import NamedTuple

from allocator.domain.vocabulary import Capacity
from allocator.procedure.eligibility import Window, permitted_window
from allocator.rules.claims import Limit, Train
from allocator.rules.ledger import Ledger
from allocator.rules.shifts import Shifts

_Cell = tuple[Limit, int]
"""A cell is known by its pool and the time of day at which it begins."""


class Blocker(NamedTuple):
    """Once this train's path is gone, the request fits, and this is then its nearest shift."""

    train: Train
    shift: int


class _FullCells:
    """These are the closures and full cells in a train's window, with the paths whose leaving would open them."""

    def __init__(self, train: Train, capacity: Capacity, window: Shifts, ledger: Ledger) -> None:
        self._window = window
        self.filled_by: dict[Train, set[_Cell]] = {}
        """For each path, these are the cells in which it is there on every full date."""
        self._openers: dict[int, set[Train]] = {}
        """For each range of barred shifts, these are the paths that fill all cells that bar this very range."""
        for obstacle in ledger.closed_or_full(train, capacity, *window.bounds):
            fillers = [other for other, dates in ledger.holders(obstacle).items() if dates == obstacle.dates]
            for other in fillers:
                self.filled_by.setdefault(other, set()).add((obstacle.limit, obstacle.time))
            shifts = window.bits_for(obstacle.first, obstacle.last)
            if shifts in self._openers:
                self._openers[shifts].intersection_update(fillers)
            else:
                self._openers[shifts] = set(fillers)

    def openers(self) -> list[Train]:
        """Lists the paths whose leaving would open a range of shifts."""
        openers = set().union(*self._openers.values())
        return [other for other in self.filled_by if other in openers]

    def open_without(self, other: Train | None) -> int:
        """Returns the shifts that no closure or full cell bars once this path, if any, is gone."""
        shifts = self._window.bits
        for barred, openers in self._openers.items():
            if other not in openers:
                shifts &= ~barred
        return shifts


class Blockers:
    """This object finds blockers in a scratch ledger, which must hold the same paths at each question.

    `window` says how far a path may be asked to move.
    """

    def __init__(self, scratch: Ledger, window: Callable[[Train], Window]) -> None:
        self._scratch = scratch
        self._window = window
        self._leavable: dict[Train, set[_Cell] | None] = {}

    def of(self, train: Train, capacity: Capacity) -> list[Blocker]:
        """Lists the train's blockers on a capacity, first those that let it run nearest to its requested time."""
        window = Shifts.between(*permitted_window(train))
        full = _FullCells(train, capacity, window, self._scratch)
        open_anyway = full.open_without(None)
        open_without = {other: full.open_without(other) for other in full.openers() if self._can_leave(other, full)}

        possibly_open = open_anyway
        for shifts in open_without.values():
            possibly_open |= shifts
        too_close = self._too_close(train, Shifts(window.first, possibly_open))
        for other, shifts in too_close.items():
            if shifts & open_anyway and other not in open_without and self._can_leave(other, full):
                open_without[other] = open_anyway

        close_to_any, close_to_several = _in_any_and_in_several(list(too_close.values()))
        blockers = []
        for other, shifts in open_without.items():
            close_to_it_alone = too_close.get(other, 0) & ~close_to_several
            free = shifts & (~close_to_any | close_to_it_alone)
            if free:
                blockers.append(Blocker(other, Shifts(window.first, free).nearest()))
        return sorted(blockers, key=lambda blocker: (abs(blocker.shift), blocker.train.request.content()))

    def _too_close(self, train: Train, among: Shifts) -> dict[Train, int]:
        """Returns for each path the shifts that its spans bar."""
        if not among:
            return {}
        barred: dict[Train, int] = {}
        for obstacle in self._scratch.too_close(train, *among.bounds):
            for holder in self._scratch.holders(obstacle):
                barred[holder] = barred.get(holder, 0) | among.bits_for(obstacle.first, obstacle.last)
        return barred

    def _can_leave(self, other: Train, full: _FullCells) -> bool:
        """Tells whether a path has room to move, and if it fills any of these cells, room outside one of them."""
        if other not in self._leavable:
            self._leavable[other] = self._cells_it_could_leave(other)
        leavable = self._leavable[other]
        if leavable is None:
            return False
        return other not in full.filled_by or not leavable.isdisjoint(full.filled_by[other])

    def _cells_it_could_leave(self, other: Train) -> set[_Cell] | None:
        """Returns None if the path has no room at all."""
        window = self._window(other)
        with self._scratch.without(other) as held:
            room = self._scratch.free(other, held.capacity, window)
        if not room:
            return None
        cells: set[_Cell] = set()
        for use in other.uses(*window):
            is_there_now = use.first <= held.shift <= use.last
            if is_there_now and room.within(use.first, use.last) != room:
                cells.add((use.pool, use.cell * use.pool.cell_s))
        return cells


def _in_any_and_in_several(sets: list[int]) -> tuple[int, int]:
    """Returns the bits that at least one of the sets has, and those that at least two have."""
    in_any = 0
    in_several = 0
    for bits in sets:
        in_several |= in_any & bits
        in_any |= bits
    return in_any, in_several
