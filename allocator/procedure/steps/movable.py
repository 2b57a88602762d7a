"""In the second phase, paths that are already given may move to make room for a later request."""

from collections.abc import Iterator

from allocator.domain.vocabulary import Capacity
from allocator.procedure.eligibility import movable_window
from allocator.procedure.links import Links
from allocator.procedure.placer import Placer
from allocator.procedure.steps.contacts import Contacts
from allocator.rules.claims import Obstacle, Train
from allocator.rules.ledger import Grant, Ledger
from allocator.rules.shifts import Shifts
from allocator.rules.translation.problem import Candidate


class MovablePaths:
    """This is the set of the ledger's paths that may still move."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._trains: dict[Train, None] = {}  # a set that keeps its order
        self._contacts = Contacts()

    def __bool__(self) -> bool:
        return bool(self._trains)

    def add(self, train: Train) -> None:
        """Lets a train's path move from now on."""
        if train not in self._trains:
            self._trains[train] = None
            self._contacts.add(train)

    def could_make_room(self, train: Train, capacity: Capacity) -> bool:
        """Tells whether the train would fit if every movable path were gone."""
        window = movable_window(train)
        firm = filter(self._stays, self._ledger.obstacles(train, capacity, *window))
        return bool(Shifts.between(*window).without(firm))

    def _stays(self, obstacle: Obstacle) -> bool:
        """Tells whether the obstacle has a date on which no movable path is part of it."""
        dates = obstacle.dates
        if self._trains:
            for holder, held_dates in self._ledger.holders(obstacle).items():
                if holder in self._trains:
                    dates &= ~held_dates
        return bool(dates)

    def around(self, trains: list[Train], links: Links, enough: int) -> list[Train]:
        """Searches breadth first for the movable paths around these trains, until it has more than `enough`."""
        reached = list(trains)
        seen = set(trains)
        for train in reached:
            if len(reached) - len(trains) > enough:
                break
            for neighbour in self._neighbours(train, links):
                if neighbour not in seen:
                    seen.add(neighbour)
                    reached.append(neighbour)
        return reached[len(trains) :]

    def _neighbours(self, train: Train, links: Links) -> Iterator[Train]:
        yield from self._contacts.of(train)
        for link in links.of(train.request.id):
            for name in (link.arriving, link.departing):
                linked = self._ledger.by_id.get(name)
                if linked is not None and linked in self._trains:
                    yield linked

    def move_back(self, placer: Placer) -> bool:
        """Moves each path as near to its wished time as it fits without breaking a link. It tells whether any moved."""
        any_moved = False
        for train in self._trains:
            path = self._ledger.remove(train)
            wish = _wished_shift(train)
            free = self._ledger.free(train, path.capacity, movable_window(train))
            nearest = placer.keeping_links(train, free, kept_at=path.shift).nearest(wish)
            if abs(nearest - wish) < abs(path.shift - wish):
                path = Grant(path.capacity, nearest)
                any_moved = True
            self._ledger.add(train, path)
        return any_moved


def consenting_contracts(ledger: Ledger) -> list[Train]:
    """Lists the contracts whose holders have agreed to a move, in an order that no renaming changes."""
    consenting = []
    for train in ledger.paths:
        first, last = movable_window(train)
        if train.request.earlier_offer and first != last:
            consenting.append(train)
    return sorted(consenting, key=lambda train: train.request.content())


def moving_candidate(train: Train, path: Grant) -> Candidate:
    """Makes a candidate of a path that may move but must stay. Any move of a contract is beyond its standard."""
    standard = 0 if train.request.earlier_offer else train.terms.standard_min
    window = movable_window(train)
    return Candidate((train,), path.capacity, window, required=True, target=_wished_shift(train), standard=standard)


def _wished_shift(train: Train) -> int:
    contract = train.request.earlier_offer
    if contract is None or contract.shift is None:
        return 0
    return contract.shift
