"""These functions find the most of a request that still fits: some of its days, or a part of its route."""

from bisect import bisect_left
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from allocator.domain.applied import shortened
from allocator.domain.clock import MINUTE
from allocator.domain.network.network import Network
from allocator.domain.route import Route, Stop
from allocator.domain.run import Way
from allocator.domain.ways.planning import fixing_stops
from allocator.procedure.eligibility import permitted_window
from allocator.procedure.placer import Fit, Placer
from allocator.rules.breaches import breaches
from allocator.rules.claims import Train


class _StopOnWay(NamedTuple):
    position: int  # among the points of the way
    stop: Stop


def on_some_days(placer: Placer, train: Train) -> Fit | None:
    """Finds the most running days on which the train fits at one shift. It gives None if that is none or all."""
    days = _most_free_days(placer, train)
    if days in (0, train.days):
        return None
    fewer = placer.variant(replace(train.request, days=placer.ledger.horizon.days(days)))
    if fewer is None:
        return None
    return _fitted(placer, fewer)


def _most_free_days(placer: Placer, train: Train) -> int:
    """Returns the free days, as bits, of the shift that has the most. Among equals it takes the nearest, then later."""
    first, last = permitted_window(train)
    shifts = range(first, last + 1)
    free_days = [train.days] * len(shifts)
    widest_capacity = placer.capacities(train)[-1]
    for obstacle in placer.ledger.obstacles(train, widest_capacity, first, last):
        barred_shifts = slice(obstacle.first - first, obstacle.last - first + 1)
        other_days = ~obstacle.days
        free_days[barred_shifts] = [days & other_days for days in free_days[barred_shifts]]
    best = max(shifts, key=lambda shift: (free_days[shift - first].bit_count(), -abs(shift), shift))
    return free_days[best - first]


def on_part_of_route(placer: Placer, train: Train) -> Fit | None:
    """Finds the part of the route with the longest running time that fits and keeps the origin or the destination."""
    cuts = _cuts(placer, train)
    from_origin = _longest_part(placer, train, cuts[::-1], keeps_origin=True)
    to_destination = _longest_part(placer, train, cuts, keeps_origin=False)
    return max(filter(None, (from_origin, to_destination)), key=_running_time, default=None)


def _running_time(fit: Fit) -> int:
    route = fit.train.request.route
    return route.arrival - route.departure


def _cuts(placer: Placer, train: Train) -> list[_StopOnWay]:
    """Lists where a route may be cut: at its stops, and without passengers also where a capped section ends."""
    run = train.request.run
    way = run.way
    positions = {position for position, _, _ in run.timed}
    if not train.request.is_passenger:
        section_ends = placer.lineup.limits.section_ends
        positions.update(position for position, point in enumerate(way.points) if point in section_ends)
    inner = sorted(positions - {0, len(way.points) - 1})
    return [_StopOnWay(at, Stop(way.points[at], *run.times(at), way.joined[at])) for at in inner]


def _longest_part(placer: Placer, train: Train, cuts: list[_StopOnWay], keeps_origin: bool) -> Fit | None:
    """Finds the first of the cuts that leaves a plausible part that fits. Each must leave less than the one before."""
    run = train.request.run
    stops = list(map(_StopOnWay, run.way.listed, run.route.stops))

    @cache
    def part(number: int) -> Fit | None:
        if keeps_origin:
            return _fitted_part(placer, train, _ending_at(cuts[number], stops))
        return _fitted_part(placer, train, _beginning_at(cuts[number], stops))

    # What fits stays fitting when cut further, as a rule, so bisection finds where to begin.
    begin = bisect_left(range(len(cuts)), True, key=lambda number: part(number) is not None)
    for number in range(begin, len(cuts)):
        fit = part(number)
        if fit and not breaches(fit.train.request, placer.lineup.scenario):
            return fit
    return None


def _ending_at(cut: _StopOnWay, stops: list[_StopOnWay]) -> list[_StopOnWay]:
    arrival = cut.stop.arrival or 0
    next_minute = arrival + (-arrival) % MINUTE
    end = Stop(cut.stop.point, next_minute, next_minute, cut.stop.by_network)
    before = [stop for stop in stops if stop.position < cut.position]
    return [*before, _StopOnWay(cut.position, end)]


def _beginning_at(cut: _StopOnWay, stops: list[_StopOnWay]) -> list[_StopOnWay]:
    departure = cut.stop.departure or 0
    whole_minute = departure - departure % MINUTE
    start = Stop(cut.stop.point, whole_minute, whole_minute, False)
    after = [stop for stop in stops if stop.position > cut.position]
    return [_StopOnWay(cut.position, start), *after]


def _fitted_part(placer: Placer, train: Train, stops: list[_StopOnWay]) -> Fit | None:
    network = placer.lineup.scenario.network
    way = train.request.run.way
    request = shortened(train.request, _route_along(way, stops, network), network)
    if request.run.way.points != way.points[stops[0].position : stops[-1].position + 1]:
        return None
    return _fitted(placer, placer.lineup.limits.train(request))


def _route_along(way: Way, stops: list[_StopOnWay], network: Network) -> Route:
    """Makes a route that keeps to the way, though from a new end the train might usually go otherwise."""
    listed = [stops[0].stop]
    for start, end in pairwise(stops):
        if end.stop.by_network:
            listed += fixing_stops(way.points[start.position : end.position + 1], way.profile, network)
        listed.append(end.stop)
    return Route(tuple(listed))


def _fitted(placer: Placer, train: Train) -> Fit | None:
    path = placer.fit(train)
    return Fit(train, path) if path else None
