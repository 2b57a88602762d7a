"""All checks of a set of offers run from here, in the order in which a planner would mend their faults."""

from collections import Counter
from collections.abc import Iterable, Iterator

from allocator.domain.errors import suggestion
from allocator.domain.offer import Offer
from allocator.domain.scenario import Scenario
from allocator.verification.board import Board
from allocator.verification.dates import Period
from allocator.verification.guarantees.auctions import auction_faults
from allocator.verification.guarantees.bids import Bids
from allocator.verification.guarantees.priority import PriorityOrder
from allocator.verification.guarantees.rejections import rejection_faults
from allocator.verification.guarantees.shifts import shift_faults
from allocator.verification.offers.changes import change_faults
from allocator.verification.offers.plausibility import plausibility_faults
from allocator.verification.offers.records import record_faults
from allocator.verification.offers.ties import tie_faults
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import listing

_MINUTES_A_YEAR = 366 * 24 * 60


def find_faults(scenario: Scenario, offers: Iterable[Offer]) -> list[str]:
    """Return one sentence for each broken limit, broken guarantee or contradiction. Sound offers have none."""
    offers = list(offers)
    faults = list(_id_faults(scenario, offers))

    paths = _paths_of(scenario, offers)
    for path in paths:
        faults += record_faults(path)
        faults += change_faults(path)
    faults += tie_faults(paths)

    # A shift of years has its fault already, and would lead off the calendar.
    on_calendar = [path for path in paths if abs(path.shift) <= _MINUTES_A_YEAR]
    if on_calendar:
        faults += _timetable_faults(scenario, on_calendar)
    return list(dict.fromkeys(faults))


def _id_faults(scenario: Scenario, offers: list[Offer]) -> Iterator[str]:
    """Check that requests and offers pair one to one."""
    counts = Counter(offer.id for offer in offers)
    if missing := scenario.by_id.keys() - counts.keys():
        yield f"There is no offer for {listing(missing)}."
    if unknown := counts.keys() - scenario.by_id.keys():
        hint = suggestion(min(unknown), missing) if len(unknown) == 1 else ""
        yield f"The scenario has no request for the offer {listing(unknown)}.{hint}"
    if repeated := [name for name, count in counts.items() if count > 1]:
        yield f"There is more than one offer for {listing(repeated)}; only the first is checked."


def _paths_of(scenario: Scenario, offers: list[Offer]) -> list[CheckedPath]:
    """Join each request to its first offer, in the order of the requests."""
    first_offers: dict[str, Offer] = {}
    for offer in offers:
        first_offers.setdefault(offer.id, offer)
    answered = (request for request in scenario.requests if request.id in first_offers)
    return [CheckedPath.of(scenario, first_offers[request.id]) for request in answered]


def _timetable_faults(scenario: Scenario, paths: list[CheckedPath]) -> Iterator[str]:
    """Run the checks that need all paths on the calendar together."""
    period = Period.around(paths)
    board = Board(scenario, paths, period)
    bids = Bids(paths)
    priority = PriorityOrder(paths, board, bids)

    yield from plausibility_faults(scenario, paths, period)
    yield from board.faults()
    yield from rejection_faults(paths, board, priority, bids)
    yield from auction_faults(paths, board, priority, bids)
    yield from shift_faults(scenario, paths, board)
