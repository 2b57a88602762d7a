"""Each offer on its own: its columns agree with each other, with its terms and with an earlier contract."""

from collections.abc import Iterator

from allocator.domain.offer import Offer, Written
from allocator.domain.request import Request
from allocator.domain.vocabulary import Applied, Capacity, Phase, Status
from allocator.domain.words import euro_text
from allocator.verification.paths import Path
from allocator.verification.wording import shift_text

_PHASES = {
    Phase.FIRST: "a first-phase request",
    Phase.SECOND: "a second-phase request",
    Phase.ADHOC: "an ad hoc request",
}


def record_faults(path: Path) -> Iterator[str]:
    request, offer = path.request, path.offer
    # What an earlier file left out is passed on as it is.
    inherited = {*_column_problems(request, request.settled)} if request.settled and path.is_settled else set()
    problems = [problem for problem in _column_problems(request, offer) if problem not in inherited]
    if offer.written:
        problems += _written_problems(path, offer.written)
    if request.notice.cancelled:
        if offer.status is not Status.CANCELLED:
            problems.append(f"it was cancelled, but has the status {offer.status}")
    elif request.settled and path.is_settled:
        problems += _contract_problems(path, request.settled)
    elif offer.status is Status.CANCELLED:
        problems.append("it has the status cancelled, but the scenario has no cancellation for it")
    elif offer.holds_path and not _is_plainly_as_requested(path):
        problems += _terms_problems(path)
    return (f"{path.id}: {problem}." for problem in problems)


def _column_problems(request: Request, offer: Offer) -> Iterator[str]:
    status = offer.status
    if status is not Status.AUCTION and offer.holds_path != (status is Status.OFFERED):
        yield f"it has the status {status}, but {'a' if offer.holds_path else 'no'} shift"
    if (offer.capacity is not None) != offer.holds_path:
        yield "`capacity` must be filled exactly when `shift_min` is"
    if (offer.extended is not None) != offer.holds_path and not offer.lacks("tolerance"):
        yield "`tolerance` must be filled exactly when `shift_min` is"
    if offer.track and not offer.holds_path:
        yield "it names a track, but holds no path"
    if status is not Status.OFFERED and not offer.reason.strip() and not offer.lacks("reason"):
        yield f"it has the status {status}, but no reason"
    if status is Status.AUCTION and not offer.tie and not offer.lacks("tie"):
        yield "it goes to auction, but has no tie label"
    if offer.tie and status is not Status.AUCTION and request.bid_cents is None and not request.settled:
        yield f"it has the tie label {offer.tie}, but the status {status}"


def _written_problems(path: Path, written: Written) -> Iterator[str]:
    request, offer = path.request, path.offer
    repeated = (
        ("applicant", written.applicant, request.applicant),
        ("type", written.type, request.type),
        ("fee_eur", None if written.fee_cents is None else euro_text(written.fee_cents), euro_text(request.fee_cents)),
    )
    for column, found, requested in repeated:
        if found != requested and column in written.columns:
            yield f"`{column}` is {_cell_text(found)}, but in the request it is {_cell_text(requested)}"
    needed: dict[str, object] = {"route": offer.route, "days": offer.days}
    if offer.status is Status.OFFERED and offer.applied is not Applied.SHORTENED and not request.settled:
        needed["pays_eur"] = offer.pays_cents
    yield from (f"`{name}` is empty" for name, value in needed.items() if value is None and name in written.columns)


def _cell_text(value: str | None) -> str:
    return f"'{value}'" if value else "empty"


def _is_plainly_as_requested(path: Path) -> bool:
    """Most of a national timetable is, and working out its terms would take longer than all other checks."""
    train, offer = path.train, path.offer
    first_phase = train.phase is Phase.FIRST and not train.received and not train.notice.late_min
    if not first_phase or offer.shift or offer.extended or offer.capacity is not Capacity.OWN:
        return False
    return not any(trains.include(train) for trains in path.scenario.calendar.always_adhoc)


def _terms_problems(path: Path) -> Iterator[str]:
    terms, capacity = path.terms, path.offer.capacity
    if not terms.earliest <= path.shift <= terms.latest:
        permitted = f"{shift_text(terms.earliest)} to {shift_text(terms.latest)}"
        yield f"its shift of {shift_text(path.shift)} lies outside its tolerance, {permitted}"
    yield from _label_problems(path)
    if capacity and capacity not in (permitted_capacities := path.capacities()):
        who = "a demoted request" if terms.demoted and terms.phase is not Phase.ADHOC else _PHASES[terms.phase]
        yield f"its capacity is {capacity}, but as {who} it may use only {' or '.join(permitted_capacities)}"


def _label_problems(path: Path) -> Iterator[str]:
    standard = path.terms.standard_min
    extended = abs(path.shift) > standard
    if path.offer.extended is (not extended):
        yield (
            f"with a shift of {shift_text(path.shift)} and a standard tolerance of {standard} min, "
            f"`tolerance` must be {'extended' if extended else 'standard'}"
        )


def _contract_problems(path: Path, settled: Offer) -> Iterator[str]:
    offer, notice = path.offer, path.request.notice
    if offer.status is not settled.status:
        yield f"an earlier run gave it the status {settled.status}, but now it has {offer.status}"
    elif offer.holds_path != settled.holds_path:
        yield f"it held {'a' if settled.holds_path else 'no'} path in an earlier run, and that has changed"
    if offer.shift is None or settled.shift is None:
        return
    if offer.capacity is not settled.capacity:
        yield f"its contract is on {settled.capacity} capacity, not {offer.capacity}"
    if not -notice.move_early_min <= offer.shift - settled.shift <= notice.move_late_min:
        yield (
            f"its contract has a shift of {shift_text(settled.shift)}, "
            f"and its holder has not agreed to {shift_text(offer.shift)}"
        )
    if (offer.shift, offer.extended) != (settled.shift, settled.extended):
        yield from _label_problems(path)
