"""The train parts of a railML 2 file: each is a series of calls with one operating period."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from allocator.domain.clock import DAY, HOUR
from allocator.importers.reading import BadValue, day_offset_of, number_of, seconds_of, sequence_number_of
from allocator.importers.timetable import Call, SourcePlace

_SCOPES = ("scheduled", "calculated", "published", "earliest", "latest", "expected", "actual")  # by preference
_IMPOSSIBLE_KMH = 1000


@dataclass(frozen=True, slots=True)
class TrainPart:
    """A `trainPart`. The places of its calls have the `ocpRef` as their name, since an `ocp` may be declared later."""

    head: Element  # the element without its ocpsTT
    calls: tuple[Call, ...]
    scopes: frozenset[str]  # of the times that were taken

    @property
    def times(self) -> list[int]:
        """All stated times, in the order of the calls."""
        return [time for call in self.calls for time in call.times]


def is_true(element: Element, attribute: str) -> bool:
    """Read a Boolean attribute. An absent one is false."""
    return element.get(attribute, "").strip() in ("true", "1")


def in_order(elements: list[Element], attribute: str) -> list[Element]:
    """Sort elements by the number in an attribute. Those without it come first."""
    return sorted(elements, key=lambda element: sequence_number_of(element.get(attribute, "0").strip(), attribute))


def part_of(element: Element) -> TrainPart:
    """Read a `trainPart` element."""
    points = element.findall("ocpsTT/ocpTT")
    if all("sequence" in point.attrib for point in points):
        points = in_order(points, "sequence")
    times = [_preferred_times(point) for point in points]
    # railML states the distance to the next point, and a call has that from the one before.
    distances = [None, *map(_distance_to_next, points[:-1])]
    calls = list(map(_call, points, times, distances))
    head = Element(element.tag, element.attrib)
    head.extend(child for child in element if child.tag != "ocpsTT")
    scopes = frozenset(chosen.get("scope", "") for chosen in times)
    return TrainPart(head, _in_kilometres(calls), scopes)


def _preferred_times(point: Element) -> Element:
    stated = [times for times in point.iterfind("times") if times.get("arrival") or times.get("departure")]
    return min(stated, key=_preference, default=Element("times"))


def _preference(times: Element) -> int:
    scope = times.get("scope", "scheduled")
    return _SCOPES.index(scope) if scope in _SCOPES else len(_SCOPES)


def _distance_to_next(point: Element) -> float | None:
    section = point.find("sectionTT[@distance]")
    if section is None:
        return None
    return number_of(section.attrib["distance"].strip(), "distance", 10**8)


def _call(point: Element, times: Element, distance: float | None) -> Call:
    reference = point.get("ocpRef")
    if not reference:
        raise BadValue("ocpRef", "", "the id of an ocp")
    stop = point.find("stopDescription")
    operational = stop is not None and "commercial" in stop.attrib and not is_true(stop, "commercial")
    arrival = _time(times, "arrival")
    departure = _time(times, "departure")
    return Call(SourcePlace((reference,)), arrival, departure, distance, operational=operational)


def _time(times: Element, attribute: str) -> int | None:
    seconds = seconds_of(times.get(attribute, "").strip(), attribute)
    days = day_offset_of(times.get(f"{attribute}Day", "").strip(), f"{attribute}Day")
    if seconds is None:
        return None
    return seconds + days * DAY


def _in_kilometres(calls: Sequence[Call]) -> tuple[Call, ...]:
    """Writers give distances in kilometres or in metres. The speed tells which."""
    times = [time for call in calls for time in call.times]
    hours = (times[-1] - times[0]) % DAY / HOUR if times else 0
    distance = sum(call.km or 0 for call in calls)
    if distance <= hours * _IMPOSSIBLE_KMH:
        return tuple(calls)
    return tuple(call._replace(km=call.km / 1000) if call.km else call for call in calls)
