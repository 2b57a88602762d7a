"""The closures that last whole days, and so decide which ways are open to a train."""

from collections.abc import Iterable
from datetime import date

from allocator.domain.clock import DAY
from allocator.domain.days import Days
from allocator.domain.limits import Closure
from allocator.domain.network.infrastructure import Edge
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook


class ClosedLine:
    """A closure of whole days, as the choice of ways sees it."""

    def __init__(self, name: str, closure: Closure, book: Rulebook, network: Network) -> None:
        self.id = name
        self.closure = closure
        self.first_day = max(closure.first_day or date.min, book.first_day or date.min)
        self.last_day = min(closure.last_day or date.max, book.last_day or date.max)
        self.points = closure.closed_points
        touching = (edge for edge in network.tracks if closure.at in edge)
        self.edges: frozenset[Edge] = closure.section.edges if closure.section else frozenset(touching)

    def key(self) -> tuple[object, ...]:
        """Give a value that is equal for two closures that close the same."""
        return self.id, self.closure, self.first_day, self.last_day

    def touches(self, request: Request) -> bool:
        """Whether the request's way uses what is closed, whatever its days."""
        return not self.edges.isdisjoint(request.run.way.edges) or self.is_named_by(request)

    def is_named_by(self, request: Request) -> bool:
        """Tell whether the request's route lists a closed point."""
        return any(stop.point in self.points for stop in request.route.stops)

    def closes_to(self, request: Request) -> bool:
        """Whether it holds for this train at some time between its first departure and its last arrival."""
        if not self.closure.trains.include(request):
            return False
        return self._is_closed(request.all_days, request.route.departure, request.route.arrival)

    def stops(self, request: Request, days: Days) -> bool:
        """Whether the train would run into the closure at its requested times, on one of these running days."""
        if not self.touches(request) or not self.closure.trains.include(request):
            return False
        run = request.run
        indexes = run.way.listed if self.closure.section else range(len(run.way.points))
        spans = [run.times(index) for index in indexes if run.way.points[index] in self.points]
        spans += run.spans_on(self.closure.section.edges) if self.closure.section else []
        return any(self._is_closed(days, start, end) for start, end in spans)

    def _is_closed(self, days: Days, start: int, end: int) -> bool:
        """A train that leaves the place at the very midnight at which the closure begins is not held up."""
        first = self.first_day.toordinal() - max(start, end - 1) // DAY
        last = self.last_day.toordinal() - start // DAY
        return self.first_day <= self.last_day and days.any_between(first, last)


def closed_lines(books: Iterable[Rulebook], network: Network) -> list[ClosedLine]:
    """Give the closures of whole days. Those with diversions come first, since they leave a train no choice."""
    found = [
        ClosedLine(name, closure, book, network)
        for book in books
        for name, closure in book.closures.items()
        if closure.lasts_whole_days
    ]
    return sorted(found, key=lambda closed: not closed.closure.diversions)
