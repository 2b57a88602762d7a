"""The places of a railML 2 file, which it calls operation control points (`ocp`)."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element

from allocator.domain.network.geometry import Position, air_km, position_of
from allocator.importers.timetable import SourcePlace

_DEGREE_SYSTEMS = ("", "4326", "4258", "4979")  # EPSG codes of WGS 84 and ETRS 89
_CODE_ATTRIBUTES = ("code", "abbrevation", "abbreviation", "number")  # "abbrevation" is the schema's own spelling


def places_of(ocps: Mapping[str, Element], centre: Position | None) -> dict[str, SourcePlace]:
    """Make a place of each `ocp`, by id. A part of a station that nothing else identifies is matched as its parent."""
    positions = _positions(ocps, centre)
    places = {}
    for id, ocp in ocps.items():
        codes = _codes(ocp)
        names = _names(ocp)
        parent = ocps.get(ocp.get("parentOcpRef", ""))
        if parent is not None:
            codes += _codes(parent)
            names += _names(parent)
        places[id] = SourcePlace(tuple(names or codes[:1] or [id]), tuple(codes), positions.get(id))
    return places


def _codes(ocp: Element) -> list[str]:
    codes = [designator.get("entry") for designator in ocp.iterfind("designator")]
    codes += [ocp.get(attribute) for attribute in _CODE_ATTRIBUTES]
    return [code for code in codes if code]


def _names(ocp: Element) -> list[str]:
    names = [element.get("name") for element in (ocp, *ocp.iterfind("additionalName"))]
    return [name for name in names if name]


def _positions(ocps: Mapping[str, Element], centre: Position | None) -> dict[str, Position]:
    """Writers differ on whether the latitude comes first.

    The order that gives more valid positions is taken, and then the one nearer to the network.
    """
    latitude_first: dict[str, Position] = {}
    longitude_first: dict[str, Position] = {}
    for id, ocp in ocps.items():
        degrees = _degrees(ocp)
        if degrees is None:
            continue
        first, second = degrees
        if position := position_of(first, second):
            latitude_first[id] = position
        if position := position_of(second, first):
            longitude_first[id] = position

    def implausibility(positions: dict[str, Position]) -> tuple[int, float]:
        km = sum(air_km(position, centre) for position in positions.values()) if centre else 0
        return -len(positions), km

    return min(latitude_first, longitude_first, key=implausibility)


def _degrees(ocp: Element) -> tuple[str, str] | None:
    """Return the first two numbers of the last coordinates that are in degrees."""
    for coordinates in reversed(ocp.findall("geoCoord")):
        numbers = coordinates.get("coord", "").split()
        # The code may be the end of a URN or a URL.
        system = coordinates.get("epsgCode", "").replace("/", ":").rpartition(":")[2]
        if len(numbers) > 1 and system in _DEGREE_SYSTEMS:
            return numbers[0], numbers[1]
    return None
