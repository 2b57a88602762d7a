"""This module names the place and the ranks of a conflict group."""

from collections import Counter
from collections.abc import Iterable

from allocator.domain.allocation import Group, RankResult
from allocator.domain.scenario import Scenario
from allocator.domain.terms import Rank
from allocator.procedure.outcome import ConflictGroup
from allocator.rules.claims import Train

_MOST_PLACES = 3


def described_group(group: ConflictGroup, scenario: Scenario) -> Group:
    """Describes a conflict group for the summary and the report."""
    ranks = []
    for number, selection in enumerate(group.ranks, start=1):
        name = _rank_text(number, selection.rank, group.ranks[0].rank, scenario)
        ranks.append(
            RankResult(name, selection.requests, selection.fees_cents, selection.bound_cents, selection.proven)
        )
    return Group(group.round, _place_text(group.trains), tuple(sorted(group.ids)), tuple(ranks), group.placement_proven)


def _place_text(trains: Iterable[Train]) -> str:
    """Names the limits that the most trains meet."""
    trains_at: Counter[str] = Counter()
    for train in trains:
        names = [count.pool.name for count in train.counts] or [span.place.name for span in train.spans]
        trains_at.update(dict.fromkeys(names, 1))
    if not trains_at:
        return "connections"
    places = [name for name, _ in trains_at.most_common(_MOST_PLACES)]
    if len(trains_at) > _MOST_PLACES:
        places.append("others")
    return "; ".join(places)


def _rank_text(number: int, rank: Rank, best: Rank, scenario: Scenario) -> str:
    standings = zip(scenario.criteria, rank, best, strict=True)
    lower_on = [name for (name, _, _), standing, best_standing in standings if standing > best_standing]
    if lower_on:
        return f"rank {number} (lower on {', '.join(lower_on)})"
    return f"rank {number}"
