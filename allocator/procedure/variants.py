"""The most of a request that still fits: some of its days, or a part of its route."""

from bisect import bisect_left
from dataclasses import replace
from functools import cache
from itertools import pairwise

from allocator.domain.applied import shortened
from allocator.domain.clock import MINUTE
from allocator.domain.network.network import Network
from allocator.domain.route import Route, Stop
from allocator.domain.run import Way
from allocator.domain.ways.planning import fixing_stops
from allocator.procedure.proceedings import Proceedings
from allocator.rules.breaches import breaches
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant


def on_some_days(proceedings: Proceedings, train: Train) -> tuple[Train, Grant] | None:
    first, last = train.terms.earliest, train.terms.latest
    left, ledger = [train.days] * (last - first + 1), proceedings.ledger
    for obstacle in ledger.obstacles(train, proceedings.capacities(train)[-1], first, last):
        since, until, others = obstacle.first - first, obstacle.last - first + 1, ~obstacle.days
        left[since:until] = [days & others for days in left[since:until]]
    most = max(range(len(left)), key=lambda at: (left[at].bit_count(), -abs(first + at), at))
    if left[most] in (0, train.days):
        return None
    fewer = proceedings.variant(replace(train.request, days=ledger.horizon.days(left[most])))
    path = proceedings.fit(fewer, proceedings.capacities(fewer)) if fewer else None
    return (fewer, path) if fewer and path else None


def on_part_of_route(proceedings: Proceedings, train: Train) -> tuple[Train, Grant] | None:
    """The longest part, in time, that keeps the origin or the destination."""
    request, scenario = train.request, proceedings.scenario
    stops, cuts = _stops_and_cuts(proceedings, train)

    @cache
    def part(cut: int, keeps_origin: bool) -> tuple[Train, Grant] | None:
        index, (point, arrival, departure, by_network) = cuts[cut]
        if keeps_origin:
            time = (arrival or 0) + -(arrival or 0) % MINUTE
            kept = [*((at, stop) for at, stop in stops if at < index), (index, Stop(point, time, time, by_network))]
        else:
            time = (departure or 0) - (departure or 0) % MINUTE
            kept = [(index, Stop(point, time, time, False)), *((at, stop) for at, stop in stops if at > index)]
        route = _along(request.run.way, kept, scenario.network)
        shorter = proceedings.limits.train(shortened(request, route, scenario.network))
        if shorter.request.run.way.points != request.run.way.points[kept[0][0] : kept[-1][0] + 1]:
            return None
        path = proceedings.fit(shorter, proceedings.capacities(shorter))
        return (shorter, path) if path else None

    options = []
    for keeps_origin in (True, False):
        longest_first = range(len(cuts))[:: -1 if keeps_origin else 1]
        # What fits stays fitting when cut further, as a rule, so bisection finds where to begin.
        begin = bisect_left(longest_first, True, key=lambda cut: bool(part(cut, keeps_origin)))
        found = (part(cut, keeps_origin) for cut in longest_first[begin:])
        options.append(next((one for one in found if one and not breaches(one[0].request, scenario)), None))
    durations = {one: one[0].request.route.arrival - one[0].request.route.departure for one in options if one}
    return max(durations, key=durations.__getitem__, default=None)


def _along(way: Way, stops: list[tuple[int, Stop]], network: Network) -> Route:
    """A route that keeps to the way, though from a new end the train might usually go otherwise."""
    listed = [stops[0][1]]
    for (start, _), (end, stop) in pairwise(stops):
        leg = way.points[start : end + 1] if stop.by_network else ()
        listed += [*fixing_stops(leg, way.profile, network), stop]
    return Route(tuple(listed))


def _stops_and_cuts(proceedings: Proceedings, train: Train) -> tuple[list[tuple[int, Stop]], list[tuple[int, Stop]]]:
    """Each with its place in the way. Cuts are at stops, and without passengers also where a capped section ends."""
    run = train.request.run
    way, ends = run.way, () if train.request.is_passenger else proceedings.limits.section_ends
    indices = {index for index, _, _ in run.timed} | {index for index, point in enumerate(way.points) if point in ends}
    inner = sorted(index for index in indices if 0 < index < len(way.points) - 1)
    cuts = [(index, Stop(way.points[index], *run.times(index), way.joined[index])) for index in inner]
    return list(zip(way.listed, run.route.stops, strict=True)), cuts
