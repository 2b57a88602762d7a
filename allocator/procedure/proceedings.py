"""The state of one run, which the phases build up and the offers are read from."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from allocator.domain.allocation import Group
from allocator.domain.links import Link, links_among
from allocator.domain.request import Request
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Applied, Capacity, Phase, Status
from allocator.procedure.auction import Bidding
from allocator.rules.breaches import breaches
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant, Ledger
from allocator.rules.limits import Limits
from allocator.rules.shifts import Shifts


def receipt(train: Train) -> datetime:
    """The same for all in the first phase, where it decides nothing. Without one, a request comes last."""
    return datetime.min if train.terms.phase is Phase.FIRST else train.request.received or datetime.max


def in_order(trains: Iterable[Train]) -> list[Train]:
    """By the cascade, then by content. A name only orders requests that differ in nothing else, and so are tied."""
    return sorted(trains, key=lambda t: (receipt(t), t.terms.rank, t.request.content(), t.request.id))


def is_cancelled(request: Request) -> bool:
    return request.notice.cancelled or (request.settled is not None and request.settled.status is Status.CANCELLED)


class Proceedings:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.limits = scenario, Limits(scenario)
        self.ledger = Ledger(self.limits.horizon)
        self.requested = {request.id: self.limits.train(request) for request in scenario.requests}
        self.trains = dict(self.requested)
        """With the agreed changes that were applied."""
        self.applied: dict[str, Applied] = {}
        self.implausible: dict[str, tuple[str, str]] = {}
        """The rule's id and the reason."""
        self.bidding = Bidding(scenario)
        self.at_stake: set[str] = set()
        self.groups: list[Group] = []
        self.links: dict[str, list[Link]] = {}
        self._relink(request.id for request in scenario.requests if request.turns_into or request.connects_to)

    def _relink(self, names: Iterable[str]) -> None:
        requests = [self.trains[name].request for name in names]
        named = {name for request in requests for name in (request.id, request.turns_into, *request.connects_to)}
        linked = {name: self.trains[name].request for name in sorted(named & self.trains.keys())}
        self.links = {name: [] for name in linked}
        for link in links_among(linked, self.scenario.coordination.connection_min):
            self.links[link.arriving].append(link)
            self.links[link.departing].append(link)

    def is_open(self, train: Train) -> bool:
        """Whether this run decides it."""
        request = train.request
        waits_again = request.settled is not None and request.settled.holds_path and train.terms.lost_path
        return (request.settled is None or waits_again) and not is_cancelled(request)

    def competing(self, phase: Phase) -> Iterator[Train]:
        for name, train in self.trains.items():
            out = name in self.implausible or name in self.bidding.waived
            if train.terms.phase is phase and self.is_open(train) and not out:
                yield train

    def admit_unlimited(self, phase: Phase) -> list[Train]:
        """Gives their paths to those that meet no limit, and returns the others in order."""
        limited = []
        for train in self.competing(phase):
            if not train.meets_no_limit or train.request.id in self.links:
                limited.append(train)
            elif train not in self.ledger.paths:
                shift = min(max(0, train.terms.earliest), train.terms.latest)
                self.ledger.add(train, Grant(self.capacities(train)[0], shift))
        return in_order(limited)

    def capacities(self, train: Train) -> list[Capacity]:
        """That it may use, in the order in which they are tried."""
        if train.terms.phase is Phase.ADHOC:
            extra = any(
                Capacity.ADHOC not in c.pool.capacities and Capacity.EXTRA in c.pool.capacities for c in train.counts
            )
            return [Capacity.EXTRA] * extra + [Capacity.ADHOC]
        return [Capacity.OWN] + [Capacity.BORROWED] * (self.scenario.settings.borrowing and not train.terms.demoted)

    def variant(self, request: Request) -> Train | None:
        """A changed request as a train, if it is plausible."""
        return None if breaches(request, self.scenario) else self.limits.train(request)

    def apply(self, train: Train, change: Applied | None) -> None:
        name = train.request.id
        self.trains[name] = train
        self.applied.pop(name, None)
        if change:
            self.applied[name] = change
        if name in self.links:
            self._relink(list(self.links))

    def keeping_links(self, train: Train, free: Shifts, as_at: int | None = None) -> Shifts:
        """Narrows the shifts to those that keep each link that they can, or that are kept `as_at` this shift."""
        for link in self.links.get(train.request.id, ()):
            arrives = link.arriving == train.request.id
            if other := self.ledger.by_id.get(link.departing if arrives else link.arriving):
                at = self.ledger.paths[other].shift
                first, last = (free.first, at - link.least_lag) if arrives else (at + link.least_lag, free.bounds[1])
                if as_at is None or (as_at <= last if arrives else first <= as_at):
                    free = free.within(first, last) or free
        return free

    def fit(self, train: Train, capacities: Iterable[Capacity], window: tuple[int, int] | None = None) -> Grant | None:
        """The nearest shift on the first of these capacities that has one."""
        for capacity in capacities:
            if free := self.ledger.free(train, capacity, window):
                return Grant(capacity, self.keeping_links(train, free).nearest())
        return None
