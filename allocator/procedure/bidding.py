"""This module records ties, and what bids have made of them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from allocator.domain.request import Request
from allocator.domain.vocabulary import Applied, Capacity

Tie = frozenset[str]
"""A tie holds the ids of requests that are equal on rank and fee, and do not all fit."""


def merged_ties(ties: Iterable[Iterable[str]]) -> list[Tie]:
    """Merges the ties that share a member, and sorts the result by the least id of each."""
    tie_of: dict[str, set[str]] = {}
    for members in ties:
        parts = [tie_of.setdefault(name, {name}) for name in members]
        largest = max(parts, key=len)  # union by size
        for part in parts:
            if part is not largest:
                largest |= part
                tie_of.update(dict.fromkeys(part, largest))
    distinct = {id(tie): tie for tie in tie_of.values()}
    return sorted(map(frozenset, distinct.values()), key=min)


@dataclass(frozen=True, eq=False)
class Bidding:
    """An immutable record tells where the auctions stand. A bid counts only once its request has turned out tied."""

    requests: Mapping[str, Request]
    taken: Mapping[tuple[str, Capacity], Tie] = field(default_factory=dict)
    """For a request and the capacity of a round, this is the tie for which its bid was taken."""
    auctioned: tuple[Tie, ...] = ()
    """These are the ties in which bids were taken or all declined to bid."""
    waived: frozenset[str] = frozenset()
    open_ties: Mapping[str, Tie] = field(default_factory=dict)
    """This is the tie of each request that stays in an auction."""
    for_alternative: frozenset[tuple[str, Capacity]] = frozenset()
    """These of the taken bids were made for the request's alternative route, and not for the requested one."""
    takes_bids: bool = True
    """Where the rules know no auction, every tie stays open for the operator to decide."""

    def bids(self, capacity: Capacity) -> dict[str, int]:
        """Returns the bids that count in the round for this capacity, in cents by request."""
        return {name: self.requests[name].bid_cents or 0 for name, taken_for in self.taken if taken_for is capacity}

    def took_bid_of(self, name: str) -> bool:
        """Tells whether the request's bid counted in any round."""
        return bool(self.taken) and any((name, capacity) in self.taken for capacity in Capacity)

    def decided(self, name: str, capacity: Capacity) -> bool:
        """Tells whether the request won or lost by bids in the round for this capacity."""
        return (name, capacity) in self.taken and name not in self.open_ties

    def won(self, name: str, capacity: Capacity, applied: Applied | None) -> bool:
        """Tells whether a request's path is the one that it bid for, and not a change that it got after losing."""
        if not self.decided(name, capacity):
            return False
        if (name, capacity) in self.for_alternative:
            return applied is Applied.ALTERNATIVE
        return applied is None

    def price(self, name: str, capacity: Capacity) -> int | None:
        """Returns the bid that a winner pays, or None if it pays the fee: it did not bid, or nobody bid against it."""
        if not self.decided(name, capacity):
            return None
        bidders = [member for member in self.taken[name, capacity] if self.requests[member].bid_cents]
        if self.count_applicants(bidders) < 2:
            return None
        return self.requests[name].bid_cents or None

    def count_applicants(self, names: Iterable[str]) -> int:
        """Counts the applicants behind these requests. A request that names none has one of its own."""
        applicants = [self.requests[name].applicant for name in names]
        return len(set(applicants) - {""}) + applicants.count("")
