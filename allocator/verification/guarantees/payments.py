"""Each applicant pays what is due."""

from typing import NamedTuple

from allocator.domain.prices import cancellation_charge, charges_of
from allocator.domain.vocabulary import Applied, Status
from allocator.domain.words import euro_text
from allocator.verification.guarantees.bids import Bids
from allocator.verification.paths import CheckedPath


class _Amount(NamedTuple):
    """An amount is a range of cents, since the offers do not always fix it."""

    least: int
    most: int

    def text(self) -> str:
        if self.least == self.most:
            return euro_text(self.least)
        return f"{euro_text(self.least)} to {euro_text(self.most)}"


def _exactly(cents: int) -> _Amount:
    return _Amount(cents, cents)


def payment_fault(path: CheckedPath, bids: Bids, won_by_bid: bool) -> str | None:
    """Return a fault if an offer's price is none of those that the offers leave possible.

    `won_by_bid` says that the path is known to have beaten another applicant's bid.
    """
    pays = path.offer.pays_cents
    if pays is None:
        return None
    due = _amounts_due(path, bids, won_by_bid)
    if any(least <= pays <= most for least, most in due):
        return None
    texts = dict.fromkeys(amount.text() for amount in due)
    return f"{path.id} pays {euro_text(pays)}, but what is due is {' or '.join(texts)}."


def _amounts_due(path: CheckedPath, bids: Bids, won_by_bid: bool) -> list[_Amount]:
    if not path.offer.holds_path:
        return [_exactly(_due_without_path(path))]
    settled = path.request.earlier_offer
    if settled and settled.pays_cents is not None:
        return [_exactly(settled.pays_cents)]
    charges = charges_of(path.train, path.scenario.rulebooks)
    on_top = sum(cents for charge, cents in charges if not charge.decides)
    return [_Amount(least + on_top, most + on_top) for least, most in _path_prices(path, bids, won_by_bid)]


def _due_without_path(path: CheckedPath) -> int:
    settled = path.request.earlier_offer
    if settled and not settled.holds_path and path.offer.pays_cents == settled.pays_cents:
        return settled.pays_cents or 0
    if path.offer.status is Status.CANCELLED:
        return cancellation_charge(path.request, path.scenario.rulebooks) or 0
    return 0


def _path_prices(path: CheckedPath, bids: Bids, won_by_bid: bool) -> list[_Amount]:
    """Return what the path itself may cost, without the charges that come on top."""
    request = path.request
    fee = request.fee_cents
    if path.offer.applied is Applied.SHORTENED and not request.earlier_offer:
        return [_Amount(0, fee)]
    if path.offer.applied is Applied.SOME_DAYS:
        share = fee * len(path.train.all_days) // len(request.all_days)
        return [_Amount(share, share + 1)]  # rounded either way
    bid = request.bid_cents
    if not bid or not any(rival.request.bid_cents for rival in bids.rivals_of(path)):
        return [_exactly(fee)]
    if won_by_bid:
        return [_exactly(bid)]
    return [_exactly(fee), _exactly(bid)]
