"""A request may go without a path only if there was no room for it when its turn came."""

from collections.abc import Iterator, Sequence

from allocator.domain.vocabulary import Phase
from allocator.verification.board import Board
from allocator.verification.guarantees.bids import Bids
from allocator.verification.guarantees.priority import PriorityOrder
from allocator.verification.guarantees.receipt import receipt_fault
from allocator.verification.limits.probe import Probe
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import loser_text, shift_text


def rejection_faults(paths: Sequence[CheckedPath], board: Board, priority: PriorityOrder, bids: Bids) -> Iterator[str]:
    """Yield at most one fault for each request without a path, since each guarantee asks more than the one before."""
    for path in paths:
        if not path.has_lost or path in bids.may_have_waived:
            continue
        if fault := waste_fault(path, board) or _order_fault(path, board, priority):
            yield fault


def waste_fault(path: CheckedPath, board: Board) -> str | None:
    """Return a fault if a request without a path fits beside all offered paths."""
    for capacity in path.capacities():
        if fit := board.fit(Probe.within_tolerance(path, capacity)):
            return (
                f"Capacity is wasted: {loser_text(path)}, but fits on {capacity} capacity "
                f"at a shift of {shift_text(fit.shift)}."
            )
    return None


def _order_fault(path: CheckedPath, board: Board, priority: PriorityOrder) -> str | None:
    if path.terms.phase is Phase.FIRST:
        return priority.fault(path)
    return receipt_fault(path, board)
