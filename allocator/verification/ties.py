"""The requests under one tie label can be a tie."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from allocator.domain.vocabulary import Status
from allocator.verification.bids import can_be_matched
from allocator.verification.paths import Path
from allocator.verification.wording import listing


def tie_faults(paths: Sequence[Path]) -> Iterator[str]:
    """Without the column `tie`, all ties are checked as one."""
    ties = defaultdict(list)
    for path in paths:
        offer = path.offer
        if offer.status is Status.AUCTION and not path.is_settled and (offer.tie or offer.lacks("tie")):
            ties[offer.tie].append(path)
    for label, members in ties.items():
        where = f"under the tie label {label}" if label else "with the status auction"
        if len(members) == 1:
            yield f"{members[0].id} is alone {where}, but an auction needs a rival."
        elif problem := _problem(members, bool(label)):
            yield f"{listing(member.id for member in members)} stand {where}, but {problem}."


def _problem(members: Sequence[Path], labelled: bool) -> str | None:
    holders = sum(member.offer.holds_path for member in members)
    if not holders:
        return "none of them holds a path provisionally"
    if holders == len(members):
        return "all of them hold a path, so no auction is needed"
    if labelled and len({member.terms.phase for member in members}) > 1:
        return "they belong to different phases"
    if unmatched := [member.id for member in members if not can_be_matched(member, members)]:
        return f"the others of the same rank do not reach the fee of {listing(unmatched)}"
    return _pair_problem(*members) if len(members) == 2 else None


def _pair_problem(one: Path, other: Path) -> str | None:
    if one.receipt != other.receipt:
        return "the order of receipt decides between them"
    bids = {one.request.bid_cents, other.request.bid_cents}
    if None in bids or one.has_applicant_of(other):
        return None
    if len(bids) > 1:
        return "their bids decide between them"
    return None if any(bids) else "both have declined to bid, and so waived their requests"
