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
        """Give the stop with its times so many seconds later."""
        if self.arrival is None or self.departure is None:
            return self
        return Stop(self.point, self.arrival + seconds, self.departure + seconds, self.by_network)


@dataclass(frozen=True, slots=True)
class Route:
    """The listed points of a run: two or more, with times at both ends, and the first departure on day 0."""

    stops: tuple[Stop, ...]

    @property
    def departure(self) -> int:
        """The time at which the train leaves its first point."""
        return self.stops[0].departure or 0

    @property
    def arrival(self) -> int:
        """The time at which the train reaches its last point."""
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
        for stop, leaves in zip(self.stops, leaves_by_network, strict=True):
            words.append(">" if stop.by_network else "~")
            if isinstance(stop.point, Spelt) and not stop.by_network and not leaves:
                words.append(stop.point.written)  # a place that only `~` legs touch keeps the applicant's spelling
            else:
                words.append(stop.point)
            if stop.arrival is not None and stop.departure is not None:
                words.append(_times_text(stop.arrival, stop.departure, previous))
                previous = stop.departure
        return " ".join(words[1:])


def _times_text(arrival: int, departure: int, previous: int) -> str:
    if departure == arrival:
        return _time_text(arrival, previous)
    return f"{_time_text(arrival, previous)}-{_time_text(departure, arrival)}"


def _time_text(time: int, previous: int) -> str:
    day_is_implied = time - previous <= DAY // 2 or time // DAY == previous // DAY
    if day_is_implied:
        return clock_text(time)
    return f"{clock_text(time)}+{time // DAY}"
