"""Related requests are one train on different days, though some may be shortened (Ril 402.0203 §7(3))."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook


def whole_run_of(requests: Sequence[Request], books: Sequence[Rulebook]) -> Request:
    """Return the request of which the most others are parts. Among equals it is the longest, and content decides."""

    def misfits(whole: Request) -> int:
        return sum(days_later(part, whole, tolerance_min(part, books)) is None for part in requests)

    return min(requests, key=lambda request: (misfits(request), -len(request.run.way.points), request.content()))


def tolerance_min(request: Request, books: Sequence[Rulebook]) -> int:
    """Return the minutes by which a request may differ from a related one: its standard first-phase tolerance."""
    rules = (rule for book in books for rule in book.tolerances.values())
    return max((rule.first for rule in rules if rule.trains.include(request)), default=0)


def days_later(part: Request, whole: Request, tolerance: int) -> int | None:
    """Return how many dates after the whole run its part departs, or None if it is no part of it at these times."""
    for departure, arrival in _times_between_ends(part, whole):
        days = round((departure - part.route.departure) / DAY)
        differences = (departure - part.route.departure, arrival - part.route.arrival)
        if all(abs(difference - days * DAY) <= tolerance * MINUTE for difference in differences):
            return days
    return None


def _times_between_ends(part: Request, whole: Request) -> Iterator[tuple[int, int]]:
    """Yield when the whole run leaves the part's origin and reaches its destination. It may pass them repeatedly."""
    origin, *_, destination = part.run.way.points
    points = whole.run.way.points
    ends = [index for index, point in enumerate(points) if point in (origin, destination)]
    for start, end in combinations(ends, 2):
        if (points[start], points[end]) == (origin, destination):
            _, departure = whole.run.times(start)
            arrival, _ = whole.run.times(end)
            yield departure, arrival
