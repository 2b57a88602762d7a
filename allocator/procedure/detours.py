"""Other routes through the network, around what is in a request's way."""

from collections.abc import Iterator
from itertools import pairwise
from math import ceil

from allocator.domain.clock import HOUR, MINUTE
from allocator.domain.infrastructure import Edge
from allocator.domain.network import Network
from allocator.domain.route import Route, Stop
from allocator.domain.run import Run
from allocator.procedure.conflicts import cover
from allocator.procedure.proceedings import Proceedings
from allocator.rules.claims import Train
from allocator.rules.ledger import Path

_MOST_TRIES = 6


def detours(proceedings: Proceedings, train: Train) -> Iterator[tuple[Train, Path, list[str]]]:
    """Each with the points that fix its way. It leaves as requested and keeps the request's mean speed."""
    scenario, run = proceedings.scenario, train.request.run
    network, wanted = scenario.network, scenario.coordination.alternative_routes
    stretches = [(a[0], b[0]) for a, b in _network_stretches(run) if run.way.points[a[0]] != run.way.points[b[0]]]
    avoiding = _edges_in_the_way(proceedings, train)
    for start, end in stretches:
        if avoiding.isdisjoint(pairwise(run.way.points[start : end + 1])):
            continue
        longest = (run.way.metres[end] - run.way.metres[start]) * scenario.coordination.longest_detour
        for _ in range(_MOST_TRIES):
            way = network.way(run.way.points[start], run.way.points[end], avoiding=avoiding) if wanted else None
            if way is None or sum(network.tracks[edge].metres for edge in pairwise(way)) > longest:
                break
            via = _fixing_points(way, network)
            other = proceedings.variant(train.request.on_route(_rerouted(run, start, end, way, via, network), network))
            path = proceedings.fit(other, proceedings.capacities(other)) if other else None
            if other and path:
                wanted -= 1
                yield other, path, via
            blocked = _edges_in_the_way(proceedings, other) if other and not path else frozenset()
            new = [edge for edge in pairwise(way) if edge not in run.way.edges] or list(pairwise(way))
            avoiding |= blocked - avoiding or {new[len(new) // 2]}


def _network_stretches(run: Run) -> Iterator[tuple[tuple[int, int, int], tuple[int, int, int]]]:
    for start, end in run.way.spells_on(run.way.edges):
        timed = [stop for stop in run.timed if start <= stop[0] <= end]
        if len(timed) > 1:
            yield timed[0], timed[-1]


def _edges_in_the_way(proceedings: Proceedings, train: Train) -> frozenset[Edge]:
    capacity, terms = proceedings.capacities(train)[-1], train.terms
    obstacles = list(proceedings.ledger.closed_or_full(train, capacity, terms.earliest, terms.latest))
    obstacles = obstacles or proceedings.ledger.obstacles(train, capacity, terms.earliest, terms.latest)
    sections = (getattr(obstacle.limit.rule, "section", None) for obstacle in cover(obstacles))
    return frozenset().union(*(section.edges for section in sections if section))


def _fixing_points(way: tuple[str, ...], network: Network) -> list[str]:
    """A few points in between, through which the shortest ways make up this one."""
    if len(way) < 3 or network.way(way[0], way[-1]) == way:
        return []
    half = len(way) // 2
    return [*_fixing_points(way[: half + 1], network), way[half], *_fixing_points(way[half:], network)]


def _rerouted(run: Run, start: int, end: int, way: tuple[str, ...], via: list[str], network: Network) -> Route:
    departure, arrival = run.times(start)[1], run.times(end)[0]
    pace = (arrival - departure) / max(1, run.way.metres[end] - run.way.metres[start])
    tracks = [network.tracks[edge] for edge in pairwise(way)]
    seconds = sum(
        t.metres * max(pace, HOUR / 1000 / t.line.top_speed_kmh if t.line.top_speed_kmh else 0) for t in tracks
    )
    delay = ceil((departure + seconds - arrival) / MINUTE) * MINUTE
    stops = list(zip(run.way.listed, run.route.stops, strict=True))
    later = (
        stop
        if stop.arrival is None or stop.departure is None
        else stop._replace(arrival=stop.arrival + delay, departure=stop.departure + delay)
        for index, stop in stops
        if index >= end
    )
    return Route(
        (*(stop for index, stop in stops if index <= start), *(Stop(p, None, None, True) for p in via), *later)
    )
