"""These functions tell whether a train takes part in a run, and which capacities and shifts it may use."""

from allocator.domain.request import Request
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Capacity, Phase, Status
from allocator.rules.claims import Train

Window = tuple[int, int]
"""A window is the first and the last of a range of shifts, in minutes."""


def is_cancelled(request: Request) -> bool:
    """Tells whether the applicant has cancelled the request, now or before an earlier run."""
    if request.notice.cancelled:
        return True
    return request.earlier_offer is not None and request.earlier_offer.status is Status.CANCELLED


def needs_decision(train: Train) -> bool:
    """Tells whether this run decides the train: it is new, or it is so late that it has lost its contract's path."""
    request = train.request
    if is_cancelled(request):
        return False
    if request.earlier_offer is None:
        return True
    return request.earlier_offer.holds_path and train.terms.lost_path


def capacities_of(train: Train, scenario: Scenario) -> list[Capacity]:
    """Lists the capacities that the train may use, in the order in which they are tried."""
    if train.terms.phase is Phase.ADHOC:
        if _may_take_extra_path(train):
            return [Capacity.EXTRA, Capacity.ADHOC]
        return [Capacity.ADHOC]
    # TÜLS 3.1 (5) no. 1 bars the demoted in the first phase. In the second, 3.2 (6) goes by receipt alone.
    is_barred = train.terms.demoted and train.terms.phase is Phase.FIRST
    if scenario.settings.borrowing and not is_barred:
        return [Capacity.OWN, Capacity.BORROWED]
    return [Capacity.OWN]


def _may_take_extra_path(train: Train) -> bool:
    pools = (count.pool for count in train.counts)
    return any(Capacity.EXTRA in pool.capacities and Capacity.ADHOC not in pool.capacities for pool in pools)


def permitted_window(train: Train) -> Window:
    """Returns all shifts that the train's tolerance permits."""
    return train.terms.earliest, train.terms.latest


def standard_window(train: Train) -> Window:
    """Returns the permitted shifts that lie within the standard tolerance."""
    terms = train.terms
    return max(terms.earliest, -terms.standard_min), min(terms.latest, terms.standard_min)


def movable_window(train: Train) -> Window:
    """Returns the shifts to which a path may be moved: its tolerance, or for a contract what its holder agreed to."""
    contract = train.request.earlier_offer
    if contract is None or contract.shift is None or train.terms.lost_path:
        return permitted_window(train)
    notice = train.request.notice
    return contract.shift - notice.move_early_min, contract.shift + notice.move_late_min
