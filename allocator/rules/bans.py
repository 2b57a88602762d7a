"""What makes a request implausible by itself."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import cache, lru_cache, partial
from itertools import pairwise
from math import ceil

from allocator.domain.clock import MINUTE
from allocator.domain.limits import Ban, Rule, TopSpeed
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.run import Way
from allocator.domain.scenario import Scenario
from allocator.domain.ways.closed_lines import ClosedLine
from allocator.domain.ways.running_times import least_seconds
from allocator.domain.words import listed
from allocator.rules.claims import Horizon, Limit, Obstacle, Train, ranges_where


def _cited(text: str, rule: Rule) -> str:
    return f"{rule.source}: {text}" if rule.source else text


def breaches(request: Request, scenario: Scenario) -> list[tuple[str, str]]:
    """The id of each rule that the request breaks, and what to change."""
    found = [
        (closed.id, _closed_text(closed, request, scenario.network))
        for closed in scenario.closed_lines
        if closed.closure.diversions and closed.stops(request, request.days)
    ]
    for book in scenario.rulebooks:
        if book.covers(request):
            for name, ban in book.bans.items():
                if ban.trains.include(request):
                    found.append((name, _ban_text(ban, request, scenario.network)))
            for name, rule in book.top_speeds.items():
                found += [(name, text) for text in _legs_too_fast(rule, request, scenario.network)]
    return found


def _closed_text(closed: ClosedLine, request: Request, network: Network) -> str:
    closure = closed.closure
    dates = [f"from {closed.first_day}"] if closed.first_day > date.min else []
    dates += [f"to {closed.last_day}"] if closed.last_day < date.max else []
    sentences = [" ".join([f"{closure.name[:1].upper()}{closure.name[1:]} is closed", *dates]) + "."]
    named = dict.fromkeys(network.name_of(stop.point) for stop in request.route.stops if stop.point in closed.points)
    if named:
        sentences.append(f"The request names {listed(named)}, which no train can then reach.")
    else:
        sentences.append("No open way joins the points of the request.")
    sentences.append(f"Trains are diverted over {' or '.join(closure.diversions)}.")
    ends = request.route.stops[0].point, request.route.stops[-1].point
    if closed.points.isdisjoint(ends):
        sentences.append("Request one of these ways, or other days.")
    else:
        sentences.append("Begin and end at open places, or request other days.")
    return _cited(" ".join(sentences), closure)


def _ban_text(ban: Ban, request: Request, network: Network) -> str:
    text, stop = ban.reason, ban.trains.long_stop
    if stop:
        text = text.replace("{point}", network.name_of(stop.first_in(request) or ""))
        text = text.replace("{minutes}", str(stop.over_min))
    return _cited(text, ban)


def _legs_too_fast(rule: TopSpeed, request: Request, network: Network) -> Iterator[str]:
    way = request.run.way
    for (start, _, departure), (end, arrival, _) in pairwise(request.run.timed) if way.metres[-1] else ():
        if all(way.joined[start + 1 : end + 1]):
            least = _least_seconds(way, start, end, network)
            if arrival - departure + rule.grace_min * MINUTE < least:
                leg = f"{network.name_of(way.points[start])} – {network.name_of(way.points[end])}"
                text = (
                    f"{leg} in {(arrival - departure) / MINUTE:.4g} min is faster than the line's top speed allows. "
                    f"Allow at least {ceil(least / MINUTE)} min."
                )
                yield _cited(text, rule)


@lru_cache(maxsize=4096)
def _least_seconds(way: Way, start: int, end: int, network: Network) -> float:
    return round(least_seconds(network.tracks_on(way.points[start : end + 1])), 6)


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
