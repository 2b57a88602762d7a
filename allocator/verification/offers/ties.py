"""The requests under one tie label must be able to form a tie."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from allocator.domain.vocabulary import Status
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import listing


def tie_faults(paths: Sequence[CheckedPath]) -> Iterator[str]:
    """Yield a sentence for each tie that cannot be one. Without the column `tie`, all ties are checked as one."""
    ties = defaultdict(list)
    for path in paths:
        offer = path.offer
        if offer.status is Status.AUCTION and not path.is_settled and (offer.tie or offer.lacks("tie")):
            ties[offer.tie].append(path)
    for label, members in ties.items():
        where = f"under the tie label {label}" if label else "with the status auction"
        if len(members) == 1:
            yield f"{members[0].id} is alone {where}, but an auction needs a rival."
        elif problem := _tie_problem(members, labelled=bool(label)):
            yield f"{listing(member.id for member in members)} stand {where}, but {problem}."


def fee_can_be_matched(path: CheckedPath, members: Sequence[CheckedPath]) -> bool:
    """Tell whether the other members of a tie can reach this one's fee.

    Tied selections have the same sum of fees in each rank, so no member outweighs the others of its rank.
    """
    if any(member.request.alternative for member in members):
        return True  # it may have been tied as another train
    others = [other for other in members if other is not path]
    # Related requests may compete in a rank that is not their own.
    if not any(member.request.related for member in members):
        others = [other for other in others if other.terms.rank == path.terms.rank]
    return path.request.fee_cents <= sum(other.request.fee_cents for other in others)


def _tie_problem(members: Sequence[CheckedPath], labelled: bool) -> str | None:
    holders = [member for member in members if member.offer.holds_path]
    if not holders:
        return "none of them holds a path provisionally"
    if len(holders) == len(members):
        return "all of them hold a path, so no auction is needed"
    if labelled and len({member.terms.phase for member in members}) > 1:
        return "they belong to different phases"
    if unmatched := [member.id for member in members if not fee_can_be_matched(member, members)]:
        return f"the others of the same rank do not reach the fee of {listing(unmatched)}"
    if len(members) == 2:
        return _pair_problem(*members)
    return None


def _pair_problem(one: CheckedPath, other: CheckedPath) -> str | None:
    if one.receipt != other.receipt:
        return "the order of receipt decides between them"
    if not one.scenario.settings.auctions:
        return None
    bid = one.request.bid_cents
    other_bid = other.request.bid_cents
    if bid is None or other_bid is None or one.has_applicant_of(other):
        return None
    if bid != other_bid:
        return "their bids decide between them"
    if bid == 0:
        return "both have declined to bid, and so waived their requests"
    return None
