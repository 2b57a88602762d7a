"""A contract for some of the requested days is worth the fee of those days, though its row repeats the whole fee."""

from collections.abc import Sequence
from dataclasses import replace

from allocator.domain.offer import Offer
from allocator.domain.prices import charges_of, share_of_fee
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.vocabulary import Applied


def with_fee_of_its_days(
    contract: Request, offer: Offer, requested: Request | None, rulebooks: Sequence[Rulebook]
) -> Request:
    """Give a contract the fee of the days that it holds. `requested` is what its offer answers, if known."""
    if offer.applied is not Applied.SOME_DAYS:
        return contract
    if offer.pays_cents is not None:
        on_top = sum(cents for charge, cents in charges_of(contract, rulebooks) if not charge.decides)
        share = max(0, offer.pays_cents - on_top)
    elif requested:
        share = share_of_fee(requested, len(contract.all_days))
    else:
        return contract
    return replace(contract, fee_cents=share, whole_fee_cents=contract.fee_cents)
