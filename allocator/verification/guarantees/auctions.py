"""In an auction the higher bid wins."""

from collections.abc import Iterator, Sequence

from allocator.domain.vocabulary import Capacity, Phase, Status
from allocator.domain.words import euro_text
from allocator.verification.board import Board
from allocator.verification.guarantees.bids import Bids
from allocator.verification.guarantees.payments import payment_fault
from allocator.verification.guarantees.priority import PriorityOrder
from allocator.verification.limits.probe import Probe, every_path
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import loser_text


def auction_faults(paths: Sequence[CheckedPath], board: Board, priority: PriorityOrder, bids: Bids) -> Iterator[str]:
    """Yield a sentence for each bidder that lost to no higher bid, and then for each wrong payment."""
    won_by_bid = set()
    for loser in paths:
        losing_bid = loser.request.bid_cents
        if losing_bid is None or not loser.has_lost or loser in bids.may_have_waived:
            continue
        for winner in _winners_over(loser, board, priority, bids):
            winning_bid = winner.request.bid_cents or 0
            if losing_bid >= winning_bid:
                yield (
                    f"The bids are not respected: {loser_text(loser)}, but would fit instead of {winner.id}, "
                    "which has the same rank and fee and no higher bid "
                    f"({euro_text(winning_bid)} against {euro_text(losing_bid)})."
                )
                break
            if losing_bid and winner.offer.status is Status.OFFERED and not winner.has_applicant_of(loser):
                won_by_bid.add(winner)
    for path in paths:
        if fault := payment_fault(path, bids, won_by_bid=path in won_by_bid):
            yield fault


def _winners_over(loser: CheckedPath, board: Board, priority: PriorityOrder, bids: Bids) -> Iterator[CheckedPath]:
    """Yield the bidders of the loser's rank and fee whose place it could take, and which it must have met."""
    equals = [other for other in bids.equals_of(loser) if bids.may_have_won(other) and not loser.is_tied_with(other)]
    for capacity in loser.capacities():
        own_type_round = loser.terms.phase is Phase.FIRST and capacity is Capacity.OWN
        present = priority.ranked_at_least(loser.terms.rank) if own_type_round else every_path
        candidates = {other for other in equals if other.offer.capacity is capacity}
        while candidates:
            fit = board.fit(Probe.within_tolerance(loser, capacity, present, removable=candidates.__contains__))
            if fit is None or fit.instead_of is None:
                break
            winner = fit.instead_of
            candidates.remove(winner)
            if not bids.may_not_have_met(loser, winner, own_type_round):
                yield winner
