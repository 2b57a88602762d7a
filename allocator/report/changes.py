"""What differs for each request between two allocations."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from allocator.domain.allocation import Allocation
from allocator.domain.offer import Offer
from allocator.domain.request import Request
from allocator.domain.vocabulary import Status


class ChangeKind(StrEnum):
    GAINED = "gained"
    LOST = "lost"
    MOVED = "moved"  # a path in both, at other times or on another route
    CHANGED = "changed"  # anything else: its status, capacity, days, track or price
    ADDED = "added"
    WITHDRAWN = "withdrawn"
    CANCELLED = "cancelled"


class Answer(NamedTuple):
    request: Request
    offer: Offer


@dataclass(frozen=True, slots=True)
class Change:
    kind: ChangeKind
    before: Answer | None
    after: Answer | None
    latest: Answer  # `after`, or `before` for a withdrawn request
    differs: tuple[str, ...] = ()  # columns of the offers


def answers(allocation: Allocation) -> dict[str, Answer]:
    pairs = zip(allocation.scenario.requests, allocation.offers, strict=True)
    return {request.id: Answer(request, offer) for request, offer in pairs}


def changes_between(base: Allocation, other: Allocation) -> list[Change]:
    """By id. New wording of a reason or a note is no change, nor is a new label for a tie."""
    before, after = answers(base), answers(other)
    changes = [Change(ChangeKind.WITHDRAWN, old, None, old) for name, old in before.items() if name not in after]
    for name, new in after.items():
        old = before.get(name)
        if old is None:
            changes.append(Change(ChangeKind.ADDED, None, new, new))
        elif (was := _outcome(old)) != (now := _outcome(new)):
            differs = tuple(column for column in now if now[column] != was[column])
            changes.append(Change(_kind(old.offer, new.offer, differs), old, new, new, differs))
    return sorted(changes, key=lambda change: change.latest.request.id)


def _outcome(answer: Answer) -> dict[str, object]:
    request, offer = answer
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
    if old.holds_path != new.holds_path:
        return ChangeKind.GAINED if new.holds_path else ChangeKind.LOST
    return ChangeKind.MOVED if new.holds_path and "route" in differs else ChangeKind.CHANGED
