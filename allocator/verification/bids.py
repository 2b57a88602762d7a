"""What bids and waivers may have decided, judged by the scenario's bids and never by what an offer claims."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from allocator.domain.vocabulary import Phase, Status
from allocator.verification.paths import Path


class Bids:
    def __init__(self, paths: Sequence[Path]) -> None:
        self._bidders: dict[Phase, list[Path]] = defaultdict(list)  # those that declined too
        for path in paths:
            if path.request.bid_cents is not None and not path.is_settled and not path.request.notice.cancelled:
                self._bidders[path.terms.phase].append(path)
        self.may_have_waived = {path for bidders in self._bidders.values() for path in _waivers(bidders)}

    def rivals_of(self, path: Path) -> Iterator[Path]:
        """Bids are taken only in a tie with one of these. Ties of sums join any fees, places and ranks."""
        return (other for other in self._bidders[path.terms.phase] if not path.has_applicant_of(other))

    def may_have_won(self, path: Path) -> bool:
        return bool(path.request.bid_cents) and any(self.rivals_of(path))

    def equals_of(self, path: Path) -> list[Path]:
        """Those from which only a bid can tell it apart."""
        bidders = self._bidders[path.terms.phase] if _competes_alone(path) else []
        return [
            other
            for other in bidders
            if other.train.fee_cents == path.train.fee_cents
            and (other.receipt, other.terms.rank) == (path.receipt, path.terms.rank)
            and _competes_alone(other)
        ]

    def may_have_missed(self, loser: Path, winner: Path, own_type_round: bool) -> bool:
        """Whether the winner may have won against a third, before a waiver or a lost auction brought the loser in."""
        if own_type_round and not any(map(loser.is_near, self.may_have_waived)):
            return False
        return any(other is not loser and winner.is_near(other) for other in self.rivals_of(winner))


def _competes_alone(path: Path) -> bool:
    return not path.request.related and not path.offer.applied


def _waivers(bidders: Sequence[Path]) -> Iterator[Path]:
    """A waiver needs a tie of several applicants in which all declined."""
    declined = [path for path in bidders if not path.request.bid_cents and not path.offer.holds_path]
    for path in declined:
        rejected = path.offer.status is Status.REJECTED
        if rejected and not all(map(path.has_applicant_of, declined)) and can_be_matched(path, declined):
            yield path


def can_be_matched(path: Path, members: Sequence[Path]) -> bool:
    """Tied selections have the same sum of fees in each rank, so no member outweighs the others of its rank."""
    if any(member.request.alternative for member in members):
        return True  # it may have been tied as another train
    in_one_rank = any(member.request.related for member in members)
    others = (other for other in members if other is not path and (in_one_rank or other.terms.rank == path.terms.rank))
    return path.request.fee_cents <= sum(other.request.fee_cents for other in others)
