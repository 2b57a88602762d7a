"""An offer's route and days are the request's, but for its shift and a change agreed beforehand."""

from collections.abc import Iterator

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.request import Request
from allocator.domain.vocabulary import Applied
from allocator.verification.paths import Path
from allocator.verification.wording import shift_text


def change_faults(path: Path) -> Iterator[str]:
    request, offer, train = path.request, path.offer, path.train
    applied = None if request.settled or not offer.holds_path else offer.applied
    if applied:
        yield from _agreement_faults(path, applied)
    route, moved = train.route.shifted(path.shift)
    if offer.route is not None and offer.route != route:
        yield f"{path.id}: with a shift of {shift_text(path.shift)} its route is '{route}', not '{offer.route}'."
    if offer.days is not None and offer.days != (days := train.days.moved(moved)):
        yield f"{path.id}: its days do not follow from its request and shift: {_difference(offer.days, days)}."


def _agreement_faults(path: Path, applied: Applied) -> Iterator[str]:
    request, train = path.request, path.train
    agreed = {
        Applied.ALTERNATIVE: request.alternative is not None,
        Applied.SOME_DAYS: request.accepts_some_days,
        Applied.SHORTENED: request.accepts_shortened,
    }
    if not agreed[applied]:
        yield f"{path.id} is offered with the change '{applied}', to which its applicant has not agreed."
    if applied is Applied.ALTERNATIVE:
        return
    if train is request:
        yield f"{path.id}: the change '{applied}' needs a route on the network and at least one day in the offer."
        return
    offsets = [0] if applied is Applied.SOME_DAYS else list(_day_offsets(train, request))
    if not offsets:
        yield f"{path.id}: its shortened route is no unbroken part of the requested one at the requested times."
    elif not any(_keeps_days(train.days, request.days.moved(k), request.accepts_some_days, applied) for k in offsets):
        yield f"{path.id}: its days were not requested so: {_difference(train.days, request.days.moved(offsets[0]))}."


def _keeps_days(offered: Days, requested: Days, accepts_fewer: bool, applied: Applied) -> bool:
    return not offered - requested if accepts_fewer or applied is Applied.SOME_DAYS else offered == requested


def _day_offsets(part: Request, whole: Request) -> Iterator[int]:
    """For each place at which `part` lies in `whole`, the days by which it departs later."""
    short, long = part.run, whole.run
    count = len(short.way.points)
    for start in range(len(long.way.points) - count + 1):
        if long.way.points[start : start + count] != short.way.points:
            continue
        if long.way.joined[start + 1 : start + count] != short.way.joined[1:]:
            continue
        days = round((long.times(start)[1] - short.route.departure) / DAY)
        # A new end may be rounded to the minute, and the train neither arrives at the first nor leaves the last.
        gaps = [long.times(start + at)[side] - short.times(at)[side] for at in range(count) for side in (0, 1)][1:-1]
        if all(abs(gap - days * DAY) <= MINUTE for gap in gaps):
            yield days


def _difference(found: Days, expected: Days) -> str:
    extra = found - expected
    return f"{extra.first} is too many" if extra else f"{(expected - found).first} is missing"
