"""A train gives way on its agreed alternative before rank, fee or bids decide against another (TÜLS 3.1 (2))."""

from collections.abc import Container, Iterable

from allocator.domain.vocabulary import Capacity
from allocator.procedure.eligibility import Window, permitted_window, standard_window
from allocator.procedure.lineup import AgreedChange, Lineup
from allocator.procedure.order import identical_sets, in_order
from allocator.procedure.placer import Placer
from allocator.procedure.steps.agreed import Changed, FittingChange, on_alternative
from allocator.rules.claims import Train
from allocator.rules.ledger import Ledger


def give_way(
    trains: list[Train], tried: Container[str], tied: Container[str], lineup: Lineup, ledger: Ledger
) -> Changed:
    """Puts trains on their alternatives where that ends a tie, or spares another a loss or its extended tolerance.

    `trains` are those of the own-type round, in order. After a change the round must run again.
    """
    willing = [train for train in trains if train.request.alternative and train.request.id not in tried]
    if not willing:
        return Changed(lineup, [])
    search = _GivingWay(willing, lineup, ledger)
    for train in trains:
        if train.request.id in tied and train not in ledger.paths:
            search.leave_tie(train)
        search.make_room_for(train)
    for change in search.changes.values():
        lineup = lineup.with_change(AgreedChange(change.kind, change.train))
    return Changed(lineup, [change.train for change in search.changes.values()])


class _GivingWay:
    """This search changes identical trains all together or not at all, since no name may decide among them."""

    def __init__(self, willing: list[Train], lineup: Lineup, ledger: Ledger) -> None:
        self._ledger = ledger
        self._placer = Placer(lineup, ledger)
        self._identical = {train: identical for identical in identical_sets(willing) for train in identical}
        self.changes: dict[Train, FittingChange] = {}

    def leave_tie(self, train: Train) -> None:
        """Puts a tied train that has no path on its own alternative, if that fits."""
        if train in self._identical and train not in self.changes:
            before = dict(self._ledger.paths)
            if not self._reroute([train]):
                self._ledger.reset(before)

    def make_room_for(self, train: Train) -> None:
        """Reroutes the paths in a train's way if it then fits, and fits better than it does."""
        if train in self.changes:
            return
        path = self._ledger.paths.get(train)
        if path and abs(path.shift) <= train.terms.standard_min:
            return
        if not self._make_room_within(train, standard_window(train)) and path is None:
            self._make_room_within(train, permitted_window(train))

    def _make_room_within(self, train: Train, window: Window) -> bool:
        ledger = self._ledger
        in_the_way = self._able_to_give_way(train, window)
        if not in_the_way:
            return False
        before = dict(ledger.paths)
        for other in (train, *in_the_way):
            if other in ledger.paths:
                ledger.remove(other)
        if path := self._placer.fit(train, [Capacity.OWN], window):
            ledger.add(train, path)
            displaced = []
            for other in in_the_way:  # the best come first, so they are the ones that stay
                if kept := self._placer.fit(other, [Capacity.OWN], (before[other].shift, before[other].shift)):
                    ledger.add(other, kept)
                else:
                    displaced.append(other)
            if displaced and self._reroute(displaced):
                return True
        ledger.reset(before)
        return False

    def _able_to_give_way(self, train: Train, window: Window) -> list[Train]:
        """Lists, in order, the paths in a train's way whose alternative fits."""
        obstacles = self._ledger.obstacles(train, Capacity.OWN, *window)
        holders = {holder for obstacle in obstacles for holder in self._ledger.holders(obstacle)}
        able = []
        for holder in in_order(holders & self._identical.keys() - {train}):
            with self._ledger.without(holder):
                if self._alternative_of(holder):
                    able.append(holder)
        return able

    def _reroute(self, trains: Iterable[Train]) -> bool:
        """Enters the alternatives of the trains and of those identical to them. On failure the ledger needs a reset."""
        movers = list(dict.fromkeys(twin for train in trains for twin in self._identical[train]))
        for train in movers:
            if train in self._ledger.paths:
                self._ledger.remove(train)
        changes = {}
        for train in movers:
            change = self._alternative_of(train)
            if change is None:
                return False
            self._ledger.add(change.train, change.path)
            changes[train] = change
        self.changes |= changes
        return True

    def _alternative_of(self, train: Train) -> FittingChange | None:
        return on_alternative(self._placer, train, [Capacity.OWN], within_standard=True)
