"""A route as its applicant lists it."""

from dataclasses import dataclass
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE, clock_text


class Stop(NamedTuple):
    """A listed point. It has both times or, if it only fixes the way, neither."""

    point: str  # the code where the network knows the point, otherwise the name as written
    arrival: int | None
    departure: int | None
    by_network: bool  # whether the leg that leads here is on the network; False at the first point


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
        stops = (
            stop
            if stop.arrival is None or stop.departure is None
            else Stop(stop.point, stop.arrival + by, stop.departure + by, stop.by_network)
            for stop in self.stops
        )
        return Route(tuple(stops)), days

    def __str__(self) -> str:
        """The notation of the files. A day is named only where the next time would not be read as that day."""
        words: list[str] = []
        previous = self.departure
        for index, stop in enumerate(self.stops):
            if index:
                words.append(">" if stop.by_network else "~")
            words.append(stop.point)
            if stop.arrival is None or stop.departure is None:
                continue
            times = []
            for time in dict.fromkeys((stop.arrival, stop.departure)):
                implied = time // DAY == previous // DAY or time - previous <= DAY // 2
                times.append(clock_text(time) if implied else f"{clock_text(time)}+{time // DAY}")
                previous = time
            words.append("-".join(times))
        return " ".join(words)
