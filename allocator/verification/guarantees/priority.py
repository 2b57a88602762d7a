"""In the own-type round of the first phase, rank decides first and then the fee."""

from collections.abc import Sequence
from functools import cache

from allocator.domain.terms import Rank
from allocator.domain.vocabulary import Capacity, Phase
from allocator.domain.words import euro_text
from allocator.verification.board import Board
from allocator.verification.guarantees.bids import Bids
from allocator.verification.guarantees.related import competes_alone, related_groups, selected_whole
from allocator.verification.limits.probe import PathTest, Probe
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import loser_text, shift_text, such_as

_BEFORE_EVERY_RANK: Rank = ()


class PriorityOrder:
    """The order of priority tells which offered paths a first-phase request had to yield to."""

    def __init__(self, paths: Sequence[CheckedPath], board: Board, bids: Bids) -> None:
        self._board = board
        self._bids = bids
        self._related = related_groups(paths)
        self._selected_whole = selected_whole(self._related)
        self._rank_held = cache(self._find_rank_held)
        self._tests: dict[Rank, PathTest] = {}

    def ranked_at_least(self, rank: Rank) -> PathTest:
        """Return a test for the paths that hold this rank or a better one."""

        def holds_rank(path: CheckedPath) -> bool:
            held = self._rank_held(path)
            return held is not None and held <= rank

        # Counts keep their tallies by test, so a rank must always get the same one.
        return self._tests.setdefault(rank, holds_rank)

    def fault(self, loser: CheckedPath) -> str | None:
        """Return a fault if a request would fit without the lower ranks, or instead of one path that is no dearer."""
        # Related requests are selected together, so no member may claim a better rank than the others have.
        rank = max(member.terms.rank for member in self._related.get(loser, [loser]))
        present = self.ranked_at_least(rank)
        removable = self._replaceable_by(loser, rank) if competes_alone(loser, self._related) else None
        fit = self._board.fit(Probe.within_tolerance(loser, Capacity.OWN, present, removable))
        if fit is None:
            return None
        fits = f"{loser_text(loser)}, but would fit its own type's caps at a shift of {shift_text(fit.shift)}"
        if fit.instead_of:
            return _fee_fault_text(fits, loser, fit.instead_of)
        in_the_way = self._board.paths_in_the_way(loser, Capacity.OWN, fit.shift)
        lower = [other.id for other in in_the_way if not present(other)]
        return f"Rank is not respected: {fits} without borrowed paths and those of a lower rank{such_as(lower)}."

    def _replaceable_by(self, loser: CheckedPath, rank: Rank) -> PathTest:
        """Return a test for the paths of the same rank that the loser should have beaten or been tied with."""
        fee = loser.train.fee_cents

        def is_replaceable(other: CheckedPath) -> bool:
            if other.train.fee_cents > fee or self._rank_held(other) != rank:
                return False
            if other.is_contract or other in self._selected_whole:
                return False
            if other.train.fee_cents < fee:
                return True  # bids decide between equal fees only, so they are no excuse here
            return not loser.is_tied_with(other) and not self._bids.may_have_won(other)

        return is_replaceable

    def _find_rank_held(self, path: CheckedPath) -> Rank | None:
        """Return the rank with which a path holds its place, or None if it yields to any first-phase request."""
        if path.is_contract:
            return _BEFORE_EVERY_RANK
        if path.terms.phase is not Phase.FIRST or path.offer.capacity is not Capacity.OWN or path.is_partial:
            return None
        return min(member.terms.rank for member in self._related.get(path, [path]))


def _fee_fault_text(fits: str, loser: CheckedPath, winner: CheckedPath) -> str:
    loser_fee = loser.train.fee_cents
    winner_fee = winner.train.fee_cents
    if loser_fee == winner_fee:
        return f"A tie is missed: {fits} instead of {winner.id}, which has the same rank and fee."
    return (
        f"The fee is not respected: {fits} instead of {winner.id}, which has the same rank and a lower fee "
        f"({euro_text(winner_fee)} against {euro_text(loser_fee)})."
    )
