"""Running times from the speeds of the lines and the kind of train."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import ceil

from allocator.domain.clock import MINUTE
from allocator.domain.network.infrastructure import Track, seconds_at
from allocator.domain.route import Stop
from allocator.domain.rulebook import Pace, RunningTimes
from allocator.domain.vocabulary import TrafficType

Leg = Sequence[Track] | None
"""The tracks from one listed point to the next. None if the leg is outside the network."""


def least_seconds(tracks: Iterable[Track]) -> float:
    """The time at the lines' top speeds. A line without one takes no time."""
    return sum([seconds_at(limit, track.metres) for track in tracks if (limit := track.line.speed_limit_kmh)])


def whole_minutes(seconds: float) -> int:
    """Round seconds up to a whole minute. The noise of floating point rounds nothing up."""
    return ceil(round(seconds / MINUTE, 6)) * MINUTE


@dataclass(frozen=True)
class Estimator:
    """Estimates for one kind of train, or for a train that states its speed."""

    rule: RunningTimes | None
    traffic: TrafficType
    speed_kmh: Decimal | None = None

    @property
    def pace(self) -> Pace | None:
        """How this type of train runs, if a rulebook says so."""
        return self.rule.by_type.get(self.traffic) if self.rule else None

    def typical_seconds(self, tracks: Sequence[Track]) -> float:
        """From one listed point to the next, for this kind of train. The least time, if no rulebook says more."""
        pace = self.pace
        if pace is None:
            return least_seconds(tracks)
        top = float(self.speed_kmh or pace.speed_kmh)
        hours_by_kmh = sum([track.metres / min(top, track.equipment.speed_kmh or top) for track in tracks])
        return seconds_at(float(pace.share_of_speed), hours_by_kmh) + pace.stop_min * MINUTE

    def seconds(self, tracks: Sequence[Track]) -> float:
        """Estimate the time over these tracks. A train that states its speed keeps to a share of it or the line's."""
        if self.speed_kmh is None or self.rule is None:
            return self.typical_seconds(tracks)
        top, share = float(self.speed_kmh), float(self.rule.share_of_speed)
        speeds = (min(top, track.line.top_speed_kmh or top) * share for track in tracks)
        seconds = sum(map(seconds_at, speeds, (track.metres for track in tracks)))
        return max(seconds, least_seconds(tracks))

    def completed(self, stops: Sequence[Stop], legs: Sequence[Leg]) -> list[Stop]:
        """The stops with a time at each before the first given time and after the last. Raises ValueError."""
        timed = [at for at, stop in enumerate(stops) if stop.departure is not None]
        first, last = timed[0], timed[-1]
        earlier = list(reversed(stops[:first]))
        later = stops[last + 1 :]
        start, end = stops[first].arrival or 0, stops[last].departure or 0
        before = [start - seconds for seconds in self._seconds_to(earlier, legs[:first][::-1], "first")]
        after = [end + seconds for seconds in self._seconds_to(later, legs[last:], "last")]
        return [*reversed(list(map(_at, earlier, before))), *stops[first : last + 1], *map(_at, later, after)]

    def _seconds_to(self, stops: Sequence[Stop], legs: Sequence[Leg], end: str) -> list[int]:
        """From a stop with a time to each of these, which lead away from it to the `end` of the route."""
        if not stops:
            return []
        if self.rule is None or not (self.pace or self.speed_kmh):
            remedy = "since no rulebook has [running_times]"
            if self.rule:
                remedy = "or give `speed_kmh` to have it estimated"
            raise ValueError(f"the {end} point, {str(stops[-1].point)!r}, needs a time, {remedy}")
        total, times = float(self.rule.start_and_stop_min * MINUTE), []
        for stop, tracks in zip(stops, legs, strict=True):
            if tracks is None:
                raise ValueError(f"{str(stop.point)!r} needs a time, because a leg beside it is outside the network")
            total += self.seconds(tracks)
            times.append(whole_minutes(total))
        return times


def _at(stop: Stop, time: int) -> Stop:
    return stop._replace(arrival=time, departure=time)
