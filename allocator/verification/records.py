"""Each offer on its own: its columns agree with each other, with its terms and with an earlier contract."""

from collections.abc import Iterator

from allocator.domain.offer import Offer
from allocator.domain.vocabulary import Capacity, Phase, Status, Step
from allocator.verification.paths import Path
from allocator.verification.wording import shift_text

_PHASES = {
    Phase.FIRST: "a first-phase request",
    Phase.SECOND: "a second-phase request",
    Phase.ADHOC: "an ad hoc request",
}


def record_faults(path: Path) -> Iterator[str]:
    request, offer = path.request, path.offer
    problems = [*_column_problems(path)]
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


def _column_problems(path: Path) -> Iterator[str]:
    offer, status = path.offer, path.offer.status
    if status is not Status.AUCTION and offer.holds_path != (status is Status.OFFERED):
        yield f"it has the status {status}, but {'a' if offer.holds_path else 'no'} shift"
    for column, value in (("capacity", offer.capacity), ("tolerance", offer.extended)):
        if (value is not None) != offer.holds_path:
            yield f"`{column}` must be filled exactly when `shift_min` is"
    if offer.track and not offer.holds_path:
        yield "it names a track, but holds no path"
    if status is not Status.OFFERED and not offer.reason.strip():
        yield f"it has the status {status}, but no reason"
    if status is Status.AUCTION and not offer.tie:
        yield "it goes to auction, but has no tie label"
    was_auctioned = path.request.bid_cents is not None or offer.decided_by in (Step.BID, Step.WAIVER)
    if offer.tie and status is not Status.AUCTION and not was_auctioned and not path.request.settled:
        yield f"it has the tie label {offer.tie}, but the status {status}"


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
