"""Finds the point of the network that a source's place stands for: by id, by name or by position."""

import re
from collections import defaultdict
from collections.abc import Iterator
from math import ceil, cos, radians
from typing import NamedTuple

from allocator.domain.network.geometry import Position, air_km
from allocator.domain.network.network import Network
from allocator.importers.assumptions import MatchingThresholds
from allocator.importers.summary import Summary
from allocator.importers.timetable import SourcePlace

_CELLS_PER_DEGREE = 10
_CELL_KM = 111 / _CELLS_PER_DEGREE


class Location(NamedTuple):
    """Where a call takes place, as far as that is known."""

    code: str | None  # None outside the network
    position: Position | None


class NearbyPoint(NamedTuple):
    """A point of the network with its distance from some position."""

    km: float
    code: str


class _Match(NamedTuple):
    code: str
    matched_by: str  # "id" or "name"
    km: float  # between the place and the point; 0 if either has no position


class PointGrid:
    """A spatial index of the network's points, in cells of equal latitude and longitude."""

    def __init__(self, network: Network) -> None:
        self._cells: defaultdict[tuple[int, int], list[tuple[Position, str]]] = defaultdict(list)
        for point in network.points.values():
            if point.position:
                self._cells[_cell_of(point.position)].append((point.position, point.code))

    def near(self, position: Position, km: float) -> list[NearbyPoint]:
        """Return the points within `km` of a position, the nearest first."""
        latitude, _ = position
        row, column = _cell_of(position)
        rows = ceil(km / _CELL_KM)
        # Cells grow narrower towards the poles.
        columns = ceil(km / _CELL_KM / max(0.1, cos(radians(latitude))))
        found = []
        for north in range(row - rows, row + rows + 1):
            for east in range(column - columns, column + columns + 1):
                for other, code in self._cells.get((north, east), ()):
                    distance = air_km(position, other)
                    if distance <= km:
                        found.append(NearbyPoint(distance, code))
        return sorted(found)


def _cell_of(position: Position) -> tuple[int, int]:
    latitude, longitude = position
    return round(latitude * _CELLS_PER_DEGREE), round(longitude * _CELLS_PER_DEGREE)


class PlaceMatcher:
    """Matches places to points of the network, and reports each place to the summary once."""

    def __init__(self, network: Network, grid: PointGrid, thresholds: MatchingThresholds, summary: Summary) -> None:
        self._network = network
        self._grid = grid
        self._thresholds = thresholds
        self._summary = summary
        self._by_number: dict[str, str] = {}
        self._by_words: dict[tuple[str, ...], str] = {}
        for point in network.points.values():
            for number in (point.eva, point.location_code):
                if number:
                    self._by_number[number] = point.code
            for name in (*point.aliases, point.name):
                self._by_words[_words(name)] = point.code
        self._located: dict[SourcePlace, Location] = {}

    def locate(self, place: SourcePlace) -> Location:
        """Return the place's point, if it is one, and its position. The network's position goes before the source's."""
        if place not in self._located:
            code = self._code_of(place)
            position = self._network.points[code].position if code else None
            self._located[place] = Location(code, position or place.position)
        return self._located[place]

    def _code_of(self, place: SourcePlace) -> str | None:
        code = self._by_id_or_name(place) or self._by_position(place)
        meant = self._thresholds.stands_for.get(code or "")
        if meant and meant in self._network.points:
            self._summary.assumed.add("codes stand for another point", f"{code} = {self._network.name_of(meant)}")
            return meant
        return code

    def _by_id_or_name(self, place: SourcePlace) -> str | None:
        """Where id and name disagree, the position decides; without one, the id."""
        nearest = min(self._matches(place), key=lambda match: match.km, default=None)
        if nearest is None:
            return None
        if nearest.km > self._thresholds.same_name_km:
            self._summary.assumed.add("stops are not the distant point of the same id or name", place.name)
            return None
        self._summary.took.add(f"stops matched by {nearest.matched_by}")
        return nearest.code

    def _matches(self, place: SourcePlace) -> Iterator[_Match]:
        for id in place.codes:
            code = self._by_number.get(id) or self._by_number.get(id.lstrip("0")) or self._network.find(id)
            if code:
                yield _Match(code, "id", self._km_between(code, place))
        for name in place.names:
            code = self._network.find(name) or self._by_words.get(_words(name))
            if code:
                yield _Match(code, "name", self._km_between(code, place))

    def _km_between(self, code: str, place: SourcePlace) -> float:
        position = self._network.points[code].position
        if position and place.position:
            return air_km(position, place.position)
        return 0

    def _by_position(self, place: SourcePlace) -> str | None:
        if not place.position:
            return None
        for km, code in self._grid.near(place.position, self._thresholds.similar_name_km):
            name = self._network.name_of(code)
            if km <= self._thresholds.same_place_km or _are_similar(place.name, name):
                self._summary.assumed.add("stops matched by position", f"{place.name} = {name}")
                return code
        return None


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", name.casefold()))


def _are_similar(place_name: str, point_name: str) -> bool:
    """Tell whether all words of one name are in the other."""
    place_words = set(_words(place_name))
    point_words = set(_words(point_name))
    return bool(place_words) and (place_words <= point_words or point_words <= place_words)
