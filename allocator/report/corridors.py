"""The corridors are the stretches of line that the time-distance diagram offers, found in the scenario's own data."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from allocator.domain.network.infrastructure import Edge
from allocator.domain.run import Way
from allocator.domain.scenario import Scenario

Stretch = tuple[str, ...]
"""A stretch is the codes of neighbouring points, in order."""


class _Candidate(NamedTuple):
    group: str  # the heading under which the page lists it
    points: Stretch
    name_prefix: str = ""


class _DrawnTunnel(NamedTuple):
    name: str
    start_m: int  # from the start of the corridor
    end_m: int
    has_meeting_ban: bool


def corridors_of(scenario: Scenario) -> list[dict[str, Any]]:
    """Return each stretch that some request runs on, once, the most telling first."""
    ways = Counter(request.run.way for request in scenario.requests if request.run.way.edges)
    travelled = {edge for way in ways for edge in way.edges}
    corridors: dict[Stretch, dict[str, Any]] = {}
    for candidate in _candidates(scenario, ways):
        points = candidate.points
        if _repeats_a_point(points) or travelled.isdisjoint(_edges_both_ways(points)):
            continue
        if points not in corridors and points[::-1] not in corridors:
            corridors[points] = _corridor_data(candidate, scenario)
    return list(corridors.values())


def _candidates(scenario: Scenario, ways: Counter[Way]) -> Iterator[_Candidate]:
    limited = list(_limited_stretches(scenario))
    for points in _through_routes(ways, limited):
        yield _Candidate("Through routes", points)
    for points in (*limited, *_named_stretches(scenario)):
        yield _Candidate("Sections", points)
    for line in scenario.network.lines.values():
        yield _Candidate("Lines", tuple(code for _, code in line.points), name_prefix=f"{line.id}: ")


def _repeats_a_point(points: Stretch) -> bool:
    return len(set(points)) < len(points)


def _edges_both_ways(points: Stretch) -> frozenset[Edge]:
    return frozenset((*pairwise(points), *pairwise(points[::-1])))


def _limited_stretches(scenario: Scenario) -> Iterator[Stretch]:
    for book in scenario.rulebooks:
        for rules in (book.caps, book.meeting_bans, book.resources, book.closures):
            for rule in rules.values():
                if rule.section:
                    yield from rule.section.stretches


def _named_stretches(scenario: Scenario) -> Iterator[Stretch]:
    network = scenario.network
    for book in scenario.rulebooks:
        for written in book.sections.values():
            for points in _lists_of_points(written):
                try:
                    yield network.way_through(network.require(point) for point in points)
                except ValueError:
                    continue  # only the sections that a rule uses are known to be valid


def _lists_of_points(written: Any) -> list[Any]:
    """A rulebook writes a section as one list of points, or as several."""
    if written and isinstance(written[0], list):
        return list(written)
    return [written]


def _through_routes(ways: Counter[Way], limited: list[Stretch]) -> list[Stretch]:
    """Choose few much-used stretches that cover the limited ones, so that a train is seen at all its limits at once.

    This is the greedy method for a set cover.
    """
    trains_on = _trains_by_stretch(ways)
    uncovered = {_edges_both_ways(points) for points in limited}
    covered_by = {}
    for points in trains_on:
        own_edges = _edges_both_ways(points)
        covered_by[points] = {edges for edges in uncovered if edges <= own_edges}

    def merit(points: Stretch) -> tuple[int, int]:
        return len(covered_by[points] & uncovered), trains_on[points] * len(points)

    candidates = sorted(trains_on)
    routes = []
    while candidates:
        best = max(candidates, key=merit)
        if covered_by[best].isdisjoint(uncovered):
            break
        uncovered -= covered_by[best]
        first_covered = next(points for points in limited if _edges_both_ways(points) in covered_by[best])
        routes.append(_in_direction_of(first_covered, best))
    return routes


def _trains_by_stretch(ways: Counter[Way]) -> Counter[Stretch]:
    """Count the trains on each unbroken part of a way, both directions together."""
    trains_on: Counter[Stretch] = Counter()
    for way, count in ways.items():
        for start, end in way.spells_on(way.edges):
            points = way.points[start : end + 1]
            if not _repeats_a_point(points):
                trains_on[min(points, points[::-1])] += count
    return trains_on


def _in_direction_of(part: Stretch, whole: Stretch) -> Stretch:
    if part[:2] in set(pairwise(whole)):
        return whole
    return whole[::-1]


def _corridor_data(candidate: _Candidate, scenario: Scenario) -> dict[str, Any]:
    network = scenario.network
    points = candidate.points
    metres = [0, *accumulate(network.tracks[edge].metres for edge in pairwise(points))]
    counting_points = _counting_points(scenario)
    return {
        "group": candidate.group,
        "name": f"{candidate.name_prefix}{network.name_of(points[0])} – {network.name_of(points[-1])}",
        "points": points,
        "metres": metres,
        "counting": [point for point in points if point in counting_points],
        "tunnels": list(_tunnels(points, metres, scenario)),
    }


def _counting_points(scenario: Scenario) -> set[str]:
    points = set()
    for book in scenario.rulebooks:
        for cap in book.caps.values():
            if cap.counted_at:
                points.add(cap.counted_at)
            else:
                points.update((cap.points[0], cap.points[-1]))
    return points


def _tunnels(points: Stretch, metres: list[int], scenario: Scenario) -> Iterator[_DrawnTunnel]:
    bans = [ban for book in scenario.rulebooks for ban in book.meeting_bans.values()]
    for edge, edge_start_m in zip(pairwise(points), metres, strict=False):
        for tunnel, entry_m, exit_m in scenario.network.tracks[edge].tunnels:
            has_ban = any(edge in ban.section.edges and exit_m - entry_m >= ban.min_length_m for ban in bans)
            yield _DrawnTunnel(tunnel.name, edge_start_m + entry_m, edge_start_m + exit_m, has_ban)
