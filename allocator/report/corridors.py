"""The stretches of line that the time-distance diagram offers, found in the scenario's own data."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any

from allocator.domain.network.infrastructure import Edge
from allocator.domain.network.network import Network
from allocator.domain.run import Way
from allocator.domain.scenario import Scenario

Stretch = tuple[str, ...]


def corridors_of(scenario: Scenario) -> list[dict[str, Any]]:
    """Each stretch that some request runs on, once, the most telling first."""
    network = scenario.network
    ways = Counter(request.run.way for request in scenario.requests if request.run.way.edges)
    travelled = {edge for way in ways for edge in way.edges}
    limited = list(_limited_stretches(scenario))
    candidates = [
        *(("Through routes", "", points) for points in _through_routes(ways, limited)),
        *(("Sections", "", points) for points in (*limited, *_named_stretches(scenario))),
        *(("Lines", f"{line.id}: ", tuple(code for _, code in line.points)) for line in network.lines.values()),
    ]
    found: dict[Stretch, dict[str, Any]] = {}
    for group, prefix, points in candidates:
        drawable = len(set(points)) == len(points) and not travelled.isdisjoint(_edges(points))
        if drawable and points not in found and points[::-1] not in found:
            name = f"{prefix}{network.name_of(points[0])} – {network.name_of(points[-1])}"
            found[points] = {"group": group, "name": name, **_geometry(points, scenario)}
    return list(found.values())


def _edges(points: Stretch) -> set[Edge]:
    return {*pairwise(points), *pairwise(points[::-1])}


def _limited_stretches(scenario: Scenario) -> Iterator[Stretch]:
    for book in scenario.rulebooks:
        for rules in (book.caps, book.meeting_bans, book.resources, book.closures):
            for rule in rules.values():
                yield from rule.section.stretches if rule.section else ()


def _named_stretches(scenario: Scenario) -> Iterator[Stretch]:
    network = scenario.network
    for book in scenario.rulebooks:
        for written in book.sections.values():
            lists: list[Any] = written if written and isinstance(written[0], list) else [written]
            for points in lists:
                try:
                    yield network.way_through(network.require(point) for point in points)
                except ValueError:
                    continue  # only the sections that a rule uses are known to be valid


def _through_routes(ways: Counter[Way], limited: list[Stretch]) -> list[Stretch]:
    """Few much-used runs that cover the limited sections, so that a train is seen at all its limits at once."""
    runs: Counter[Stretch] = Counter()
    for way, count in ways.items():
        for points in _unbroken_runs(way):
            runs[min(points, points[::-1])] += count
    left = {frozenset(_edges(points)) for points in limited}
    met = {points: {edges for edges in left if edges.issubset(own)} for points in runs for own in [_edges(points)]}
    routes = []
    while best := max(
        sorted(runs), key=lambda points: (len(met[points] & left), runs[points] * len(points)), default=None
    ):
        if not met[best] & left:
            break
        left -= met[best]
        first_met = next(points for points in limited if frozenset(_edges(points)) in met[best])
        routes.append(best if first_met[:2] in set(pairwise(best)) else best[::-1])
    return routes


def _unbroken_runs(way: Way) -> Iterator[Stretch]:
    for start, end in way.spells_on(way.edges):
        points = way.points[start : end + 1]
        if len(set(points)) == len(points):
            yield points


def _geometry(points: Stretch, scenario: Scenario) -> dict[str, Any]:
    network = scenario.network
    metres = [0, *accumulate(network.tracks[edge].metres for edge in pairwise(points))]
    caps = [cap for book in scenario.rulebooks for cap in book.caps.values()]
    counting = {
        point for cap in caps for point in ((cap.counted_at,) if cap.counted_at else cap.points[:: len(cap.points) - 1])
    }
    return {
        "points": points,
        "metres": metres,
        "counting": [point for point in points if point in counting],
        "tunnels": [
            (name, start + near, start + far, _bars_meeting(scenario, edge, far - near))
            for edge, start in zip(pairwise(points), metres, strict=False)
            for name, near, far in _tunnels(network, edge)
        ],
    }


def _tunnels(network: Network, edge: Edge) -> Iterator[tuple[str, int, int]]:
    return ((tunnel.name, near, far) for tunnel, near, far in network.tracks[edge].tunnels)


def _bars_meeting(scenario: Scenario, edge: Edge, length_m: int) -> bool:
    bans = (ban for book in scenario.rulebooks for ban in book.meeting_bans.values())
    return any(edge in ban.section.edges and length_m >= ban.min_length_m for ban in bans)
