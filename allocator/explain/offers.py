"""This module reads each request's offer from the outcome."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from allocator.domain.allocation import Auction
from allocator.domain.offer import Offer
from allocator.domain.prices import cancellation_charge, charges_of
from allocator.domain.request import Request
from allocator.domain.vocabulary import Applied, Status, Step
from allocator.domain.words import euro_text
from allocator.explain.notes import Notes
from allocator.explain.reasons import Reason
from allocator.explain.shift_reasons import shift_reasons
from allocator.explain.tracks import tracks_of
from allocator.procedure.eligibility import is_cancelled, needs_decision
from allocator.procedure.outcome import Outcome
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant

_NO_REASON = Reason("", "")
_AS_AGREED = {
    Applied.ALTERNATIVE: "As agreed, it runs on its alternative route.",
    Applied.SOME_DAYS: "As agreed, it runs on the days on which it fits.",
    Applied.SHORTENED: "As agreed, it runs on the part of its route that fits; its fee is to be recalculated.",
}


class Offers:
    """This object puts a request's result, reason, notes, track and price together as its offer."""

    def __init__(
        self, outcome: Outcome, reasons: Mapping[str, Reason], auctions: Iterable[Auction], notes: Notes
    ) -> None:
        self._outcome = outcome
        self._bidding = outcome.bidding
        self._reasons = reasons
        self._notes = notes
        self._labels = {name: auction.label for auction in auctions for name in auction.members}
        self._tracks = tracks_of(outcome)
        self._shift_reasons = shift_reasons(outcome)

    def of(self, train: Train) -> Offer:
        """Returns the offer for a train of the outcome's lineup."""
        request = train.request
        if request.earlier_offer and not request.earlier_offer.holds_path:
            return replace(request.earlier_offer, route=request.route, days=request.days)
        if is_cancelled(request):
            return self._cancelled(request)
        if request.earlier_offer and not needs_decision(train):
            return self._contract(train, request.earlier_offer)
        if request.id in self._outcome.implausible:
            return self._implausible(request)
        return self._decided(train)

    def _cancelled(self, request: Request) -> Offer:
        charge = cancellation_charge(request, self._outcome.scenario.rulebooks)
        text = "Cancelled by the applicant."
        if charge:
            text += f" The charge is {euro_text(charge)}."
        return Offer(
            request.id, Status.CANCELLED, route=request.route, days=request.days, reason=text, pays_cents=charge
        )

    def _contract(self, train: Train, earlier: Offer) -> Offer:
        """Passes on the offer of an earlier run, at the times that its path has now."""
        request = train.request
        path = self._outcome.paths[train]
        route, days_later = request.route.shifted(path.shift)
        extended = earlier.extended
        if extended is None or path.shift != earlier.shift:
            extended = _is_extended(train, path)
        notes = list(self._notes.of(train))
        if earlier.applied:
            notes.insert(0, _AS_AGREED[earlier.applied])
        return replace(
            earlier,
            shift=path.shift,
            capacity=path.capacity,
            extended=extended,
            route=route,
            days=request.days.moved(days_later),
            notes=" ".join(notes),
            track=self._tracks.get(request.id, ""),
            shift_reason=self._shift_reasons.get(request.id, ""),
        )

    def _implausible(self, request: Request) -> Offer:
        reason = self._reasons[request.id]
        return Offer(
            id=request.id,
            status=Status.IMPLAUSIBLE,
            route=request.route,
            days=request.days,
            decided_by=reason.decided_by,
            reason=reason.text,
            notes=" ".join(self._notes.on_way(request)),
        )

    def _decided(self, train: Train) -> Offer:
        request = train.request
        name = request.id
        path = self._outcome.paths.get(train)
        status = self._status(name, path)
        firm_path = path if status is Status.OFFERED else None
        reason = self._reasons.get(name, _NO_REASON)
        by_bid = self._bidding.took_bid_of(name) and name not in self._bidding.waived
        route, days_later = request.route.shifted(path.shift if path else 0)
        return Offer(
            id=name,
            status=status,
            shift=path.shift if path else None,
            capacity=path.capacity if path else None,
            extended=_is_extended(train, path) if path else None,
            route=route,
            days=request.days.moved(days_later),
            applied=self._outcome.lineup.applied(name),
            tie=self._labels[name] if status is Status.AUCTION else "",
            decided_by=Step.BID if by_bid else reason.decided_by,
            reason="" if firm_path else reason.text,
            notes=" ".join(self._all_notes(train, firm_path, reason)),
            track=self._tracks.get(name, ""),
            pays_cents=self._pays(request, firm_path) if firm_path else None,
            shift_reason=self._shift_reasons.get(name, ""),
        )

    def _status(self, name: str, path: Grant | None) -> Status:
        if name in self._bidding.open_ties:
            return Status.AUCTION
        return Status.OFFERED if path else Status.REJECTED

    def _all_notes(self, train: Train, firm_path: Grant | None, reason: Reason) -> list[str]:
        name = train.request.id
        notes = []
        if applied := self._outcome.lineup.applied(name):
            notes.append(_AS_AGREED[applied])
            if firm_path and reason.text:
                notes.append(f"As requested: {reason.text}")
        notes += self._notes.of(train)
        if firm_path and self._won_auction(name, firm_path):
            price = "its bid" if self._bidding.price(name, firm_path.capacity) else "the fee"
            notes.append(f"It won its auction and pays {price}.")
        return notes

    def _won_auction(self, name: str, path: Grant) -> bool:
        return self._bidding.won(name, path.capacity, self._outcome.lineup.applied(name))

    def _pays(self, request: Request, path: Grant) -> int | None:
        """Returns the bid or the fee for the offered days, with the charges that the fee does not include."""
        lineup = self._outcome.lineup
        if request.earlier_offer and request.earlier_offer.pays_cents is not None:
            return request.earlier_offer.pays_cents
        if lineup.applied(request.id) is Applied.SHORTENED:
            return None
        offered_days = len(request.all_days)
        requested_days = len(lineup.requested[request.id].request.all_days)
        if self._won_auction(request.id, path):
            price = self._bidding.price(request.id, path.capacity) or request.fee_cents
        else:
            price = _divided_half_up(request.fee_cents * offered_days, requested_days)
        charges = charges_of(request, lineup.scenario.rulebooks)
        return price + sum(cents for charge, cents in charges if not charge.decides)


def _is_extended(train: Train, path: Grant) -> bool:
    return abs(path.shift) > train.terms.standard_min


def _divided_half_up(dividend: int, divisor: int) -> int:
    return (2 * dividend + divisor) // (2 * divisor)
