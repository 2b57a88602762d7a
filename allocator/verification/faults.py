"""All checks of a set of offers, in the order in which a planner would mend them."""

from collections import Counter
from collections.abc import Iterable, Iterator

from allocator.domain.errors import suggestion
from allocator.domain.offer import Offer
from allocator.domain.scenario import Scenario
from allocator.verification.auctions import auction_faults
from allocator.verification.bids import Bids
from allocator.verification.board import Board
from allocator.verification.changes import change_faults
from allocator.verification.dates import Period
from allocator.verification.guarantees import Cascade, rejection_faults, shift_faults, waste
from allocator.verification.paths import Path
from allocator.verification.plausibility import plausibility_faults
from allocator.verification.records import record_faults
from allocator.verification.ties import tie_faults
from allocator.verification.wording import listing

_MINUTES_A_YEAR = 366 * 24 * 60


def find_faults(scenario: Scenario, offers: Iterable[Offer]) -> list[str]:
    """One sentence for each broken limit, broken guarantee or contradiction. Empty if the offers are sound."""
    offers = list(offers)
    faults = list(_id_faults(scenario, offers))
    first_offers = {offer.id: offer for offer in reversed(offers)}
    paths = [Path.of(scenario, first_offers[request.id]) for request in scenario.requests if request.id in first_offers]
    for path in paths:
        faults += record_faults(path)
        faults += change_faults(path)
    faults += tie_faults(paths)
    # A shift of years has its fault already, and would lead off the calendar.
    paths = [path for path in paths if abs(path.shift) <= _MINUTES_A_YEAR]
    if paths:
        period = Period.around(paths)
        board = Board(scenario, paths, period)
        bids = Bids(paths)
        cascade = Cascade(paths, board, bids)
        # One that declined may also have lost at a cap. Only a waiver explains that it is left out although it fits.
        waived = {path for path in bids.may_have_waived if waste(path, board)}
        faults += plausibility_faults(scenario, paths, period, waived)
        faults += board.faults()
        faults += rejection_faults(paths, board, cascade, bids)
        faults += auction_faults(paths, board, cascade, bids)
        faults += shift_faults(scenario, paths, board)
    return list(dict.fromkeys(faults))


def _id_faults(scenario: Scenario, offers: list[Offer]) -> Iterator[str]:
    counts = Counter(offer.id for offer in offers)
    if missing := scenario.by_id.keys() - counts.keys():
        yield f"There is no offer for {listing(missing)}."
    if unknown := counts.keys() - scenario.by_id.keys():
        hint = suggestion(min(unknown), missing) if len(unknown) == 1 else ""
        yield f"The scenario has no request for the offer {listing(unknown)}.{hint}"
    if repeated := [name for name, count in counts.items() if count > 1]:
        yield f"There is more than one offer for {listing(repeated)}; only the first is checked."
