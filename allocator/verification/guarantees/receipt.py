"""The later phases go by order of receipt."""

from datetime import datetime
from typing import NamedTuple

from allocator.domain.vocabulary import Capacity, Phase
from allocator.verification.board import Board
from allocator.verification.limits.probe import PathTest, Probe
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import loser_text, shift_text, such_as


class _QueuePosition(NamedTuple):
    """Requests are served in the order in which these sort."""

    phase: Phase
    is_partial: bool
    is_borrowed: bool
    receipt: datetime


def receipt_fault(loser: CheckedPath, board: Board) -> str | None:
    """Return a fault if a later-phase request without a path had room when its turn came."""
    for capacity in loser.capacities():
        served_before = _served_before(loser, capacity)
        fit = board.fit(Probe.within_tolerance(loser, capacity, served_before))
        if fit is None:
            continue
        if loser.terms.phase is Phase.SECOND and _room_may_be_new(loser, board, served_before):
            continue
        in_the_way = board.paths_in_the_way(loser, capacity, fit.shift)
        later = [other.id for other in in_the_way if not served_before(other)]
        return (
            f"The order of receipt is not respected: {loser_text(loser)}, but would fit on {capacity} capacity "
            f"at a shift of {shift_text(fit.shift)} without the paths whose turn comes after its own{such_as(later)}."
        )
    return None


def _position(path: CheckedPath, capacity: Capacity | None) -> _QueuePosition:
    return _QueuePosition(path.terms.phase, path.is_partial, capacity is Capacity.BORROWED, path.receipt)


def _served_before(path: CheckedPath, capacity: Capacity) -> PathTest:
    """Return a test for the paths that were served earlier. The same time of receipt counts as earlier."""
    position = _position(path, capacity)

    def is_earlier(other: CheckedPath) -> bool:
        return other.is_contract or _position(other, other.offer.capacity) <= position

    return is_earlier


def _room_may_be_new(loser: CheckedPath, board: Board, served_before: PathTest) -> bool:
    """Tell whether an earlier path nearby may have moved since. The offers do not show where it stood before."""
    return any(_may_move(other) and served_before(other) and loser.is_near(other) for other in board.holders)


def _may_move(path: CheckedPath) -> bool:
    if path.is_contract:
        notice = path.request.notice
        return bool(notice.move_early_min or notice.move_late_min)
    return path.terms.phase is Phase.SECOND and path.terms.earliest < path.terms.latest
