"""An offer's columns must agree with each other, with its request's terms and with an earlier contract."""

from collections.abc import Iterator

from allocator.domain.applied import stated_fee_cents
from allocator.domain.offer import Offer, OfferRowFacts
from allocator.domain.request import Request
from allocator.domain.vocabulary import Applied, Capacity, Phase, Status
from allocator.domain.words import euro_text
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import shift_text

_REQUEST_IN_PHASE = {
    Phase.FIRST: "a first-phase request",
    Phase.SECOND: "a second-phase request",
    Phase.ADHOC: "an ad hoc request",
}


def record_faults(path: CheckedPath) -> Iterator[str]:
    """Yield a sentence for each fault that shows in one offer, whatever the others say."""
    problems = _new_column_problems(path)
    if written := path.offer.written:
        problems += _repeated_cell_problems(path, written)
        problems += _empty_cell_problems(path, written)
    problems += _outcome_problems(path)
    for problem in problems:
        yield f"{path.id}: {problem}."


def _new_column_problems(path: CheckedPath) -> list[str]:
    """Return the problems between the offer's columns, but for those that an earlier file passed on."""
    request = path.request
    problems = list(_column_problems(request, path.offer))
    if request.earlier_offer and path.is_settled:
        inherited = set(_column_problems(request, request.earlier_offer))
        return [problem for problem in problems if problem not in inherited]
    return problems


def _column_problems(request: Request, offer: Offer) -> Iterator[str]:
    status = offer.status
    holds_path = offer.holds_path
    if status is Status.OFFERED and not holds_path:
        yield f"it has the status {status}, but no shift"
    if holds_path and status not in (Status.OFFERED, Status.AUCTION):
        yield f"it has the status {status}, but a shift"
    if (offer.capacity is not None) != holds_path:
        yield "`capacity` must be filled exactly when `shift_min` is"
    if (offer.extended is not None) != holds_path and not offer.lacks("tolerance"):
        yield "`tolerance` must be filled exactly when `shift_min` is"
    if offer.track and not holds_path:
        yield "it names a track, but holds no path"
    if status is not Status.OFFERED and not offer.reason.strip() and not offer.lacks("reason"):
        yield f"it has the status {status}, but no reason"
    if status is Status.AUCTION and not offer.tie and not offer.lacks("tie"):
        yield "it goes to auction, but has no tie label"
    if offer.tie and status is not Status.AUCTION and request.bid_cents is None and not request.earlier_offer:
        yield f"it has the tie label {offer.tie}, but the status {status}"


def _repeated_cell_problems(path: CheckedPath, written: OfferRowFacts) -> Iterator[str]:
    """Check the cells of an offers file that only repeat the request."""
    request = path.request
    written_fee = None if written.fee_cents is None else euro_text(written.fee_cents)
    repeated = (
        ("applicant", written.applicant, request.applicant),
        ("type", written.type, request.type),
        ("fee_eur", written_fee, euro_text(stated_fee_cents(request, path.offer))),
    )
    for column, found, requested in repeated:
        if found != requested and column in written.columns:
            yield f"`{column}` is {_cell_text(found)}, but in the request it is {_cell_text(requested)}"


def _cell_text(value: str | None) -> str:
    return f"'{value}'" if value else "empty"


def _empty_cell_problems(path: CheckedPath, written: OfferRowFacts) -> Iterator[str]:
    offer = path.offer
    needed: dict[str, object] = {"route": offer.route, "days": offer.days}
    if offer.status is Status.OFFERED and offer.applied is not Applied.SHORTENED and not path.request.earlier_offer:
        needed["pays_eur"] = offer.pays_cents
    for column, value in needed.items():
        if value is None and column in written.columns:
            yield f"`{column}` is empty"


def _outcome_problems(path: CheckedPath) -> Iterator[str]:
    """Check the outcome against what binds it: a cancellation, an earlier run, or else the request's terms."""
    request = path.request
    offer = path.offer
    if request.notice.cancelled:
        if offer.status is not Status.CANCELLED:
            yield f"it was cancelled, but has the status {offer.status}"
    elif request.earlier_offer and path.is_settled:
        yield from _contract_problems(path, request.earlier_offer)
    elif offer.status is Status.CANCELLED:
        yield "it has the status cancelled, but the scenario has no cancellation for it"
    elif offer.holds_path and not _is_plainly_as_requested(path):
        yield from _terms_problems(path)


def _is_plainly_as_requested(path: CheckedPath) -> bool:
    """Tell whether a path is within its terms, whatever they are.

    Most of a national timetable is, and working out its terms would take longer than all other checks.
    """
    train = path.train
    offer = path.offer
    if train.phase is not Phase.FIRST or train.received or train.notice.late_min:
        return False
    if offer.shift or offer.extended or offer.capacity is not Capacity.OWN:
        return False
    return not any(trains.include(train) for trains in path.scenario.calendar.always_adhoc)


def _terms_problems(path: CheckedPath) -> Iterator[str]:
    terms = path.terms
    if not terms.earliest <= path.shift <= terms.latest:
        tolerance = f"{shift_text(terms.earliest)} to {shift_text(terms.latest)}"
        yield f"its shift of {shift_text(path.shift)} lies outside its tolerance, {tolerance}"
    yield from _tolerance_label_problems(path)

    capacity = path.offer.capacity
    permitted = path.capacities()
    if capacity and capacity not in permitted:
        who = _REQUEST_IN_PHASE[terms.phase]
        if terms.demoted and terms.phase is Phase.FIRST:
            who = "a demoted request"
        yield f"its capacity is {capacity}, but as {who} it may use only {' or '.join(permitted)}"


def _tolerance_label_problems(path: CheckedPath) -> Iterator[str]:
    standard = path.terms.standard_min
    is_extended = abs(path.shift) > standard
    if path.offer.extended is not None and path.offer.extended != is_extended:
        label = "extended" if is_extended else "standard"
        yield (
            f"with a shift of {shift_text(path.shift)} and a standard tolerance of {standard} min, "
            f"`tolerance` must be {label}"
        )


def _contract_problems(path: CheckedPath, settled: Offer) -> Iterator[str]:
    offer = path.offer
    if offer.status is not settled.status:
        yield f"an earlier run gave it the status {settled.status}, but now it has {offer.status}"
    elif offer.holds_path != settled.holds_path:
        yield f"it held {'a' if settled.holds_path else 'no'} path in an earlier run, and that has changed"
    if offer.shift is None or settled.shift is None:
        return

    if offer.capacity is not settled.capacity:
        yield f"its contract is on {settled.capacity} capacity, not {offer.capacity}"
    notice = path.request.notice
    moved_by = offer.shift - settled.shift
    if not -notice.move_early_min <= moved_by <= notice.move_late_min:
        yield (
            f"its contract has a shift of {shift_text(settled.shift)}, "
            f"and its holder has not agreed to {shift_text(offer.shift)}"
        )
    if moved_by or offer.extended != settled.extended:
        yield from _tolerance_label_problems(path)
