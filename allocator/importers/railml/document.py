"""The elements of a railML 2 file that an import needs, by their ids."""

from collections import defaultdict
from pathlib import Path
from xml.etree.ElementTree import Element

from allocator.domain.days import Days
from allocator.domain.errors import InputError
from allocator.formats.io import size_limits as limits
from allocator.importers import reading
from allocator.importers.railml.parts import TrainPart, part_of
from allocator.importers.railml.periods import cut_to_dates_of, period_days, with_special_services_of
from allocator.importers.railml.places import places_of
from allocator.importers.reading import BadValue, Faults, check_count, check_period
from allocator.importers.timetable import ImportContext, SourcePlace
from allocator.importers.xml_stream import records

_TAGS = frozenset(
    (
        "ocp",
        "timetablePeriod",
        "operatingPeriod",
        "category",
        "railwayUndertaking",
        "trainPart",
        "train",
        "patternTrain",
    )
)


class RailmlDocument:
    """Reads a whole file, adds its bad values to `faults`, and then resolves the references between its elements."""

    def __init__(self, source: Path, context: ImportContext, faults: Faults) -> None:
        self.source = source
        self._context = context
        self.elements: defaultdict[str, dict[str, Element]] = defaultdict(dict)  # by tag and id
        self.parts: dict[str, TrainPart] = {}  # without the faulty ones
        self._read_elements(faults)
        self._places = places_of(self.elements["ocp"], context.network_centre)
        self._period_days = self._read_periods(faults)

    def where(self, element: Element) -> str:
        """Name an element for a message."""
        return f"{self.source}, {element.tag} {element.get('id', '')[:60]!r}"

    def place(self, reference: str) -> SourcePlace:
        """Return the place that an `ocpRef` names, or raise BadValue."""
        if reference not in self._places:
            raise BadValue("ocpRef", reference, "the id of an ocp")
        return self._places[reference]

    def days_of(self, part: TrainPart) -> Days:
        """Return the running days of a part. Both it and its reference may change those of the operating period."""
        head = part.head
        reference = head.find("operatingPeriodRef")
        if reference is None:
            self._context.summary.assumed.add("train parts without an operating period run daily", head.attrib["id"])
            return period_days(head, self._timetable_period_of(head), self._context)
        period_id = reference.get("ref", "")
        if period_id not in self._period_days:
            raise BadValue("operatingPeriodRef", period_id, "the id of an operatingPeriod")
        days = self._period_days[period_id]
        for element in (reference, head):
            days = cut_to_dates_of(element, days)
        for element in (reference, head):
            days = with_special_services_of(element, days, self._context.window)
        return days

    def _read_elements(self, faults: Faults) -> None:
        found = records(self.source, _TAGS)
        self._check_root(next(found))
        call_count = 0
        for element in found:
            of_tag = self.elements[element.tag]
            id = element.get("id") or f"{element.tag}-{len(of_tag) + 1}"
            with faults.at(self.where(element)):
                if id in of_tag:
                    raise BadValue("id", id, f"an id that no other {element.tag} has")
                element.set("id", id)
                of_tag[id] = element
                if element.tag == "trainPart":
                    part = part_of(element)
                    self.parts[id] = part
                    of_tag[id] = part.head  # frees the elements of the calls
                    call_count += len(part.calls)
            check_count(len(of_tag), limits.MAX_ROWS, f"{element.tag} elements", self.source)
            check_count(call_count, reading.MAX_CALLS, "calls of trains", self.source)

    def _check_root(self, root: Element) -> None:
        if root.tag.lower() not in ("railml", "timetable") or not root.get("version", "2").startswith("2"):
            seen = f"{root.tag} {root.get('version', '')}".strip()[:60]
            raise InputError(f"{self.source}: the root element is {seen!r}; expected railml, version 2.0 to 2.5.")

    def _read_periods(self, faults: Faults) -> dict[str, Days]:
        """A faulty period stays known, so that its parts do not report it as missing too."""
        days = {}
        for id, period in self.elements["operatingPeriod"].items():
            days[id] = Days()
            with faults.at(self.where(period)):
                days[id] = period_days(period, self._timetable_period_of(period), self._context)
                check_period(days[id], self.where(period))
        return days

    def _timetable_period_of(self, element: Element) -> Element | None:
        """Return the `timetablePeriod` that an element names, or else the file's only one."""
        periods = self.elements["timetablePeriod"]
        if len(periods) == 1:
            (only,) = periods.values()
            return only
        return periods.get(element.get("timetablePeriodRef", ""))
