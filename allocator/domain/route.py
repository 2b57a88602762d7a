"""A route as its applicant lists it."""

from dataclasses import dataclass
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE, clock_text
from allocator.domain.network.names import Spelt


class Stop(NamedTuple):
    """A listed point. It has both times or, if it only fixes the way, neither."""

    point: str  # the code where the network knows the point, otherwise the name as written
    arrival: int | None
    departure: int | None
    by_network: bool  # whether the leg that leads here is on the network; False at the first point

    def moved(self, seconds: int) -> "Stop":
        if self.arrival is None or self.departure is None:
            return self
        return Stop(self.point, self.arrival + seconds, self.departure + seconds, self.by_network)


@dataclass(frozen=True, slots=True)
class Route:
    """At least two stops. The first and last have times, and the first departure lies on day 0."""

    stops: tuple[Stop, ...]

    @property
    def departure(self) -> int:
        return self.stops[0].departure or 0

    @property
    def arrival(self) -> int:
        return self.stops[-1].arrival or 0

    def shifted(self, minutes: int) -> tuple["Route", int]:
        """The route at other times, and the days by which that moves its departure."""
        days = (self.departure + minutes * MINUTE) // DAY
        by = minutes * MINUTE - days * DAY
        if not by:
            return self, days
        return Route(tuple([stop.moved(by) for stop in self.stops])), days

    def __str__(self) -> str:
        """The notation of the files. A day is named only where the next time would not be read as that day."""
        words: list[str] = []
        previous = self.departure
        leaves_by_network = [stop.by_network for stop in self.stops[1:]] + [False]
        for (point, arrival, departure, by_network), leaves in zip(self.stops, leaves_by_network, strict=True):
            # A place that only `~` legs touch keeps the applicant's spelling.
            name = point.written if isinstance(point, Spelt) and not (by_network or leaves) else point
            words += (">" if by_network else "~", name)
            if arrival is not None and departure is not None:
                times = _time_text(arrival, previous)
                words.append(times if departure == arrival else f"{times}-{_time_text(departure, arrival)}")
                previous = departure
        return " ".join(words[1:])


def _time_text(time: int, previous: int) -> str:
    implied = time - previous <= DAY // 2 or time // DAY == previous // DAY
    return clock_text(time) if implied else f"{clock_text(time)}+{time // DAY}"
