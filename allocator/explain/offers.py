"""Reads each request's offer from the proceedings."""

from collections.abc import Mapping
from dataclasses import replace

from allocator.domain.offer import Offer
from allocator.domain.prices import cancellation_charge, charges_of
from allocator.domain.vocabulary import Applied, Status, Step
from allocator.domain.words import euro_text
from allocator.explain.notes import Notes
from allocator.explain.reasons import Reason
from allocator.explain.tracks import tracks_of
from allocator.explain.way_notes import WayNotes
from allocator.procedure.proceedings import Proceedings, is_cancelled
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant

_APPLIED = {
    Applied.ALTERNATIVE: "As agreed, it runs on its alternative route.",
    Applied.SOME_DAYS: "As agreed, it runs on the days on which it fits.",
    Applied.SHORTENED: "As agreed, it runs on the part of its route that fits; its fee is to be recalculated.",
}


class Offers:
    def __init__(
        self, proceedings: Proceedings, reasons: Mapping[str, Reason], labels: Mapping[str, str], way_notes: WayNotes
    ) -> None:
        self._way_notes = way_notes
        self._proceedings, self._reasons, self._labels = proceedings, reasons, labels
        self._notes, self._tracks = Notes(proceedings, way_notes), tracks_of(proceedings)

    def of(self, train: Train) -> Offer:
        proceedings, request = self._proceedings, train.request
        if is_cancelled(request) and not (request.settled and not request.settled.holds_path):
            charge = cancellation_charge(request, proceedings.scenario.rulebooks)
            text = "Cancelled by the applicant." + (f" The charge is {euro_text(charge)}." if charge else "")
            return Offer(
                request.id, Status.CANCELLED, route=request.route, days=request.days, reason=text, pays_cents=charge
            )
        path = proceedings.ledger.paths.get(train)
        if request.settled and not proceedings.is_open(train):
            return self._passed_on(train, request.settled, path)
        if request.id in proceedings.implausible:
            rule, text = proceedings.implausible[request.id]
            offer = Offer(request.id, Status.IMPLAUSIBLE, route=request.route, days=request.days)
            return replace(offer, decided_by=rule, reason=text, notes=" ".join(self._way_notes.of(request)))
        return self._decided(train, path)

    def _passed_on(self, train: Train, offer: Offer, path: Grant | None) -> Offer:
        request = train.request
        if path is None:
            return replace(offer, route=request.route, days=request.days)
        route, moved = request.route.shifted(path.shift)
        offer = replace(offer, route=route, days=request.days.moved(moved), track=self._tracks.get(request.id, ""))
        if path.shift != offer.shift or offer.extended is None:
            offer = replace(offer, extended=abs(path.shift) > train.terms.standard_min)
        kept = [_APPLIED[offer.applied]] if offer.applied else []
        return replace(offer, shift=path.shift, capacity=path.capacity, notes=" ".join([*kept, *self._notes.of(train)]))

    def _decided(self, train: Train, path: Grant | None) -> Offer:
        proceedings, request = self._proceedings, train.request
        bidding, name = proceedings.bidding, request.id
        step, text, _ = self._reasons.get(name, Reason(Step.BID if bidding.took_bid_of(name) else "", ""))
        status = Status.AUCTION if name in bidding.open else Status.OFFERED if path else Status.REJECTED
        applied, notes = proceedings.applied.get(name), list(self._notes.of(train))
        if applied:
            notes, text = (
                [_APPLIED[applied], *([f"As requested: {text}"] if text and status is Status.OFFERED else []), *notes],
                text,
            )
        if path and status is Status.OFFERED and bidding.decided(name, path.capacity):
            notes.append(
                f"It won its auction and pays {'its bid' if bidding.price(name, path.capacity) else 'the fee'}."
            )
        route, moved = request.route.shifted(path.shift if path else 0)
        return Offer(
            id=name,
            status=status,
            shift=path.shift if path else None,
            capacity=path.capacity if path else None,
            extended=abs(path.shift) > train.terms.standard_min if path else None,
            route=route,
            days=request.days.moved(moved),
            applied=applied,
            tie=self._labels[name] if status is Status.AUCTION else "",
            decided_by=Step.BID if bidding.took_bid_of(name) and name not in bidding.waived else step,
            reason="" if status is Status.OFFERED else text,
            notes=" ".join(notes),
            track=self._tracks.get(name, ""),
            pays_cents=self._pays(train, path) if path and status is Status.OFFERED else None,
        )

    def _pays(self, train: Train, path: Grant) -> int | None:
        proceedings, request = self._proceedings, train.request
        if request.settled and request.settled.pays_cents is not None:
            return request.settled.pays_cents
        if proceedings.applied.get(request.id) is Applied.SHORTENED:
            return None
        days, requested = len(request.all_days), len(proceedings.requested[request.id].request.all_days)
        bid = proceedings.bidding.price(request.id, path.capacity) if days == requested else None
        charges = charges_of(request, proceedings.scenario.rulebooks)
        billed = sum(cents for charge, cents in charges if not charge.decides)
        return (bid or (2 * request.fee_cents * days + requested) // (2 * requested)) + billed
