"""This module asks whether paths could move within their tolerances to make room for one more.

The search is a depth-first ejection chain with a fixed number of steps. Any room found exists, but it may miss some.
"""

from collections.abc import Callable

from allocator.domain.vocabulary import Capacity
from allocator.procedure.eligibility import permitted_window
from allocator.rules.claims import Obstacle, Train
from allocator.rules.ledger import Grant, Ledger
from allocator.rules.shifts import Shifts

_MOST_EJECTIONS = 8
_MOST_MOVED = 4

_Waiting = list[tuple[Train, Capacity]]


class RoomSearch:
    """A search serves one question, and leaves the same paths in the ledger as it found there."""

    def __init__(self, ledger: Ledger, may_move: Callable[[Train], bool]) -> None:
        self._ledger = ledger
        self._may_move = may_move
        self._ejections_left = _MOST_EJECTIONS

    def finds_room(self, train: Train, capacity: Capacity) -> bool:
        """Tells whether the train fits once some paths have moved, none of which loses its path."""
        return self._place([(train, capacity)], frozenset())

    def _place(self, waiting: _Waiting, moved: frozenset[Train]) -> bool:
        if not waiting:
            return True
        train, capacity = waiting[0]
        if free := self._ledger.free(train, capacity):
            shifts = dict.fromkeys((free.nearest(), *free.bounds))
            return any(self._place_at(shift, waiting, moved) for shift in shifts)
        if len(moved) == _MOST_MOVED or not self._ejections_left:
            return False
        for other in self._in_the_way(train, capacity, moved):
            if not self._ejections_left:
                break
            self._ejections_left -= 1
            with self._ledger.without(other) as path:
                if self._place([*waiting, (other, path.capacity)], moved | {other}):
                    return True
        return False

    def _place_at(self, shift: int, waiting: _Waiting, moved: frozenset[Train]) -> bool:
        (train, capacity), *others = waiting
        if not others:
            return True
        self._ledger.add(train, Grant(capacity, shift))
        found = self._place(others, moved)
        self._ledger.remove(train)
        return found

    def _in_the_way(self, train: Train, capacity: Capacity, moved: frozenset[Train]) -> list[Train]:
        """Lists the movable paths behind the obstacles at shifts that nothing firm bars, the nearest first."""
        window = permitted_window(train)
        obstacles = self._ledger.obstacles(train, capacity, *window)
        movers = [self._movers(obstacle, moved) for obstacle in obstacles]
        firm = [obstacle for obstacle, trains in zip(obstacles, movers, strict=True) if not trains]
        hopeful = Shifts.between(*window).without(firm)
        if not hopeful:
            return []
        distances: dict[Train, int] = {}
        for obstacle, trains in zip(obstacles, movers, strict=True):
            if barred := hopeful.within(obstacle.first, obstacle.last):
                for other in trains:
                    distances.setdefault(other, abs(barred.nearest()))
        return sorted(distances, key=lambda other: (distances[other], other.request.fee_cents))

    def _movers(self, obstacle: Obstacle, moved: frozenset[Train]) -> list[Train]:
        """Lists the movable paths behind an obstacle, or none if it has a date on which none of them runs."""
        movers = []
        firm_dates = obstacle.dates
        for other, dates in self._ledger.holders(obstacle).items():
            if other not in moved and self._may_move(other):
                movers.append(other)
                firm_dates &= ~dates
        return [] if firm_dates else movers
