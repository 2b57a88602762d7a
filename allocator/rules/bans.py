"""What makes a request implausible by itself."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import pairwise
from math import ceil

from allocator.domain.clock import HOUR, MINUTE
from allocator.domain.limits import Ban, Rule, TopSpeed
from allocator.domain.network import Network
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Horizon, Limit, Obstacle, Train, ranges_where


def _cited(text: str, rule: Rule) -> str:
    return f"{rule.source}: {text}" if rule.source else text


def breaches(request: Request, scenario: Scenario) -> list[tuple[str, str]]:
    """The id of each rule that the request breaks, and what to change."""
    found = []
    for book in scenario.rulebooks:
        if book.covers(request):
            for name, ban in book.bans.items():
                if ban.trains.include(request):
                    found.append((name, _ban_text(ban, request, scenario.network)))
            for name, rule in book.top_speeds.items():
                found += [(name, text) for text in _legs_too_fast(rule, request, scenario.network)]
    return found


def _ban_text(ban: Ban, request: Request, network: Network) -> str:
    text, stop = ban.reason, ban.trains.long_stop
    if stop:
        text = text.replace("{point}", network.name_of(stop.first_in(request) or ""))
        text = text.replace("{minutes}", str(stop.over_min))
    return _cited(text, ban)


def _legs_too_fast(rule: TopSpeed, request: Request, network: Network) -> Iterator[str]:
    way = request.run.way
    for (start, _, departure), (end, arrival, _) in pairwise(request.run.timed) if way.edges else ():
        if all(way.joined[start + 1 : end + 1]):
            metres_at: dict[int, int] = {}
            for track in map(network.tracks.__getitem__, pairwise(way.points[start : end + 1])):
                if track.line.top_speed_kmh:
                    metres_at[track.line.top_speed_kmh] = metres_at.get(track.line.top_speed_kmh, 0) + track.metres
            least = round(sum(metres * HOUR / (1000 * speed) for speed, metres in metres_at.items()), 6)
            if arrival - departure + rule.grace_min * MINUTE < least:
                leg = f"{network.name_of(way.points[start])} – {network.name_of(way.points[end])}"
                text = (
                    f"{leg} in {(arrival - departure) / MINUTE:.4g} min is faster than the line's top speed allows. "
                    f"Allow at least {ceil(least / MINUTE)} min."
                )
                yield _cited(text, rule)


class BanRule:
    """No shift may lead into the hours of a ban."""

    def __init__(self, name: str, ban: Ban, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self._trains, self._book = ban.trains, book
        self._limit = Limit(name, ban, ban.reason, ban.assumed)

    def claim(self, train: Train) -> None:
        request = train.request
        if self._trains.may_include(request) and self._book.covers(request):
            contract = request.settled.shift if request.settled else None
            banned = cache(lambda shift: shift != contract and self._trains.in_hours(request, shift))
            train.bars.append(partial(self._obstacles, banned, train.days))

    def _obstacles(self, banned: Callable[[int], bool], days: int, first: int, last: int) -> list[Obstacle]:
        return [Obstacle(low, high, self._limit, 0, days, days) for low, high in ranges_where(banned, first, last)]
