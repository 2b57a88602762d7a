"""Which point of the network a source's place is: by id, by name or by position."""

import re
from collections import defaultdict
from collections.abc import Iterator
from math import ceil, cos, radians

from allocator.domain.network.geometry import Position, air_km
from allocator.domain.network.network import Network
from allocator.importers.assumptions import Matching
from allocator.importers.summary import Summary
from allocator.importers.timetable import Place

_CELLS_PER_DEGREE = 10
_CELL_KM = 111 / _CELLS_PER_DEGREE


def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", name.casefold()))


def _cell(position: Position) -> tuple[int, int]:
    return round(position[0] * _CELLS_PER_DEGREE), round(position[1] * _CELLS_PER_DEGREE)


class Matcher:
    def __init__(self, network: Network, rule: Matching, summary: Summary) -> None:
        self._network, self._rule, self._summary = network, rule, summary
        points = network.points.values()
        self._by_number = {number: p.code for p in points for number in (p.eva, p.location_code) if number}
        self._by_words = {_words(name): p.code for p in points for name in (*p.aliases, p.name)}
        self._cells: defaultdict[tuple[int, int], list[tuple[Position, str]]] = defaultdict(list)
        for point in points:
            if point.position:
                self._cells[_cell(point.position)].append((point.position, point.code))
        self._known: dict[Place, str | None] = {}

    def code_of(self, place: Place) -> str | None:
        if place not in self._known:
            code = self._by_id_or_name(place) or self._by_position(place)
            meant = self._rule.stands_for.get(code or "")
            if meant and meant in self._network.points:
                self._summary.assumed.add("codes stand for another point", f"{code} = {self._network.name_of(meant)}")
                code = meant
            self._known[place] = code
        return self._known[place]

    def near(self, position: Position, km: float) -> list[tuple[float, str]]:
        """The distance and code of each point within `km`, nearest first."""
        row, column = _cell(position)
        rows, columns = ceil(km / _CELL_KM), ceil(km / _CELL_KM / max(0.1, cos(radians(position[0]))))
        found = (
            (air_km(position, other), code)
            for north in range(row - rows, row + rows + 1)
            for east in range(column - columns, column + columns + 1)
            for other, code in self._cells.get((north, east), ())
        )
        return sorted(pair for pair in found if pair[0] <= km)

    def _candidates(self, place: Place) -> Iterator[tuple[str | None, str]]:
        for code in place.codes:
            yield self._by_number.get(code) or self._by_number.get(code.lstrip("0")) or self._network.find(code), "id"
        for name in place.names:
            yield self._network.find(name) or self._by_words.get(_words(name)), "name"

    def _by_id_or_name(self, place: Place) -> str | None:
        """Where id and name disagree, the position decides; without one, the id."""
        found: dict[str, tuple[float, str]] = {}
        for code, how in self._candidates(place):
            if code:
                position = self._network.points[code].position
                found.setdefault(code, (air_km(position, place.position) if position and place.position else 0, how))
        if not found:
            return None
        code, (km, how) = min(found.items(), key=lambda item: item[1][0])
        if km > self._rule.same_name_km:
            self._summary.assumed.add("stops are not the distant point of the same id or name", place.names[0])
            return None
        self._summary.took.add(f"stops matched by {how}")
        return code

    def _by_position(self, place: Place) -> str | None:
        words = set(_words(place.names[0]))
        for km, code in self.near(place.position, self._rule.similar_name_km) if place.position else ():
            name = self._network.name_of(code)
            theirs = set(_words(name))
            if km <= self._rule.same_place_km or (words and (words <= theirs or theirs <= words)):
                self._summary.assumed.add("stops matched by position", f"{place.names[0]} = {name}")
                return code
        return None
