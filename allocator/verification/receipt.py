"""The later phases go by order of receipt."""

from collections.abc import Callable
from datetime import datetime

from allocator.domain.vocabulary import Capacity, Phase
from allocator.verification.board import Board
from allocator.verification.paths import Path
from allocator.verification.probe import Probe, every_path
from allocator.verification.wording import listing, loser_text, shift_text


def receipt_fault(path: Path, board: Board) -> str | None:
    """For a later-phase request without a path: whether it had room when its turn came."""
    for capacity in path.capacities():
        before = _served_before(path, capacity)
        fit = board.fit(Probe(path, capacity, path.terms.earliest, path.terms.latest, before))
        if fit is None or (path.terms.phase is Phase.SECOND and _room_may_be_new(path, board, before)):
            continue
        witness = Probe(path, capacity, fit.shift, fit.shift, removable=every_path)
        board.fit(witness)
        later = [other.id for other in witness.in_the_way if not before(other)]
        such_as = f", such as {listing(later)}" if later else ""
        return (
            f"The order of receipt is not respected: {loser_text(path)}, but would fit on {capacity} capacity "
            f"at a shift of {shift_text(fit.shift)} without the paths whose turn comes after its own{such_as}."
        )
    return None


def _turn(path: Path, capacity: Capacity | None) -> tuple[Phase, bool, bool, datetime]:
    return path.terms.phase, path.is_partial, capacity is Capacity.BORROWED, path.receipt


def _served_before(path: Path, capacity: Capacity) -> Callable[[Path], bool]:
    """Those with the same time of receipt count as earlier."""
    turn = _turn(path, capacity)
    return lambda other: other.is_contract or _turn(other, other.offer.capacity) <= turn


def _room_may_be_new(path: Path, board: Board, before: Callable[[Path], bool]) -> bool:
    """The offers do not show where a path stood before it moved for a later request."""
    return any(_may_move(other) and before(other) and path.is_near(other) for other in board.holders)


def _may_move(path: Path) -> bool:
    if path.is_contract:
        return bool(path.request.notice.move_early_min or path.request.notice.move_late_min)
    return path.terms.phase is Phase.SECOND and path.terms.earliest < path.terms.latest
