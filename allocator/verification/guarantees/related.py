"""Related requests count as one in the first phase."""

from collections import defaultdict
from collections.abc import Sequence

from allocator.domain.vocabulary import Phase, Status
from allocator.verification.paths import LOSING_STATUSES, CheckedPath

RelatedGroups = dict[CheckedPath, list[CheckedPath]]
"""Each related request is mapped to all members of its group."""


def related_groups(paths: Sequence[CheckedPath]) -> RelatedGroups:
    """Return the group of each first-phase request that shares its applicant and label with another."""
    groups = defaultdict(list)
    for path in paths:
        if path.request.related and path.terms.phase is Phase.FIRST:
            groups[path.request.applicant, path.request.related].append(path)
    return {path: group for group in groups.values() if len(group) > 1 for path in group}


def selected_whole(groups: RelatedGroups) -> set[CheckedPath]:
    """Return the members of the groups in which none lost. Implausible and cancelled members take no part."""
    lost = {path for path in groups if not path.offer.holds_path and path.offer.status in LOSING_STATUSES}
    return {path for path, group in groups.items() if lost.isdisjoint(group)}


def competes_alone(loser: CheckedPath, groups: RelatedGroups) -> bool:
    """Tell whether a request without a path had its own fee to compete with: its group, if any, lost without a tie."""
    members = groups.get(loser, [])
    return all(member.offer.status is not Status.AUCTION and member.request.bid_cents is None for member in members)
