"""The key figures of an allocation are counted in all, by traffic type and by applicant."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import NamedTuple

from allocator.domain.allocation import Allocation
from allocator.domain.offer import Offer
from allocator.domain.prices import share_of_fee
from allocator.domain.request import Request
from allocator.domain.vocabulary import Applied, Capacity, Status, TrafficType
from allocator.domain.words import euros

FIGURES = {
    "requests": "Requests",
    "paths": "Paths",
    "auction": "In auction",
    "rejected": "Rejected",
    "implausible": "Implausible",
    "borrowed": "Borrowed paths",
    "train_days": "Train-days",
    "fees_eur": "Fees (€)",
    "shifted": "Shifted paths",
    "extended": "Beyond standard tolerance",
    "mean_shift_min": "Mean shift (min)",
}
"""These attributes of `Figures` are shown to readers, under these names."""


class Scope(NamedTuple):
    """A scope is the requests over which figures are counted."""

    by: str  # "all", "type" or "applicant"
    name: str  # of that type or applicant


EVERYTHING = Scope("all", "")


def scopes_containing(traffic: TrafficType, applicant: str) -> tuple[Scope, ...]:
    """Return the scopes in which a request of this type and applicant counts."""
    return EVERYTHING, Scope("type", traffic.value), Scope("applicant", applicant)


def train_days(request: Request, offer: Offer) -> int:
    """Return the number of days on which the offer lets the train run."""
    if not offer.holds_path:
        return 0
    return len(offer.days or request.days)


def path_fee_cents(request: Request, offer: Offer) -> int:
    """Return the fee of a request that holds a path. One that runs on only some of its days counts for those."""
    if offer.applied is Applied.SOME_DAYS:
        days_run = train_days(request, offer) + len(request.unexamined)
        return share_of_fee(request, days_run)
    return request.fee_cents if offer.holds_path else 0


@dataclass(slots=True)
class Figures:
    """The figures are sums over the requests of one scope."""

    requests: int = 0
    paths: int = 0  # provisional ones too
    auction: int = 0
    rejected: int = 0
    implausible: int = 0
    borrowed: int = 0
    train_days: int = 0
    fees_cents: int = 0
    shifted: int = 0
    extended: int = 0
    shift_min: int = 0  # early and late alike

    @property
    def fees_eur(self) -> Decimal:
        """The fees of the paths are given in euros."""
        return euros(self.fees_cents)

    @property
    def mean_shift_min(self) -> Decimal:
        """The mean shift is taken over all paths, the unshifted ones too."""
        return round(Decimal(self.shift_min) / (self.paths or 1), 1)

    def count(self, request: Request, offer: Offer) -> None:
        """Add one request and its offer to the sums."""
        self.requests += 1
        if offer.status is Status.AUCTION:
            self.auction += 1
        elif offer.status is Status.REJECTED:
            self.rejected += 1
        elif offer.status is Status.IMPLAUSIBLE:
            self.implausible += 1
        if offer.shift is None:
            return
        self.paths += 1
        self.train_days += train_days(request, offer)
        self.fees_cents += path_fee_cents(request, offer)
        if offer.capacity is Capacity.BORROWED:
            self.borrowed += 1
        if offer.shift:
            self.shifted += 1
            self.shift_min += abs(offer.shift)
        if offer.extended:
            self.extended += 1

    def add(self, other: "Figures") -> None:
        """Add the sums of other requests to these."""
        for field in fields(self):
            setattr(self, field.name, getattr(self, field.name) + getattr(other, field.name))


def figures_of(allocation: Allocation) -> dict[Scope, Figures]:
    """Return the figures of every scope. A scope without requests reads as zeros."""
    # Counting each request once, and adding up afterwards, is faster than counting it in three scopes.
    by_type_and_applicant: dict[tuple[TrafficType, str], Figures] = defaultdict(Figures)
    for request, offer in zip(allocation.scenario.requests, allocation.offers, strict=True):
        by_type_and_applicant[request.type, request.applicant].count(request, offer)
    totals: dict[Scope, Figures] = defaultdict(Figures)
    for (traffic, applicant), figures in by_type_and_applicant.items():
        for scope in scopes_containing(traffic, applicant):
            totals[scope].add(figures)
    return totals


def scopes_of(figures: Sequence[dict[Scope, Figures]]) -> list[Scope]:
    """Return the scopes that any of several runs has: everything first, then the types, then the applicants."""
    found = {scope for of_run in figures for scope in of_run}
    all_types = [Scope("type", traffic.value) for traffic in TrafficType]
    types = [scope for scope in all_types if scope in found]
    applicants = sorted(scope for scope in found if scope.by == "applicant")
    return [EVERYTHING, *types, *applicants]
