"""An offer's route and days are the request's, but for its shift and a change agreed beforehand."""

from collections.abc import Iterator

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.request import Request
from allocator.domain.run import Run
from allocator.domain.vocabulary import Applied
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import shift_text


def change_faults(path: CheckedPath) -> Iterator[str]:
    """Yield a sentence for each way in which an offer's route or days depart from what was requested or agreed."""
    offer = path.offer
    if offer.applied and offer.holds_path and not path.request.earlier_offer:
        if not _has_agreed(path.request, offer.applied):
            yield f"{path.id} is offered with the change '{offer.applied}', to which its applicant has not agreed."
        if path.is_partial:
            yield from _partial_allocation_faults(path)

    route, days_moved = path.train.route.shifted(path.shift)
    if offer.route is not None and offer.route != route:
        yield f"{path.id}: with a shift of {shift_text(path.shift)} its route is '{route}', not '{offer.route}'."
    days = path.train.days.moved(days_moved)
    if offer.days is not None and offer.days != days:
        yield f"{path.id}: its days do not follow from its request and shift: {_difference(offer.days, days)}."


def _has_agreed(request: Request, change: Applied) -> bool:
    if change is Applied.ALTERNATIVE:
        return request.alternative is not None
    if change is Applied.SOME_DAYS:
        return request.accepts_some_days
    return request.accepts_shortened


def _partial_allocation_faults(path: CheckedPath) -> Iterator[str]:
    request = path.request
    train = path.train
    change = path.offer.applied
    if train is request:
        yield f"{path.id}: the change '{change}' needs a route on the network and at least one day in the offer."
        return

    if change is Applied.SOME_DAYS:
        possible_days = [request.days]
    else:
        possible_days = [request.days.moved(offset) for offset in _day_offsets(train.run, request.run)]
    if not possible_days:
        yield f"{path.id}: its shortened route is no unbroken part of the requested one at the requested times."
        return

    may_be_fewer = request.accepts_some_days or change is Applied.SOME_DAYS
    if not any(_keeps_days(train.days, days, may_be_fewer) for days in possible_days):
        yield f"{path.id}: its days were not requested so: {_difference(train.days, possible_days[0])}."


def _keeps_days(offered: Days, requested: Days, may_be_fewer: bool) -> bool:
    if may_be_fewer:
        return not offered - requested
    return offered == requested


def _day_offsets(part: Run, whole: Run) -> Iterator[int]:
    """Yield, for each place at which `part` lies in `whole` at the same times, the days by which it departs later."""
    length = len(part.way.points)
    for start in range(len(whole.way.points) - length + 1):
        end = start + length
        if whole.way.points[start:end] != part.way.points:
            continue
        if whole.way.joined[start + 1 : end] != part.way.joined[1:]:
            continue
        _, departure = whole.times(start)
        days = round((departure - part.route.departure) / DAY)
        times = zip(_times_between(whole, start, end), _times_between(part, 0, length), strict=True)
        # A new end may be rounded to the minute.
        if all(abs(in_whole - in_part - days * DAY) <= MINUTE for in_whole, in_part in times):
            yield days


def _times_between(run: Run, start: int, end: int) -> list[int]:
    """Return all times from the departure at point `start` to the arrival at the point before `end`."""
    times = [time for index in range(start, end) for time in run.times(index)]
    return times[1:-1]


def _difference(found: Days, expected: Days) -> str:
    if extra := found - expected:
        return f"{extra.first} is too many"
    return f"{(expected - found).first} is missing"
