"""Times for a route of which the applicant knows only the departure and the train's speed."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from math import ceil

from allocator.domain.clock import MINUTE
from allocator.domain.network import Network
from allocator.domain.route import Route, Stop
from allocator.domain.rulebook import RunningTimes


def estimate_times(stops: Sequence[Stop], speed_kmh: Decimal, network: Network, rule: RunningTimes) -> Route:
    """Give each stop after the last one with a time a whole minute. Raises ValueError if a leg has no length."""
    known = max(index for index, stop in enumerate(stops) if stop.departure is not None)
    timed = list(stops[: known + 1])
    minutes = Decimal(rule.start_and_stop_min)
    for before, stop in pairwise(stops[known:]):
        if not stop.by_network:
            raise ValueError(f"{stop.point} needs a time, because the leg to it is outside the network")
        for edge in pairwise(network.way_through((before.point, stop.point))):
            track = network.tracks[edge]
            speed = min(speed_kmh, track.line.top_speed_kmh or speed_kmh) * rule.share_of_speed
            minutes += Decimal(track.metres) / 1000 / speed * 60
        time = (stops[known].departure or 0) + ceil(minutes) * MINUTE
        timed.append(Stop(stop.point, time, time, True))
    return Route(tuple(timed))
