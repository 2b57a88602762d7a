"""Top speeds: a request is implausible if its times are faster than the line allows."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from math import ceil

from allocator.domain.clock import MINUTE
from allocator.domain.limits import TopSpeed
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.run import Way
from allocator.domain.ways.running_times import least_seconds
from allocator.rules.kind import PlausibilityRule
from allocator.rules.wording import cited


class TopSpeedRule(PlausibilityRule):
    """Each leg between two timed stops must take as long as it would at the top speed, less some minutes of grace."""

    table = "top_speeds"
    model = TopSpeed

    def __init__(self, name: str, rule: TopSpeed, book: Rulebook, network: Network) -> None:
        self._rule = rule
        self._book = book
        self._network = network

    def breaches(self, request: Request) -> Iterator[str]:
        """Name each leg that is too fast, and the time that it needs."""
        way = request.run.way
        length_m = way.metres[-1]
        if length_m == 0 or not self._book.covers(request):
            return
        grace_s = self._rule.grace_min * MINUTE
        for (start, _, departure), (end, arrival, _) in pairwise(request.run.timed):
            stays_on_network = all(way.joined[start + 1 : end + 1])
            if not stays_on_network:
                continue
            requested_s = arrival - departure
            least_s = _least_seconds(way, start, end, self._network)
            if requested_s + grace_s < least_s:
                yield self._text(way.points[start], way.points[end], requested_s, least_s)

    def _text(self, start: str, end: str, requested_s: int, least_s: float) -> str:
        leg = f"{self._network.name_of(start)} – {self._network.name_of(end)}"
        text = (
            f"{leg} in {requested_s / MINUTE:.4g} min is faster than the line's top speed allows. "
            f"Allow at least {ceil(least_s / MINUTE)} min."
        )
        return cited(text, self._rule)


@lru_cache(maxsize=4096)
def _least_seconds(way: Way, start: int, end: int, network: Network) -> float:
    """Rounding keeps a sum of floats from tipping over a whole minute."""
    return round(least_seconds(network.tracks_on(way.points[start : end + 1])), 6)
