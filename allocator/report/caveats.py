"""A caveat says why a difference between a what-if and its base may not be trusted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from allocator.domain.allocation import Allocation
from allocator.domain.words import counted, euro_text, euros
from allocator.report.changes import Change, RequestWithOffer, requests_with_offers
from allocator.report.figures import path_fee_cents
from allocator.report.summary import gap_cents


@dataclass
class _UnprovenCluster:
    """A cluster joins the unproven groups of both runs that share requests.

    A change can split or join groups, so they do not pair one to one.
    """

    members: set[str]
    places: set[str]
    base_gap_cents: int = 0
    what_if_gap_cents: int = 0

    def absorb(self, other: "_UnprovenCluster") -> None:
        self.members |= other.members
        self.places |= other.places
        self.base_gap_cents += other.base_gap_cents
        self.what_if_gap_cents += other.what_if_gap_cents


def caveats_of(base: Allocation, other: Allocation, changes: Sequence[Change]) -> Iterator[str]:
    """Yield the caveats on one what-if, given its changes from the base."""
    old = base.scenario
    new = other.scenario
    if (old.first_day, old.last_day) != (new.first_day, new.last_day):
        yield "Its period differs from the base's, so train-days and fees do not compare like with like."

    changed_ids = {change.latest.request.id for change in changes}
    touched = [cluster for cluster in _unproven_clusters(base, other) if not changed_ids.isdisjoint(cluster.members)]
    if not touched:
        return
    if small := list(_differences_within_gap(base, other, touched)):
        yield (
            f"In {counted(len(small), 'unproven group')} the difference in fees is smaller than the gap, so a longer "
            f"search could enlarge it, remove it or turn it round: {' '.join(small)}"
        )
    if new.base is None or new.base.input_hash != old.input_hash:
        yield (
            "It did not start from this base's allocation, so where a group is not proven, "
            "a difference may come from the search and not from the scenario."
        )


def _differences_within_gap(base: Allocation, other: Allocation, clusters: list[_UnprovenCluster]) -> Iterator[str]:
    before = requests_with_offers(base)
    after = requests_with_offers(other)
    for cluster in clusters:
        difference = _fees_cents(after, cluster.members) - _fees_cents(before, cluster.members)
        gap = max(cluster.base_gap_cents, cluster.what_if_gap_cents)
        if abs(difference) < gap:
            yield f"{euros(difference):+,} € against {euro_text(gap)} at {'; '.join(sorted(cluster.places))}."


def _unproven_clusters(base: Allocation, other: Allocation) -> list[_UnprovenCluster]:
    clusters: list[_UnprovenCluster] = []
    for joined in _one_cluster_per_group(base, other):
        overlapping = [cluster for cluster in clusters if not cluster.members.isdisjoint(joined.members)]
        for cluster in overlapping:
            clusters.remove(cluster)
            joined.absorb(cluster)
        clusters.append(joined)
    return clusters


def _one_cluster_per_group(base: Allocation, other: Allocation) -> Iterator[_UnprovenCluster]:
    for group in base.groups:
        if not group.proven:
            yield _UnprovenCluster(set(group.members), {group.place}, base_gap_cents=gap_cents(group))
    for group in other.groups:
        if not group.proven:
            yield _UnprovenCluster(set(group.members), {group.place}, what_if_gap_cents=gap_cents(group))


def _fees_cents(by_id: dict[str, RequestWithOffer], members: set[str]) -> int:
    return sum(path_fee_cents(*by_id[member]) for member in members if member in by_id)
