"""A tie goes to auction once each of its members has bid or declined to."""

from collections.abc import Container, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

from allocator.domain.vocabulary import Capacity
from allocator.procedure.bidding import Bidding, Tie, merged_ties


class Auctioned(NamedTuple):
    """The auctions leave this bidding. If it has new bids or waivers, the phase must run again with them."""

    bidding: Bidding
    run_again: bool


def hold_auctions(
    bidding: Bidding, ties: Mapping[Capacity, list[Tie]], holders: Container[str], rerouted: Container[str]
) -> Auctioned:
    """Takes the bids for the ties of a phase's rounds, or if there are no new ones, records the ties as open.

    `ties` has the rounds in the order in which they ran. A tie whose members are all `holders` of a path is over.
    The `rerouted` requests competed on their alternative routes.
    """
    all_ties = merged_ties(tie for of_round in ties.values() for tie in of_round)
    unresolved = [tie for tie in all_ties if not all(name in holders for name in tie)]
    auctioneer = _Auctioneer(bidding)
    auctioned = []
    for tie in unresolved:
        all_answered = all(bidding.requests[name].bid_cents is not None for name in tie)
        if bidding.takes_bids and all_answered and auctioneer.auction(tie, ties):
            auctioned.append(tie)

    if auctioned:
        new_bids = auctioneer.taken.keys() - bidding.taken.keys()
        for_alternative = {(name, capacity) for name, capacity in new_bids if name in rerouted}
        with_answers = replace(
            bidding,
            taken=MappingProxyType(auctioneer.taken),
            waived=frozenset(auctioneer.waived),
            auctioned=(*bidding.auctioned, *auctioned),
            for_alternative=bidding.for_alternative | for_alternative,
        )
        return Auctioned(with_answers, run_again=True)
    open_ties = dict(bidding.open_ties)
    for tie in unresolved:
        open_ties.update(dict.fromkeys(tie, tie))
    return Auctioned(replace(bidding, open_ties=MappingProxyType(open_ties)), run_again=False)


class _Auctioneer:
    """An auctioneer collects bids and waivers on top of those that a bidding has."""

    def __init__(self, bidding: Bidding) -> None:
        self._bidding = bidding
        self.taken = dict(bidding.taken)
        self.waived = set(bidding.waived)

    def auction(self, whole: Tie, ties: Mapping[Capacity, list[Tie]]) -> bool:
        """Takes the answers for the parts of a tie in the first round that has new ones, and tells whether one has."""
        for capacity, of_round in ties.items():
            news = [self._take_answers(tie, capacity) for tie in of_round if tie <= whole]
            if any(news):
                return True  # What this round's auction decides may do away with a later round's tie.
        return False

    def _take_answers(self, tie: Tie, capacity: Capacity) -> bool:
        if self._bidding.count_applicants(tie) == 1:
            return False  # An applicant does not bid against itself; it chooses.
        if not any(self._bidding.requests[name].bid_cents for name in tie):
            self.waived |= tie
            return True
        new = [name for name in tie if (name, capacity) not in self.taken]
        for name in new:
            self.taken[name, capacity] = tie
        return bool(new)
