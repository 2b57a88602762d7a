"""Ties have rivals, and each applicant pays what is due."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from allocator.domain.prices import cancellation_charge, charges_of, euro_text
from allocator.domain.vocabulary import Applied, Status, Step
from allocator.verification.paths import Path


def auction_faults(paths: Sequence[Path]) -> Iterator[str]:
    ties = defaultdict(list)
    for path in paths:
        if path.offer.tie:
            ties[path.offer.tie].append(path)
    for label, (first, *rivals) in ties.items():
        if not rivals and first.offer.status is Status.AUCTION and not first.request.settled:
            yield f"{first.id} is alone under the tie label {label}, but an auction needs a rival."
    bidders = [path for path in paths if path.request.bid_cents]
    for path in paths:
        pays = path.offer.pays_cents
        if pays is not None:
            due = _amounts_due(path, ties.get(path.offer.tie, []), len(bidders))
            if not any(least <= pays <= most for least, most in due):
                texts = (" to ".join(dict.fromkeys(map(euro_text, amount))) for amount in due)
                yield f"{path.id} pays {euro_text(pays)}, but what is due is {' or '.join(dict.fromkeys(texts))}."


def _amounts_due(path: Path, tie: Sequence[Path], bidders: int) -> list[tuple[int, int]]:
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
    return [(least + billed, most + billed) for least, most in _prices(path, tie, bidders)]


def _prices(path: Path, tie: Sequence[Path], bidders: int) -> list[tuple[int, int]]:
    request, offer = path.request, path.offer
    fee, bid = request.fee_cents, request.bid_cents
    if offer.applied is Applied.SHORTENED and not request.settled:
        return [(0, fee)]
    if offer.applied is Applied.SOME_DAYS:
        share = fee * len(path.train.days) // len(request.days)
        return [(share, share + 1)]
    if not bid or offer.decided_by != Step.BID or bidders == 1:
        return [(fee, fee)]
    outbid = (other.request.bid_cents and other.offer.status is Status.REJECTED for other in tie)
    return [(bid, bid)] if offer.status is Status.OFFERED and any(outbid) else [(fee, fee), (bid, bid)]
