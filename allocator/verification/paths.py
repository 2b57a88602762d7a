"""An offer together with the train that it is about."""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from allocator.domain.applied import as_offered
from allocator.domain.clock import DAY, HOUR, MINUTE
from allocator.domain.offer import Offer
from allocator.domain.request import Request
from allocator.domain.scenario import Scenario
from allocator.domain.terms import Terms, terms_of
from allocator.domain.vocabulary import Applied, Capacity, Phase, Status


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
        if offer.lacks("applied") and _shows_alternative(request, offer):
            offer = replace(offer, applied=Applied.ALTERNATIVE)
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

    @property
    def is_partial(self) -> bool:
        return self.offer.applied in (Applied.SOME_DAYS, Applied.SHORTENED)

    @property
    def has_lost(self) -> bool:
        """Whether it competed in this run and holds no path."""
        competed = self.offer.status in (Status.REJECTED, Status.AUCTION) and not self.request.notice.cancelled
        return competed and not self.offer.holds_path and not self.is_settled

    @property
    def receipt(self) -> datetime:
        """The same for all in the first phase. Without one, a request comes last."""
        return datetime.min if self.terms.phase is Phase.FIRST else self.request.received or datetime.max

    def is_tied_with(self, other: "Path") -> bool:
        return self.offer.status is other.offer.status is Status.AUCTION and self.offer.tie == other.offer.tie

    def has_applicant_of(self, other: "Path") -> bool:
        """Blank applicants count as different ones."""
        return self is other or "" != self.request.applicant == other.request.applicant

    def is_near(self, other: "Path") -> bool:
        """Whether the two have a point in common, and some shifts bring their runs within an hour of each other."""
        if self.train.run.way.point_set.isdisjoint(other.train.run.way.point_set):
            return False
        (start, end), (other_start, other_end) = self._reach(), other._reach()
        offsets = range(-((other_end + HOUR - start) // DAY), (end + HOUR - other_start) // DAY + 1)
        return any(self.train.days.moved(offset) & other.train.days for offset in offsets)

    def _reach(self) -> tuple[int, int]:
        start, end = self.train.run.span
        earliest, latest = min(self.terms.earliest, self.shift), max(self.terms.latest, self.shift)
        return start + earliest * MINUTE, end + latest * MINUTE

    def capacities(self) -> list[Capacity]:
        """What its phase lets it use."""
        if self.terms.phase is Phase.ADHOC:
            books = [book for book in self.scenario.rulebooks if book.covers(self.train)]
            extra = any(rule.trains.include(self.train) for book in books for rule in book.extra_paths.values())
            return [Capacity.ADHOC, Capacity.EXTRA] if extra else [Capacity.ADHOC]
        borrows = self.scenario.settings.borrowing and not self.terms.demoted
        return [Capacity.OWN, Capacity.BORROWED] if borrows else [Capacity.OWN]


def _shows_alternative(request: Request, offer: Offer) -> bool:
    if request.alternative is None or request.settled or offer.shift is None:
        return False
    return request.route.shifted(offer.shift)[0] != offer.route == request.alternative.route.shifted(offer.shift)[0]
