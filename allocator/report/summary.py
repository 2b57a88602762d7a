"""The summary gives a run in brief: as data for summary.json, and in sentences for the terminal and the report."""

from collections import Counter
from typing import Any

from allocator.domain.allocation import Allocation, Group, RankResult
from allocator.domain.vocabulary import Status
from allocator.domain.words import counted, euro_text
from allocator.formats.io.findings import some_of
from allocator.report.figures import EVERYTHING, figures_of

SUMMARY_FORMAT = 1

PROVEN = "The result is proven: under the rules no other selection of requests is better, and every tie is found."
NOT_PROVEN = (
    "Not proven means that the search ended before it could rule out a better selection. Every offer is valid, and "
    "no rejected request fits as things stand. But rearranging many paths at once might raise a rank's fees, by no "
    "more than its gap, and other requests would then win or lose. A tie may have been missed too. "
    "A higher effort searches longer."
)
BOUND_MEANING = (
    "The upper bound of a rank holds given what the higher ranks got. "
    "The fees, upper bound and gap of a group are those of its first rank that is not proven."
)
PLACEMENT_NOT_PROVEN = "No path can move closer to its requested time alone, but several together perhaps could."


def headline(result: Group | RankResult) -> Group | RankResult:
    """Return what speaks for a group: its first rank that is not proven, or the whole group if all are.

    Lower ranks have loose bounds that would swamp that rank's gap. A rank speaks for itself.
    """
    if isinstance(result, Group):
        for rank in result.ranks:
            if not rank.proven:
                return rank
    return result


def gap_cents(result: Group | RankResult) -> int:
    """Return how far the fees fall short of the upper bound."""
    shown = headline(result)
    return shown.bound_cents - shown.fees_cents


def gap(result: Group | RankResult) -> float:
    """Return how far the fees fall short of the upper bound, as a share of that bound."""
    bound = headline(result).bound_cents
    return gap_cents(result) / bound if bound else 0.0


def gap_text(result: Group | RankResult) -> str:
    """Put the gap of a result that is not proven into words."""
    share = gap(result)
    if not share:
        return "no gap, but ties may be incomplete"
    if share < 0.0001:
        return "gap below 0.01%"
    return f"gap {share:.2%}"


def status_counts(allocation: Allocation) -> dict[str, int]:
    """Count the offers of every status, the unused ones too."""
    found = Counter(offer.status for offer in allocation.offers)
    return {status.value: found[status] for status in Status}


def outcome_sentences(allocation: Allocation) -> list[str]:
    """Say what became of the requests."""
    sentences = [f"{counted(len(allocation.offers), 'request')}: {_statuses_text(allocation)}."]
    total = figures_of(allocation)[EVERYTHING]
    if total.paths:
        sentences.append(
            f"{counted(total.paths, 'path')} with fees of {euro_text(total.fees_cents)}: "
            f"{total.shifted:,} shifted, {total.extended:,} beyond the standard tolerance, "
            f"{total.borrowed:,} on borrowed capacity."
        )
    if still_open := sum(auction.state not in ("settled", "waived") for auction in allocation.auctions):
        undecided = "auction" if allocation.scenario.settings.auctions else "tie"
        sentences.append(f"{counted(still_open, undecided)} still open: the paths in a tie are held provisionally.")
    if estimated := sum(request.fee_estimated for request in allocation.scenario.requests):
        sentences.append(f"The fee of {counted(estimated, 'request')} is an estimate.")
    return sentences


def _statuses_text(allocation: Allocation) -> str:
    undecided = "in an auction" if allocation.scenario.settings.auctions else "tied"
    parts = []
    for status, count in status_counts(allocation).items():
        if count:
            words = undecided if status == Status.AUCTION else status
            parts.append(f"{count:,} {words}")
    return ", ".join(parts) or "nothing to allocate"


def unproven_groups(allocation: Allocation) -> list[Group]:
    """Return the conflict groups that are not proven, those with the most at stake first."""
    groups = [group for group in allocation.groups if not group.proven]
    return sorted(groups, key=gap_cents, reverse=True)


def group_sentence(group: Group) -> str:
    """Say that a conflict group is proven, or else how far from it."""
    name = f"{group.place} ({group.round}, {counted(len(group.members), 'request')})"
    rank = headline(group)
    if isinstance(rank, Group):
        return f"{name}: proven."
    fees = euro_text(rank.fees_cents)
    if len(group.ranks) > 1:
        fees += f" in rank {group.ranks.index(rank) + 1} of its {len(group.ranks)}"
    return f"{name}: fees {fees}, upper bound {euro_text(rank.bound_cents)}, {gap_text(rank)}."


def proof_sentences(allocation: Allocation) -> list[str]:
    """Say what is proven and then what that means, without listing the groups."""
    groups = counted(len(allocation.groups), "conflict group")
    if unproven := len(unproven_groups(allocation)):
        sentences = [f"The selection is not proven in {unproven:,} of {groups}.", NOT_PROVEN]
    else:
        sentences = [PROVEN]
    if allocation.unchecked:
        sentences[0] += f" {unchecked_sentence(allocation)}"
    if loose := sum(not group.placement_proven for group in allocation.groups):
        sentences.append(f"The shifts are not proven least in {loose:,} of {groups}. {PLACEMENT_NOT_PROVEN}")
    return sentences


def unchecked_sentence(allocation: Allocation) -> str:
    """Name the requests that may pass a limit without being counted."""
    count = len(allocation.unchecked)
    verb = "is" if count == 1 else "are"
    return (
        f"{counted(count, 'request')} {verb} unchecked, and may pass a limit without being "
        f"counted: {some_of(allocation.unchecked)}. The notes of the offers say where."
    )


def standing(allocation: Allocation) -> str:
    """Say in a few words how far a run is proven, for where several stand side by side."""
    text = "proven" if allocation.proven else "not proven"
    if allocation.unchecked:
        text += f", {len(allocation.unchecked):,} unchecked"
    return text


def summary_lines(allocation: Allocation) -> list[str]:
    """Return the summary for the terminal."""
    scenario = allocation.scenario
    verdict, *meaning = proof_sentences(allocation)
    lines = [
        f"{scenario.name}, {scenario.first_day} to {scenario.last_day}, {allocation.effort} effort",
        "",
        *outcome_sentences(allocation),
        "",
        verdict,
        *(f"  {group_sentence(group)}" for group in unproven_groups(allocation)),
        *meaning,
    ]
    if allocation.not_checked:
        lines += ["", "Not checked:"]
        lines += [f"  {text}" for text in allocation.not_checked]
    return lines


def summary_data(allocation: Allocation, version: str) -> dict[str, Any]:
    """Return the content of summary.json. It holds no timings, so that the same inputs give the same file."""
    scenario = allocation.scenario
    total = figures_of(allocation)[EVERYTHING]
    return {
        "format": SUMMARY_FORMAT,
        "version": version,
        "input_hash": scenario.input_hash,
        "scenario": scenario.name,
        "first_day": scenario.first_day.isoformat(),
        "last_day": scenario.last_day.isoformat(),
        "effort": allocation.effort,
        "requests": len(allocation.offers),
        "counts": status_counts(allocation),
        "paths": total.paths,
        "shifted": total.shifted,
        "beyond_standard_tolerance": total.extended,
        "borrowed": total.borrowed,
        "train_days": total.train_days,
        "fees_eur": total.fees_cents / 100,
        "proven": allocation.proven,
        "unchecked": list(allocation.unchecked),
        "proof": [*proof_sentences(allocation), BOUND_MEANING],
        "groups": [_group_data(group) for group in allocation.groups],
        "bottleneck_method": allocation.bottleneck_method,
        "assumptions": list(allocation.assumptions),
        "not_checked": list(allocation.not_checked),
        "warnings": list(scenario.warnings),
    }


def _group_data(group: Group) -> dict[str, Any]:
    return {
        "round": group.round,
        "place": group.place,
        "size": len(group.members),
        **_fees_and_bound(headline(group)),
        "fees_of_all_ranks_eur": group.fees_cents / 100,
        "placement_proven": group.placement_proven,
        "ranks": [{"rank": rank.rank, "size": rank.requests, **_fees_and_bound(rank)} for rank in group.ranks],
    }


def _fees_and_bound(result: Group | RankResult) -> dict[str, Any]:
    return {
        "fees_eur": result.fees_cents / 100,
        "upper_bound_eur": result.bound_cents / 100,
        "gap": round(gap(result), 6),
        "selection_proven": result.proven,
    }
