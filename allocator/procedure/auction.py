"""Ties, and what bids make of them."""

import hashlib
from collections.abc import Container, Iterable, Mapping

from allocator.domain.allocation import Auction
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Capacity

Tie = frozenset[str]


def joined(ties: Iterable[Iterable[str]]) -> list[Tie]:
    """Overlapping ties are one."""
    tie_of: dict[str, set[str]] = {}
    for members in ties:
        whole, *others = sorted((tie_of.setdefault(name, {name}) for name in members), key=len, reverse=True)
        for other in others:
            if other is not whole:
                whole |= other
                tie_of.update(dict.fromkeys(other, whole))
    return sorted({id(tie): frozenset(tie) for tie in tie_of.values()}.values(), key=min)


class Bidding:
    """A phase runs without bids first, so that they decide its ties and nothing else. Then it runs again."""

    def __init__(self, scenario: Scenario) -> None:
        self._requests = scenario.by_id
        self._taken: dict[Capacity, dict[str, Tie]] = {capacity: {} for capacity in Capacity}
        self._decided: list[Tie] = []
        self.waived: set[str] = set()
        self.open: dict[str, Tie] = {}
        """The tie of each request that stays in an auction."""

    def bid(self, name: str, capacity: Capacity) -> int:
        """As far as it counts in the round for this capacity."""
        return self._requests[name].bid_cents or 0 if name in self._taken[capacity] else 0

    def took_bid_of(self, name: str) -> bool:
        return any(name in taken for taken in self._taken.values())

    def _applicants(self, names: Iterable[str]) -> set[object]:
        return {self._requests[name].applicant or (name,) for name in names}

    def settle(self, ties: Mapping[Capacity, list[Tie]], holders: Container[str]) -> bool:
        """Takes the ties of a phase's rounds. True if bids or waivers call for running it again."""
        merged = joined(tie for found in ties.values() for tie in found)
        unresolved, again = [tie for tie in merged if not all(name in holders for name in tie)], False
        for whole in unresolved:
            if all(self._requests[name].bid_cents is not None for name in whole):
                # What an earlier round's auction decides may do away with a later round's tie.
                for capacity, found in ties.items():
                    if sum(self._take(tie, capacity) for tie in found if tie <= whole):
                        self._decided.append(whole)
                        again = True
                        break
        if not again:
            self.open |= {name: tie for tie in unresolved for name in tie}
        return again

    def _take(self, tie: Tie, capacity: Capacity) -> bool:
        if len(self._applicants(tie)) == 1:
            return False
        if not any(self._requests[name].bid_cents for name in tie):
            self.waived |= tie
            return True
        new = tie - self._taken[capacity].keys()
        self._taken[capacity] |= dict.fromkeys(new, tie)
        return bool(new)

    def decided(self, name: str, capacity: Capacity) -> bool:
        """Whether it won or lost by bids in the round for this capacity."""
        return name in self._taken[capacity] and name not in self.open

    def price(self, name: str, capacity: Capacity) -> int | None:
        """A winner's bid. None where it pays the fee: it did not bid, or nobody bid against it."""
        if not self.decided(name, capacity):
            return None
        bidders = self._applicants(rival for rival in self._taken[capacity][name] if self._requests[rival].bid_cents)
        return self._requests[name].bid_cents or None if len(bidders) > 1 else None

    def state(self, tie: Tie) -> str:
        if len(self._applicants(tie)) == 1:
            return "applicant-chooses"
        return "equal-bids" if all(map(self.took_bid_of, tie)) else "open"

    def auctions(self) -> list[Auction]:
        """A label comes from its members' content, so it outlasts renaming, bids and changes elsewhere."""
        labelled: dict[str, Auction] = {}
        ties = joined([*self._decided, *set(self.open.values())])
        contents = {tie: repr(sorted(repr(self._requests[name].content()) for name in tie)) for tie in ties}
        for tie in sorted(ties, key=contents.__getitem__):
            label = "T-" + hashlib.sha256(contents[tie].encode()).hexdigest()[:4].upper()
            while label in labelled:
                label += "+"
            states = {self.state(rest) for rest in {self.open[name] for name in tie if name in self.open}}
            state = max(states, default="waived" if tie <= self.waived else "settled")
            labelled[label] = Auction(label, state, tuple(sorted(tie)))
        return [labelled[label] for label in sorted(labelled)]
