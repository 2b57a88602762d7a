"""Two allocations are compared request by request."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from allocator.domain.allocation import Allocation
from allocator.domain.offer import Offer
from allocator.domain.request import Request
from allocator.domain.vocabulary import Status


class ChangeKind(StrEnum):
    """A kind of change says in one word how a request fares in a what-if."""

    GAINED = "gained"
    LOST = "lost"
    MOVED = "moved"  # a path in both, at other times or on another route
    CHANGED = "changed"  # anything else: its status, capacity, days, track or price
    ADDED = "added"
    WITHDRAWN = "withdrawn"
    CANCELLED = "cancelled"


class RequestWithOffer(NamedTuple):
    """This pairs a request with the offer that one allocation gives it."""

    request: Request
    offer: Offer


@dataclass(frozen=True, slots=True)
class Change:
    """A change is what differs for one request between a base and a what-if."""

    kind: ChangeKind
    before: RequestWithOffer | None
    after: RequestWithOffer | None
    latest: RequestWithOffer  # `after`, or `before` for a withdrawn request
    differs: tuple[str, ...] = ()  # columns of the offers


def requests_with_offers(allocation: Allocation) -> dict[str, RequestWithOffer]:
    """Return each request with its offer, by id."""
    pairs = zip(allocation.scenario.requests, allocation.offers, strict=True)
    return {request.id: RequestWithOffer(request, offer) for request, offer in pairs}


def changes_between(base: Allocation, other: Allocation) -> list[Change]:
    """Return the changes sorted by id. New wording of a reason or a note is no change, nor is a tie's new label."""
    before = requests_with_offers(base)
    after = requests_with_offers(other)
    changes = []
    for request_id, old in before.items():
        if request_id not in after:
            changes.append(Change(ChangeKind.WITHDRAWN, before=old, after=None, latest=old))
    for request_id, new in after.items():
        if request_id not in before:
            changes.append(Change(ChangeKind.ADDED, before=None, after=new, latest=new))
        elif change := _change_between(before[request_id], new):
            changes.append(change)
    return sorted(changes, key=lambda change: change.latest.request.id)


def _change_between(old: RequestWithOffer, new: RequestWithOffer) -> Change | None:
    old_cells = _compared_cells(*old)
    new_cells = _compared_cells(*new)
    if old_cells == new_cells:
        return None
    differs = tuple(column for column in new_cells if new_cells[column] != old_cells[column])
    return Change(_kind(old.offer, new.offer, differs), before=old, after=new, latest=new, differs=differs)


def _compared_cells(request: Request, offer: Offer) -> dict[str, object]:
    return {
        "applicant": request.applicant,
        "type": request.type,
        "fee_eur": request.fee_cents,
        "status": offer.status,
        "shift_min": offer.shift,
        "capacity": offer.capacity,
        "tolerance": offer.extended,
        "route": offer.route or request.route,
        "days": offer.days or request.days,
        "track": offer.track,
        "pays_eur": offer.pays_cents,
    }


def _kind(old: Offer, new: Offer, differs: tuple[str, ...]) -> ChangeKind:
    if new.status is Status.CANCELLED and "status" in differs:
        return ChangeKind.CANCELLED
    if new.holds_path and not old.holds_path:
        return ChangeKind.GAINED
    if old.holds_path and not new.holds_path:
        return ChangeKind.LOST
    if new.holds_path and "route" in differs:
        return ChangeKind.MOVED
    return ChangeKind.CHANGED
