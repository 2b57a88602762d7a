"""An offer together with the train that it is about."""

from dataclasses import dataclass
from functools import cached_property

from allocator.domain.applied import as_offered
from allocator.domain.offer import Offer
from allocator.domain.request import Request
from allocator.domain.scenario import Scenario
from allocator.domain.terms import Terms, terms_of
from allocator.domain.vocabulary import Capacity, Phase


@dataclass(eq=False)
class Path:
    """The path that a request holds or, if it holds none, asked for."""

    scenario: Scenario
    request: Request
    offer: Offer
    train: Request  # with the agreed change, before the shift

    @staticmethod
    def of(scenario: Scenario, offer: Offer) -> "Path":
        """Where an offer's change gives no train, the request stands in for it and `change_faults` says so."""
        request = scenario.by_id[offer.id]
        try:
            train = as_offered(request, offer, scenario.network)
        except ValueError:
            train = request
        return Path(scenario, request, offer, train if train.days else request)

    @property
    def id(self) -> str:
        return self.offer.id

    @property
    def shift(self) -> int:
        return self.offer.shift or 0

    @cached_property
    def terms(self) -> Terms:
        return terms_of(self.train, self.scenario)

    @property
    def is_settled(self) -> bool:
        """Whether an earlier run's answer stands. A train that came too late for its path is answered anew."""
        settled = self.request.settled
        if settled is None or not self.terms.lost_path:
            return settled is not None
        return not settled.holds_path and not self.offer.holds_path

    @property
    def is_contract(self) -> bool:
        return self.is_settled and self.offer.holds_path

    def capacities(self) -> list[Capacity]:
        """What its phase lets it use."""
        if self.terms.phase is Phase.ADHOC:
            books = [book for book in self.scenario.rulebooks if book.covers(self.train)]
            extra = any(rule.trains.include(self.train) for book in books for rule in book.extra_paths.values())
            return [Capacity.ADHOC, Capacity.EXTRA] if extra else [Capacity.ADHOC]
        borrows = self.scenario.settings.borrowing and not self.terms.demoted
        return [Capacity.OWN, Capacity.BORROWED] if borrows else [Capacity.OWN]
