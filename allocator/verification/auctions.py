"""The higher bid wins, and each applicant pays what is due."""

from collections.abc import Iterator, Sequence

from allocator.domain.prices import cancellation_charge, charges_of
from allocator.domain.vocabulary import Applied, Capacity, Phase, Status
from allocator.domain.words import euro_text
from allocator.verification.bids import Bids
from allocator.verification.board import Board
from allocator.verification.guarantees import Cascade
from allocator.verification.paths import Path
from allocator.verification.probe import Probe, every_path
from allocator.verification.wording import loser_text


def auction_faults(paths: Sequence[Path], board: Board, cascade: Cascade, bids: Bids) -> Iterator[str]:
    contested = set()
    for loser in paths:
        if loser.request.bid_cents is None or not loser.has_lost or loser in bids.may_have_waived:
            continue
        for winner in _winners_over(loser, board, cascade, bids):
            lost, won = loser.request.bid_cents, winner.request.bid_cents or 0
            if lost >= won:
                yield (
                    f"The bids are not respected: {loser_text(loser)}, but would fit instead of {winner.id}, which "
                    f"has the same rank and fee and no higher bid ({euro_text(won)} against {euro_text(lost)})."
                )
                break
            if lost and winner.offer.status is Status.OFFERED and not winner.has_applicant_of(loser):
                contested.add(winner)
    for path in paths:
        pays = path.offer.pays_cents
        if pays is not None:
            due = _amounts_due(path, bids, path in contested)
            if not any(least <= pays <= most for least, most in due):
                texts = (" to ".join(dict.fromkeys(map(euro_text, amount))) for amount in due)
                yield f"{path.id} pays {euro_text(pays)}, but what is due is {' or '.join(dict.fromkeys(texts))}."


def _winners_over(loser: Path, board: Board, cascade: Cascade, bids: Bids) -> Iterator[Path]:
    """The bidders of its rank and fee whose place it could take, and which it must have met in their auction."""
    terms = loser.terms
    equals = [other for other in bids.equals_of(loser) if bids.may_have_won(other) and not loser.is_tied_with(other)]
    for capacity in loser.capacities():
        own_type_round = terms.phase is Phase.FIRST and capacity is Capacity.OWN
        present = cascade.ahead_of(terms.rank) if own_type_round else every_path
        winners = {other for other in equals if other.offer.capacity is capacity}
        while winners:
            fit = board.fit(Probe(loser, capacity, terms.earliest, terms.latest, present, winners.__contains__))
            if fit is None or fit.instead_of is None:
                break
            winners.remove(fit.instead_of)
            if not bids.may_have_missed(loser, fit.instead_of, own_type_round):
                yield fit.instead_of


def _amounts_due(path: Path, bids: Bids, contested: bool) -> list[tuple[int, int]]:
    """The least and most cents of each amount that the offers leave possible."""
    request, offer, books = path.request, path.offer, path.scenario.rulebooks
    earlier = request.settled.pays_cents if request.settled else None
    if not offer.holds_path:
        if request.settled and not request.settled.holds_path and offer.pays_cents == earlier:
            return [(earlier or 0,) * 2]
        return [((cancellation_charge(request, books) or 0) if offer.status is Status.CANCELLED else 0,) * 2]
    if earlier is not None:
        return [(earlier, earlier)]
    billed = sum(cents for charge, cents in charges_of(path.train, books) if not charge.decides)
    return [(least + billed, most + billed) for least, most in _prices(path, bids, contested)]


def _prices(path: Path, bids: Bids, contested: bool) -> list[tuple[int, int]]:
    request, offer = path.request, path.offer
    fee, bid = request.fee_cents, request.bid_cents
    if offer.applied is Applied.SHORTENED and not request.settled:
        return [(0, fee)]
    if offer.applied is Applied.SOME_DAYS:
        share = fee * len(path.train.all_days) // len(request.all_days)
        return [(share, share + 1)]
    if not bid or not any(rival.request.bid_cents for rival in bids.rivals_of(path)):
        return [(fee, fee)]
    return [(bid, bid)] if contested else [(fee, fee), (bid, bid)]
