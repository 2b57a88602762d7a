"""The key figures of an allocation: in all, by traffic type and by applicant."""

from collections import defaultdict
from dataclasses import dataclass, fields
from decimal import Decimal

from allocator.domain.allocation import Allocation
from allocator.domain.offer import Offer
from allocator.domain.request import Request
from allocator.domain.vocabulary import Applied, Capacity, Status
from allocator.domain.words import euros

Scope = tuple[str, str]
"""`all`, `type` or `applicant`, and the name of that type or applicant."""
EVERYTHING: Scope = ("all", "")


def train_days(request: Request, offer: Offer) -> int:
    return len(offer.days or request.days) if offer.holds_path else 0


def path_fee_cents(request: Request, offer: Offer) -> int:
    """The fee of a request that holds a path. One that runs on only some of its days counts for those."""
    if offer.applied is Applied.SOME_DAYS:
        return request.fee_cents * (train_days(request, offer) + len(request.unexamined)) // len(request.all_days)
    return request.fee_cents if offer.holds_path else 0


@dataclass(slots=True)
class Figures:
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
        return euros(self.fees_cents)

    @property
    def mean_shift_min(self) -> Decimal:
        return round(Decimal(self.shift_min) / (self.paths or 1), 1)

    def count(self, request: Request, offer: Offer) -> None:
        self.requests += 1
        self.auction += offer.status is Status.AUCTION
        self.rejected += offer.status is Status.REJECTED
        self.implausible += offer.status is Status.IMPLAUSIBLE
        if offer.shift is not None:
            self.paths += 1
            self.borrowed += offer.capacity is Capacity.BORROWED
            self.train_days += train_days(request, offer)
            self.fees_cents += path_fee_cents(request, offer)
            self.shifted += offer.shift != 0
            self.extended += bool(offer.extended)
            self.shift_min += abs(offer.shift)

    def add(self, other: "Figures") -> None:
        for field in fields(self):
            setattr(self, field.name, getattr(self, field.name) + getattr(other, field.name))


def figures_of(allocation: Allocation) -> dict[Scope, Figures]:
    """A scope without requests reads as zeros."""
    finest: dict[tuple[str, str], Figures] = defaultdict(Figures)
    for request, offer in zip(allocation.scenario.requests, allocation.offers, strict=True):
        finest[request.type.value, request.applicant].count(request, offer)
    totals: dict[Scope, Figures] = defaultdict(Figures)
    for (traffic, applicant), figures in finest.items():
        for scope in (EVERYTHING, ("type", traffic), ("applicant", applicant)):
            totals[scope].add(figures)
    return totals
