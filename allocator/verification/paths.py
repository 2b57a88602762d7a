"""Every check works on an offer together with its request and the train that it is about."""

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

LOSING_STATUSES = (Status.REJECTED, Status.AUCTION)
"""A request that competed and holds no path has one of these statuses."""


@dataclass(eq=False)
class CheckedPath:
    """A checked path is the one that a request holds or, if it holds none, the one that it asked for."""

    scenario: Scenario
    request: Request
    offer: Offer
    train: Request  # with the agreed change, before the shift

    @staticmethod
    def of(scenario: Scenario, offer: Offer) -> "CheckedPath":
        """Join an offer to its request.

        Where the offer's change gives no train, the request stands in for it, and `change_faults` reports that.
        """
        request = scenario.by_id[offer.id]
        if offer.lacks("applied") and _shows_alternative(request, offer):
            offer = replace(offer, applied=Applied.ALTERNATIVE)
        try:
            train = as_offered(request, offer, scenario.network)
        except ValueError:
            train = request
        if not train.days:
            train = request
        return CheckedPath(scenario, request, offer, train)

    @property
    def id(self) -> str:
        """The id is that of the request and its offer."""
        return self.offer.id

    @property
    def shift(self) -> int:
        """The shift is in minutes, and 0 for a request without a path."""
        return self.offer.shift or 0

    @cached_property
    def terms(self) -> Terms:
        """The terms are the phase, tolerance and rank of the train as it is offered."""
        return terms_of(self.train, self.scenario)

    @property
    def is_settled(self) -> bool:
        """Tell whether an earlier run's answer stands. A train that came too late for its path is answered anew."""
        settled = self.request.earlier_offer
        if settled is None:
            return False
        if self.terms.lost_path:
            return not settled.holds_path and not self.offer.holds_path
        return True

    @property
    def is_contract(self) -> bool:
        """Tell whether the request holds a path from an earlier run."""
        return self.is_settled and self.offer.holds_path

    @property
    def is_partial(self) -> bool:
        """Tell whether the offer covers only some of the days or a part of the route."""
        return self.offer.applied in (Applied.SOME_DAYS, Applied.SHORTENED)

    @property
    def has_lost(self) -> bool:
        """Tell whether the request competed in this run and holds no path."""
        competed = self.offer.status in LOSING_STATUSES and not self.request.notice.cancelled
        return competed and not self.offer.holds_path and not self.is_settled

    @property
    def receipt(self) -> datetime:
        """The time of receipt is the same for all in the first phase. A later request without one comes last."""
        if self.terms.phase is Phase.FIRST:
            return datetime.min
        return self.request.received or datetime.max

    def is_tied_with(self, other: "CheckedPath") -> bool:
        """Tell whether both offers go to the same auction."""
        both_in_auction = self.offer.status is Status.AUCTION and other.offer.status is Status.AUCTION
        return both_in_auction and self.offer.tie == other.offer.tie

    def has_applicant_of(self, other: "CheckedPath") -> bool:
        """Tell whether both have the same applicant. Blank applicants count as different ones."""
        if self is other:
            return True
        applicant = self.request.applicant
        return applicant != "" and applicant == other.request.applicant

    def is_near(self, other: "CheckedPath") -> bool:
        """Tell whether both have a point in common, and some shifts bring their runs within an hour of each other."""
        if self.train.run.way.point_set.isdisjoint(other.train.run.way.point_set):
            return False
        start, end = self._reach()
        other_start, other_end = other._reach()
        least_days_later = -((other_end + HOUR - start) // DAY)
        most_days_later = (end + HOUR - other_start) // DAY
        offsets = range(least_days_later, most_days_later + 1)
        return any(self.train.days.moved(offset) & other.train.days for offset in offsets)

    def capacities(self) -> list[Capacity]:
        """Return the kinds of capacity that the request may use in its phase."""
        if self.terms.phase is Phase.ADHOC:
            if self._may_get_extra_path():
                return [Capacity.ADHOC, Capacity.EXTRA]
            return [Capacity.ADHOC]
        may_borrow = self.terms.phase is Phase.SECOND or not self.terms.demoted
        if self.scenario.settings.borrowing and may_borrow:
            return [Capacity.OWN, Capacity.BORROWED]
        return [Capacity.OWN]

    def _may_get_extra_path(self) -> bool:
        books = [book for book in self.scenario.rulebooks if book.covers(self.train)]
        return any(rule.trains.include(self.train) for book in books for rule in book.extra_paths.values())

    def _reach(self) -> tuple[int, int]:
        """Return the first and last second at which the train can be on the network, whatever its shift."""
        start, end = self.train.run.span
        earliest = min(self.terms.earliest, self.shift)
        latest = max(self.terms.latest, self.shift)
        return start + earliest * MINUTE, end + latest * MINUTE


def _shows_alternative(request: Request, offer: Offer) -> bool:
    """Tell whether the offer's route is the alternative agreed beforehand, and not the requested one."""
    if request.alternative is None or request.earlier_offer or offer.shift is None:
        return False
    requested_route, _ = request.route.shifted(offer.shift)
    alternative_route, _ = request.alternative.route.shifted(offer.shift)
    return offer.route != requested_route and offer.route == alternative_route
