"""The placer finds where one more train fits, and changes nothing."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from allocator.domain.request import Request
from allocator.domain.vocabulary import Capacity
from allocator.procedure.eligibility import Window, capacities_of
from allocator.procedure.lineup import Lineup
from allocator.procedure.links import other_end
from allocator.rules.breaches import breaches
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant, Ledger
from allocator.rules.shifts import Shifts


class Fit(NamedTuple):
    """This train would fit on this path."""

    train: Train
    path: Grant


@dataclass(frozen=True, eq=False)
class Placer:
    """A placer reads the ledger as it stands at each question, and keeps the lineup's links where it can."""

    lineup: Lineup
    ledger: Ledger

    def capacities(self, train: Train) -> list[Capacity]:
        """Lists the capacities that the train may use, in the order in which they are tried."""
        return capacities_of(train, self.lineup.scenario)

    def variant(self, request: Request) -> Train | None:
        """Makes a train of a changed request, or returns None if the change makes it implausible."""
        if breaches(request, self.lineup.scenario):
            return None
        return self.lineup.limits.train(request)

    def fit(
        self, train: Train, capacities: Iterable[Capacity] | None = None, window: Window | None = None
    ) -> Grant | None:
        """Finds the nearest free shift on the first capacity that has one.

        Unless told otherwise, it tries all capacities and shifts that the train may use.
        """
        if capacities is None:
            capacities = self.capacities(train)
        for capacity in capacities:
            free = self.ledger.free(train, capacity, window)
            if free:
                return Grant(capacity, self.keeping_links(train, free).nearest())
        return None

    def keeping_links(self, train: Train, free: Shifts, kept_at: int | None = None) -> Shifts:
        """Narrows free shifts, link by link, to those that keep the link. It skips a link that none of them keeps.

        With `kept_at` it also skips the links that are broken at that shift.
        """
        name = train.request.id
        for link in self.lineup.links.of(name):
            other = self.ledger.by_id.get(other_end(link, name))
            if other is None:
                continue
            other_shift = self.ledger.paths[other].shift
            if link.arriving == name:
                latest = other_shift - link.least_lag
                keeping = free.within(free.first, latest)
                matters = kept_at is None or kept_at <= latest
            else:
                earliest = other_shift + link.least_lag
                keeping = free.within(earliest, free.bounds[1])
                matters = kept_at is None or kept_at >= earliest
            if matters and keeping:
                free = keeping
        return free
