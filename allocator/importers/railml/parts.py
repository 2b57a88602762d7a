"""The operating points and train parts of a railML 2 file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from allocator.domain.clock import DAY, HOUR
from allocator.domain.network.geometry import Position, air_km, position_of
from allocator.importers.reading import BadValue, day_offset_of, integer_of, number_of, seconds_of
from allocator.importers.timetable import Call, Place

_SCOPES = ("scheduled", "calculated", "published", "earliest", "latest", "expected", "actual")  # by preference
_DEGREE_SYSTEMS = ("", "4326", "4258", "4979")  # EPSG codes of WGS 84 and ETRS 89
_IMPOSSIBLE_KMH = 1000


@dataclass(frozen=True, slots=True)
class Part:
    """The places of its calls hold only an `ocpRef` as their name, since the points may be declared later."""

    head: Element  # the trainPart without its ocpsTT
    calls: tuple[Call, ...]
    scopes: frozenset[str]


def is_true(element: Element, attribute: str) -> bool:
    return element.get(attribute, "").strip() in ("true", "1")


def places_of(points: Mapping[str, Element], centre: Position | None) -> dict[str, Place]:
    """A part of a station that nothing else identifies is matched as its parent."""
    positions = _positions(points, centre)
    places = {}
    for key, point in points.items():
        parent = points.get(point.get("parentOcpRef", ""))
        family = [point] if parent is None else [point, parent]
        codes = [code for ocp in family for code in _codes(ocp) if code]
        names = [
            name for ocp in family for named in (ocp, *ocp.iterfind("additionalName")) if (name := named.get("name"))
        ]
        places[key] = Place(tuple(names or codes[:1] or [key]), tuple(codes), positions.get(key))
    return places


def _codes(point: Element) -> list[str | None]:
    designators = [designator.get("entry") for designator in point.iterfind("designator")]
    # "abbrevation" is the schema's own spelling.
    return [*designators, *map(point.get, ("code", "abbrevation", "abbreviation", "number"))]


def _positions(points: Mapping[str, Element], centre: Position | None) -> dict[str, Position]:
    """Writers differ on whether the latitude comes first. The order nearer to the network is taken."""
    pairs = {}
    for key, point in points.items():
        for geo in point.iterfind("geoCoord"):
            numbers = geo.get("coord", "").split()
            if len(numbers) > 1 and geo.get("epsgCode", "").replace("/", ":").rpartition(":")[2] in _DEGREE_SYSTEMS:
                pairs[key] = numbers[:2]
    orders = [{key: at for key, pair in pairs.items() if (at := position_of(*pair[::step]))} for step in (1, -1)]
    return min(orders, key=lambda found: (-len(found), sum(air_km(at, centre or at) for at in found.values())))


def part_of(element: Element) -> Part:
    listed = element.findall("ocpsTT/ocpTT")
    if all("sequence" in point.attrib for point in listed):
        listed.sort(key=lambda point: integer_of(point.attrib["sequence"].strip(), "sequence", 0, 1 << 40))
    times = [min(_stated(point), key=_preference, default=Element("times")) for point in listed]
    distances = [None, *map(_distance, listed[:-1])]
    calls = [_call(*values) for values in zip(listed, times, distances, strict=False)]
    head = Element(element.tag, element.attrib)
    head.extend(child for child in element if child.tag != "ocpsTT")
    return Part(head, _in_kilometres(calls), frozenset(chosen.get("scope", "") for chosen in times))


def _stated(point: Element) -> list[Element]:
    return [times for times in point.iterfind("times") if times.get("arrival") or times.get("departure")]


def _preference(times: Element) -> int:
    scope = times.get("scope", _SCOPES[0])
    return _SCOPES.index(scope) if scope in _SCOPES else len(_SCOPES)


def _distance(point: Element) -> float | None:
    section = point.find("sectionTT[@distance]")
    return None if section is None else number_of(section.attrib["distance"].strip(), "distance", 10**8)


def _time(times: Element, attribute: str) -> int | None:
    seconds = seconds_of(times.get(attribute, "").strip(), attribute)
    days = day_offset_of(times.get(f"{attribute}Day", "").strip(), f"{attribute}Day")
    return None if seconds is None else seconds + days * DAY


def _call(point: Element, times: Element, distance: float | None) -> Call:
    if not point.get("ocpRef"):
        raise BadValue("ocpRef", "", "the id of an ocp")
    stop = point.find("stopDescription")
    operational = stop is not None and "commercial" in stop.attrib and not is_true(stop, "commercial")
    arrival, departure = _time(times, "arrival"), _time(times, "departure")
    return Call(Place((point.attrib["ocpRef"],)), arrival, departure, distance, operational=operational)


def _in_kilometres(calls: Sequence[Call]) -> tuple[Call, ...]:
    """Writers give distances in kilometres or in metres. The speed tells which."""
    times = [time for call in calls for time in call.times]
    hours = (times[-1] - times[0]) % DAY / HOUR if times else 0
    if sum(call.km or 0 for call in calls) <= hours * _IMPOSSIBLE_KMH:
        return tuple(calls)
    return tuple(call._replace(km=call.km and call.km / 1000) for call in calls)
