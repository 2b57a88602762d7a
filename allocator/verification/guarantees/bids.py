"""What bids and waivers may have decided is judged by the scenario's bids, and never by what an offer claims."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from allocator.domain.vocabulary import Phase, Status
from allocator.verification.offers.ties import fee_can_be_matched
from allocator.verification.paths import CheckedPath


class Bids:
    """The bids tell which requests may have won or lost in an auction, or have been waived."""

    def __init__(self, paths: Sequence[CheckedPath]) -> None:
        self._bidders: dict[Phase, list[CheckedPath]] = defaultdict(list)  # those that declined too
        for path in paths:
            if not path.scenario.settings.auctions:
                continue
            if path.request.bid_cents is not None and not path.is_settled and not path.request.notice.cancelled:
                self._bidders[path.terms.phase].append(path)
        self.may_have_waived = {path for bidders in self._bidders.values() for path in _possible_waivers(bidders)}

    def rivals_of(self, path: CheckedPath) -> Iterator[CheckedPath]:
        """Yield the other applicants' bidders in the same phase. Ties of sums can join any fees, places and ranks."""
        return (other for other in self._bidders[path.terms.phase] if not path.has_applicant_of(other))

    def may_have_won(self, path: CheckedPath) -> bool:
        """Tell whether a request made a bid and had someone to bid against."""
        return bool(path.request.bid_cents) and any(self.rivals_of(path))

    def equals_of(self, path: CheckedPath) -> list[CheckedPath]:
        """Return the bidders from which only a bid can tell this one apart."""
        if not _competes_alone(path):
            return []
        return [
            other
            for other in self._bidders[path.terms.phase]
            if other.train.fee_cents == path.train.fee_cents
            and other.receipt == path.receipt
            and other.terms.rank == path.terms.rank
            and _competes_alone(other)
        ]

    def may_not_have_met(self, loser: CheckedPath, winner: CheckedPath, own_type_round: bool) -> bool:
        """Tell whether the winner may have beaten a third, before a waiver or a lost auction brought the loser in."""
        if own_type_round and not any(map(loser.is_near, self.may_have_waived)):
            return False
        return any(other is not loser and winner.is_near(other) for other in self.rivals_of(winner))


def _competes_alone(path: CheckedPath) -> bool:
    return not path.request.related and not path.offer.applied


def _possible_waivers(bidders: Sequence[CheckedPath]) -> Iterator[CheckedPath]:
    """Yield the rejected requests that may have been in a tie of several applicants who all declined to bid."""
    declined = [path for path in bidders if not path.request.bid_cents and not path.offer.holds_path]
    for path in declined:
        if path.offer.status is not Status.REJECTED:
            continue
        has_rival = not all(map(path.has_applicant_of, declined))
        if has_rival and fee_can_be_matched(path, declined):
            yield path
