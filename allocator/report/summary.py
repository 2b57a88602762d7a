"""The outcome of a run in brief: as data for summary.json, and in sentences for the terminal and the report."""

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
    """What speaks for a group: its first rank that is not proven. Lower ranks have loose bounds that would swamp it."""
    return next((rank for rank in result.ranks if not rank.proven), result) if isinstance(result, Group) else result


def gap(result: Group | RankResult) -> float:
    """The share of the upper bound that the fees fall short of it."""
    result = headline(result)
    return (result.bound_cents - result.fees_cents) / result.bound_cents if result.bound_cents else 0.0


def gap_text(result: Group | RankResult) -> str:
    if not gap(result):
        return "no gap, but ties may be incomplete"
    return f"gap {gap(result):.2%}" if gap(result) >= 0.0001 else "gap below 0.01%"


def status_counts(allocation: Allocation) -> dict[str, int]:
    found = Counter(offer.status for offer in allocation.offers)
    return {status.value: found[status] for status in Status}


def outcome_sentences(allocation: Allocation) -> list[str]:
    counts, paths = status_counts(allocation), figures_of(allocation)[EVERYTHING]
    words = {Status.AUCTION.value: "in an auction"}
    outcomes = ", ".join(f"{count:,} {words.get(status, status)}" for status, count in counts.items() if count)
    sentences = [f"{counted(len(allocation.offers), 'request')}: {outcomes or 'nothing to allocate'}."]
    if paths.paths:
        sentences.append(
            f"{counted(paths.paths, 'path')} with fees of {euro_text(paths.fees_cents)}: "
            f"{paths.shifted:,} shifted, {paths.extended:,} beyond the standard tolerance, "
            f"{paths.borrowed:,} on borrowed capacity."
        )
    if waiting := sum(auction.state not in ("settled", "waived") for auction in allocation.auctions):
        sentences.append(f"{counted(waiting, 'auction')} still open: the paths in a tie are held provisionally.")
    if estimated := sum(request.fee_estimated for request in allocation.scenario.requests):
        sentences.append(f"The fee of {counted(estimated, 'request')} is an estimate.")
    return sentences


def unproven_groups(allocation: Allocation) -> list[Group]:
    """Those with the most at stake first."""
    groups = (group for group in allocation.groups if not group.proven)
    return sorted(groups, key=lambda group: headline(group).fees_cents - headline(group).bound_cents)


def group_sentence(group: Group) -> str:
    name = f"{group.place} ({group.round}, {counted(len(group.members), 'request')})"
    rank = headline(group)
    if isinstance(rank, Group):
        return f"{name}: proven."
    which = f" in rank {group.ranks.index(rank) + 1} of its {len(group.ranks)}" if len(group.ranks) > 1 else ""
    fees, bound = euro_text(rank.fees_cents), euro_text(rank.bound_cents)
    return f"{name}: fees {fees}{which}, upper bound {bound}, {gap_text(rank)}."


def proof_sentences(allocation: Allocation) -> list[str]:
    """What is proven and what that means, without the list of groups."""
    groups = counted(len(allocation.groups), "conflict group")
    unproven = len(unproven_groups(allocation))
    sentences = [f"The selection is not proven in {unproven:,} of {groups}.", NOT_PROVEN] if unproven else [PROVEN]
    if allocation.unchecked:
        sentences[0] += f" {unchecked_sentence(allocation)}"
    if loose := sum(not group.placement_proven for group in allocation.groups):
        sentences.append(f"The shifts are not proven least in {loose:,} of {groups}. {PLACEMENT_NOT_PROVEN}")
    return sentences


def unchecked_sentence(allocation: Allocation) -> str:
    count = len(allocation.unchecked)
    return (
        f"{counted(count, 'request')} {'is' if count == 1 else 'are'} unchecked, and may pass a limit without being "
        f"counted: {some_of(allocation.unchecked)}. The notes of the offers say where."
    )


def standing(allocation: Allocation) -> str:
    """In a few words, for where several runs stand side by side."""
    unchecked = f", {len(allocation.unchecked):,} unchecked" if allocation.unchecked else ""
    return ("proven" if allocation.proven else "not proven") + unchecked


def summary_lines(allocation: Allocation) -> list[str]:
    """For the terminal."""
    scenario = allocation.scenario
    proof, *meaning = proof_sentences(allocation)
    return [
        f"{scenario.name}, {scenario.first_day} to {scenario.last_day}, {allocation.effort} effort",
        "",
        *outcome_sentences(allocation),
        "",
        proof,
        *(f"  {group_sentence(group)}" for group in unproven_groups(allocation)),
        *meaning,
        *(["", "Not checked:"] if allocation.not_checked else []),
        *(f"  {text}" for text in allocation.not_checked),
    ]


def summary_data(allocation: Allocation, version: str) -> dict[str, Any]:
    """The content of summary.json. It holds no timings, so that the same inputs give the same file."""
    scenario, paths = allocation.scenario, figures_of(allocation)[EVERYTHING]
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
        "paths": paths.paths,
        "shifted": paths.shifted,
        "beyond_standard_tolerance": paths.extended,
        "borrowed": paths.borrowed,
        "train_days": paths.train_days,
        "fees_eur": paths.fees_cents / 100,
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
