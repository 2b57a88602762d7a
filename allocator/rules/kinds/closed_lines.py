"""Lines that are closed outright and have diversions. A request that still runs on one is implausible."""

from datetime import date

from allocator.domain.limits import Closure
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.ways.closed_lines import ClosedLine
from allocator.domain.words import listed
from allocator.rules.kind import PlausibilityRule
from allocator.rules.wording import cited


class ClosedLineRule(PlausibilityRule):
    """Ways are planned around a closed line, so a request breaks this rule only if its points leave no open way."""

    table = "closures"
    model = Closure
    reported_first = True  # the request needs another way, on which its other faults may not arise

    @staticmethod
    def takes(rule: Closure) -> bool:
        """Take the closures that name diversions."""
        return bool(rule.diversions)

    def __init__(self, name: str, closure: Closure, book: Rulebook, network: Network) -> None:
        self._closure = closure
        self._line = ClosedLine(name, closure, book, network)
        self._network = network

    def breaches(self, request: Request) -> list[str]:
        """Say what is closed, why the request cannot avoid it, and what to request instead."""
        if not self._line.stops(request, request.days):
            return []
        sentences = [
            self._what_is_closed(),
            self._why_unavoidable(request),
            f"Trains are diverted over {' or '.join(self._closure.diversions)}.",
            self._what_to_request(request),
        ]
        return [cited(" ".join(sentences), self._closure)]

    def _what_is_closed(self) -> str:
        name = self._closure.name
        text = f"{name[:1].upper()}{name[1:]} is closed"
        if self._line.first_day > date.min:
            text += f" from {self._line.first_day}"
        if self._line.last_day < date.max:
            text += f" to {self._line.last_day}"
        return f"{text}."

    def _why_unavoidable(self, request: Request) -> str:
        closed_stops = [stop for stop in request.route.stops if stop.point in self._line.points]
        if not closed_stops:
            return "No open way joins the points of the request."
        names = dict.fromkeys(self._network.name_of(stop.point) for stop in closed_stops)
        return f"The request names {listed(names)}, which no train can then reach."

    def _what_to_request(self, request: Request) -> str:
        stops = request.route.stops
        if stops[0].point in self._line.points or stops[-1].point in self._line.points:
            return "Begin and end at open places, or request other days."
        return "Request one of these ways, or other days."
