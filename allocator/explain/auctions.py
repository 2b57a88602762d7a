"""This module labels the auctions, and tells where each stands and who waits behind them."""

import hashlib

from allocator.domain.allocation import Auction
from allocator.procedure.bidding import Bidding, Tie, merged_ties
from allocator.procedure.outcome import Outcome
from allocator.procedure.placer import Placer
from allocator.rules.claims import Train
from allocator.rules.ledger import Ledger


def auctions_of(bidding: Bidding) -> list[Auction]:
    """Lists all auctions by label. A label comes from its members' content, so it outlasts renaming and bids."""
    ties = merged_ties([*bidding.auctioned, *set(bidding.open_ties.values())])
    contents = {tie: _content(tie, bidding) for tie in ties}
    by_label: dict[str, Auction] = {}
    for tie in sorted(ties, key=lambda tie: contents[tie]):
        label = "T-" + hashlib.sha256(contents[tie].encode()).hexdigest()[:4].upper()
        while label in by_label:
            label += "+"
        by_label[label] = Auction(label, _state_of_auction(tie, bidding), tuple(sorted(tie)))
    return [by_label[label] for label in sorted(by_label)]


def _content(tie: Tie, bidding: Bidding) -> str:
    return repr(sorted(repr(bidding.requests[name].content()) for name in tie))


def _state_of_auction(members: Tie, bidding: Bidding) -> str:
    still_tied = {bidding.open_ties[name] for name in members if name in bidding.open_ties}
    if still_tied:
        # In the order of the alphabet, "open" outweighs "equal-bids", which outweighs "applicant-chooses".
        return max(state_of_open_tie(tie, bidding) for tie in still_tied)
    return "waived" if members <= bidding.waived else "settled"


def state_of_open_tie(tie: Tie, bidding: Bidding) -> str:
    """Tells what an open tie waits for, as the `state` of an auction."""
    if bidding.count_applicants(tie) == 1:
        return "applicant-chooses"
    if not bidding.takes_bids:
        return "operator-decides"
    if all(bidding.took_bid_of(name) for name in tie):
        return "equal-bids"
    return "open"


def next_in_line(hopeful: list[Train], outcome: Outcome, scratch: Ledger) -> set[str]:
    """Finds those of the trains that would fit if all provisional paths were given up."""
    provisional = {train: scratch.remove(train) for train in hopeful if train in outcome.paths}
    if not provisional:
        return set()
    placer = Placer(outcome.lineup, scratch)
    fitting = {train.request.id for train in hopeful if placer.fit(train)}
    for train, path in provisional.items():
        scratch.add(train, path)
    return fitting
