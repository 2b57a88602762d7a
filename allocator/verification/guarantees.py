"""Nothing wasted, rank and fee respected, no needless shift."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from allocator.domain.links import Link, links_among
from allocator.domain.scenario import Scenario
from allocator.domain.terms import Rank
from allocator.domain.vocabulary import Capacity, Phase, Status
from allocator.domain.words import euro_text
from allocator.verification.bids import Bids
from allocator.verification.board import Board
from allocator.verification.paths import Path
from allocator.verification.probe import Choice, Fit, Probe, every_path
from allocator.verification.receipt import receipt_fault
from allocator.verification.wording import listing, loser_text, shift_text

_LOSING = (Status.REJECTED, Status.AUCTION)


def rejection_faults(paths: Sequence[Path], board: Board, cascade: "Cascade", bids: Bids) -> Iterator[str]:
    """At most one fault for each request without a path, since each guarantee asks more than the one before."""
    for path in paths:
        if not path.has_lost or path in bids.may_have_waived:
            continue
        first_phase = path.terms.phase is Phase.FIRST
        if fault := waste(path, board) or (cascade.fault(path) if first_phase else receipt_fault(path, board)):
            yield fault


def waste(path: Path, board: Board) -> str | None:
    for capacity in path.capacities():
        if fit := board.fit(Probe(path, capacity, path.terms.earliest, path.terms.latest)):
            return (
                f"Capacity is wasted: {loser_text(path)}, but fits on {capacity} capacity "
                f"at a shift of {shift_text(fit.shift)}."
            )
    return None


def _related_groups(paths: Sequence[Path]) -> dict[Path, list[Path]]:
    groups = defaultdict(list)
    for path in paths:
        if path.request.related and path.terms.phase is Phase.FIRST:
            groups[path.request.applicant, path.request.related].append(path)
    return {path: group for group in groups.values() if len(group) > 1 for path in group}


def _selected_whole(related: dict[Path, list[Path]]) -> set[Path]:
    """Members that are implausible or cancelled take no part."""
    lost = {path for path in related if not path.offer.holds_path and path.offer.status in _LOSING}
    return {path for path, group in related.items() if lost.isdisjoint(group)}


class Cascade:
    """The own-type round. Bids decide between equal sums of fees only, so they excuse nothing else."""

    def __init__(self, paths: Sequence[Path], board: Board, bids: Bids) -> None:
        self._board, self._bids = board, bids
        self._related = _related_groups(paths)
        self._selected_whole = _selected_whole(self._related)
        self._rank_held = cache(self._rank_held_by)
        self.ahead_of = cache(self._paths_ahead_of)

    def fault(self, path: Path) -> str | None:
        # Related requests are selected together, so no member may claim a better rank than the others have.
        rank, fee = max(member.terms.rank for member in self._related.get(path, [path])), path.train.fee_cents

        def no_dearer(other: Path) -> bool:
            rival = other.train.fee_cents <= fee and self._rank_held(other) == rank
            if not rival or other.is_contract or other in self._selected_whole:
                return False
            return other.train.fee_cents < fee or not (path.is_tied_with(other) or self._bids.may_have_won(other))

        present, removable = self.ahead_of(rank), None if path in self._related else no_dearer
        fit = self._board.fit(Probe(path, Capacity.OWN, path.terms.earliest, path.terms.latest, present, removable))
        return self._text(path, fit, present) if fit else None

    def _rank_held_by(self, path: Path) -> Rank | None:
        """None is for a path that yields to any first-phase request."""
        if path.is_contract:
            return ()  # sorts before every rank
        if path.terms.phase is not Phase.FIRST or path.offer.capacity is not Capacity.OWN:
            return None
        if path.is_partial:
            return None
        return min(member.terms.rank for member in self._related.get(path, [path]))

    def _paths_ahead_of(self, rank: Rank) -> Choice:
        return lambda path: (held := self._rank_held(path)) is not None and held <= rank

    def _text(self, path: Path, fit: Fit, present: Choice) -> str:
        fits = f"{loser_text(path)}, but would fit its own type's caps at a shift of {shift_text(fit.shift)}"
        if other := fit.instead_of:
            fee, other_fee = path.train.fee_cents, other.train.fee_cents
            if fee == other_fee:
                return f"A tie is missed: {fits} instead of {other.id}, which has the same rank and fee."
            return (
                f"The fee is not respected: {fits} instead of {other.id}, which has the same rank and a lower fee "
                f"({euro_text(other_fee)} against {euro_text(fee)})."
            )
        witness = Probe(path, Capacity.OWN, fit.shift, fit.shift, removable=every_path)
        self._board.fit(witness)
        yielding = [other.id for other in witness.in_the_way if not present(other)]
        such_as = f", such as {listing(yielding)}" if yielding else ""
        return f"Rank is not respected: {fits} without borrowed paths and those of a lower rank{such_as}."


def shift_faults(scenario: Scenario, paths: Sequence[Path], board: Board) -> Iterator[str]:
    moved_as_one = _selected_whole(_related_groups(paths))
    shifted = [path for path in board.holders if path.shift and not path.is_contract and path not in moved_as_one]
    contract_moved = any(
        p.request.settled and p.is_contract and p.shift != p.request.settled.shift for p in board.holders
    )
    up_to = {phase: _paths_up_to(phase) for phase in Phase}
    kept = _kept_links(scenario, board)
    for path in shifted:
        terms, capacity = path.terms, path.offer.capacity
        if capacity is None or (contract_moved and terms.phase is Phase.SECOND):
            continue
        earliest, latest = max(terms.earliest, 1 - abs(path.shift)), min(terms.latest, abs(path.shift) - 1)
        for link, other in kept.get(path, ()):
            if link.departing == path.id:
                earliest = max(earliest, other.shift + link.least_lag)
            else:
                latest = min(latest, other.shift - link.least_lag)
        if fit := board.fit(Probe(path, capacity, earliest, latest, up_to[terms.phase], removable={path}.__contains__)):
            yield (
                f"A shift is needless: {path.id} is moved by {shift_text(path.shift)}, "
                f"but fits at {shift_text(fit.shift)} while all others stay."
            )


def _paths_up_to(phase: Phase) -> Choice:
    return cache(lambda path: path.is_contract or path.terms.phase <= phase)


def _kept_links(scenario: Scenario, board: Board) -> dict[Path, list[tuple[Link, Path]]]:
    """Each link as requested and as it is between the offered trains, with the path at its other end."""
    kept: dict[Path, list[tuple[Link, Path]]] = defaultdict(list)
    paths = {path.id: path for path in board.holders}
    offered = links_among({path.id: path.train for path in board.holders}, scenario.coordination.connection_min)
    for link in {*board.links, *offered}:
        arriving, departing = paths.get(link.arriving), paths.get(link.departing)
        if arriving and departing and departing.shift >= arriving.shift + link.least_lag:
            kept[arriving].append((link, departing))
            kept[departing].append((link, arriving))
    return kept
