"""No path may be shifted further than it must be while all others stay."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from allocator.domain.links import Link, links_among
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Phase
from allocator.verification.board import Board
from allocator.verification.guarantees.related import related_groups, selected_whole
from allocator.verification.limits.probe import PathTest, Probe
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import shift_text


class _KeptLink(NamedTuple):
    link: Link
    other: CheckedPath  # the path at its other end


def shift_faults(scenario: Scenario, paths: Sequence[CheckedPath], board: Board) -> Iterator[str]:
    """Yield a sentence for each path that would fit closer to its requested time."""
    moved_as_one = selected_whole(related_groups(paths))
    a_contract_moved = any(map(_is_moved_contract, board.holders))
    present_in = {phase: _paths_up_to(phase) for phase in Phase}
    kept_links = _kept_links(scenario, board)
    for path in board.holders:
        capacity = path.offer.capacity
        if not path.shift or path.is_contract or path in moved_as_one or capacity is None:
            continue
        phase = path.terms.phase
        if a_contract_moved and phase is Phase.SECOND:
            continue  # the room may have come free only after its turn
        earliest, latest = _smaller_shifts(path, kept_links.get(path, []))
        itself = {path}
        probe = Probe(path, capacity, earliest, latest, present_in[phase], removable=itself.__contains__)
        if fit := board.fit(probe):
            yield (
                f"A shift is needless: {path.id} is moved by {shift_text(path.shift)}, "
                f"but fits at {shift_text(fit.shift)} while all others stay."
            )


def _is_moved_contract(path: CheckedPath) -> bool:
    settled = path.request.earlier_offer
    return settled is not None and path.is_contract and path.shift != settled.shift


def _paths_up_to(phase: Phase) -> PathTest:
    """Return a test for the paths that are there by the end of a phase."""

    @cache
    def is_there(path: CheckedPath) -> bool:
        return path.is_contract or path.terms.phase <= phase

    return is_there


def _smaller_shifts(path: CheckedPath, kept_links: list[_KeptLink]) -> tuple[int, int]:
    """Return the range of permitted shifts that are smaller than the path's own and break none of its links."""
    largest = abs(path.shift) - 1
    earliest = max(path.terms.earliest, -largest)
    latest = min(path.terms.latest, largest)
    for link, other in kept_links:
        if link.departing == path.id:
            earliest = max(earliest, other.shift + link.least_lag)
        else:
            latest = min(latest, other.shift - link.least_lag)
    return earliest, latest


def _kept_links(scenario: Scenario, board: Board) -> dict[CheckedPath, list[_KeptLink]]:
    """Return the links that each path keeps, both as they were requested and as they are between the offered trains."""
    paths = {path.id: path for path in board.holders}
    trains = {path.id: path.train for path in board.holders}
    offered_links = links_among(trains, scenario.coordination.connection_min)
    kept = defaultdict(list)
    for link in {*board.requested_links, *offered_links}:
        arriving = paths.get(link.arriving)
        departing = paths.get(link.departing)
        if arriving and departing and departing.shift >= arriving.shift + link.least_lag:
            kept[arriving].append(_KeptLink(link, departing))
            kept[departing].append(_KeptLink(link, arriving))
    return kept
