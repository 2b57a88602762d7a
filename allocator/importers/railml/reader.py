"""The trains of a railML 2 timetable: train parts, joined as its trains say."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from allocator.domain.clock import DAY
from allocator.domain.days import Days
from allocator.domain.errors import InputError
from allocator.domain.vocabulary import Kind, TrafficType
from allocator.formats.io import size_limits as limits
from allocator.importers import reading
from allocator.importers.railml.parts import Part, is_true, part_of, places_of
from allocator.importers.railml.periods import cut, period_days, with_special_services
from allocator.importers.reading import BadValue, Faults, check_period, integer_of, within
from allocator.importers.timetable import Call, Context, Train
from allocator.importers.xml_stream import records

_RECORDS = frozenset(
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


class _Chain(NamedTuple):
    """Parts that follow each other on the same days, each with the days by which its times are counted on."""

    days: Days
    parts: tuple[tuple[Part, int], ...]


def read_railml(source: Path, context: Context) -> Iterator[Train]:
    if source.is_dir():
        raise InputError(f"{source}: is a folder; expected a railML file.")
    document = _Document(source, context)
    trains = document.trains()
    document.faults.raise_errors()
    yield from trains


def _ordered(elements: list[Element], attribute: str) -> list[Element]:
    return sorted(elements, key=lambda element: integer_of(element.get(attribute, "0").strip(), attribute, 0, 1 << 40))


def _refs(train: Element) -> list[str]:
    return [reference.get("ref", "") for reference in train.iter("trainPartRef")]


class _Document:
    def __init__(self, source: Path, context: Context) -> None:
        self._source, self._context = source, context
        self.faults = Faults()
        self._by_id: defaultdict[str, dict[str, Element]] = defaultdict(dict)
        self._parts: dict[str, Part] = {}
        self._read()
        self._places = places_of(self._by_id["ocp"], context.centre)
        self._periods: dict[str, Days] = {}
        self._calls = 0
        timetables = self._by_id["timetablePeriod"]
        only = next(iter(timetables.values())) if len(timetables) == 1 else None
        for key, period in self._by_id["operatingPeriod"].items():
            self._periods[key] = Days()
            with self.faults.at(self._where(period)):
                timetable = timetables.get(period.get("timetablePeriodRef", ""), only)
                self._periods[key] = check_period(period_days(period, timetable, context), self._where(period))
        self._timetable = only

    def _where(self, element: Element) -> str:
        return f"{self._source}, {element.tag} {element.get('id', '')[:60]!r}"

    def _read(self) -> None:
        found = records(self._source, _RECORDS)
        root, calls = next(found), 0
        if root.tag.lower() not in ("railml", "timetable") or not root.get("version", "2").startswith("2"):
            seen = f"{root.tag} {root.get('version', '')}".strip()[:60]
            raise InputError(f"{self._source}: the root element is {seen!r}; expected railml, version 2.0 to 2.5.")
        for element in found:
            known = self._by_id[element.tag]
            key = element.get("id") or f"{element.tag}-{len(known) + 1}"
            with self.faults.at(self._where(element)):
                if key in known:
                    raise BadValue("id", key, f"an id that no other {element.tag} has")
                element.set("id", key)
                known[key] = element
                if element.tag == "trainPart":
                    self._parts[key] = part = part_of(element)
                    known[key] = part.head
                    calls += len(part.calls)
            within(len(known), limits.MAX_ROWS, f"{element.tag} elements", self._source)
            within(calls, reading.MAX_CALLS, "calls of trains", self._source)

    def trains(self) -> list[Train]:
        trains: list[Train] = []
        for element in self._paths():
            with self.faults.at(self._where(element)):
                trains += self._trains_of(element)
        for key in self._by_id["patternTrain"]:
            self._context.summary.skipped.add("pattern trains, which have no fixed times", key)
        return trains

    def _paths(self) -> Iterator[Element]:
        """Operational trains, commercial ones that share no part with those, or the parts if there is no train."""
        trains, summary = self._by_id["train"].values(), self._context.summary
        operated = {ref for train in trains if train.get("type") != "commercial" for ref in _refs(train)}
        for train in trains:
            if train.get("type") != "commercial" or operated.isdisjoint(_refs(train)):
                yield train
            else:
                summary.skipped.add("commercial trains whose parts run in operational trains")
        used = {ref for train in trains for ref in _refs(train)}
        for key in self._parts:
            if not trains:
                lone = Element("trainPart", id=key, type="commercial")
                SubElement(SubElement(lone, "trainPartSequence"), "trainPartRef", ref=key)
                yield lone
            elif key not in used:
                summary.skipped.add("train parts that belong to no train, such as shunting", key)

    def _trains_of(self, train: Element) -> list[Train]:
        steps = []
        for step in _ordered(train.findall("trainPartSequence"), "sequence"):
            refs = _ordered(step.findall("trainPartRef"), "position")
            for ref in (reference.get("ref", "") for reference in refs):
                if ref not in self._by_id["trainPart"]:
                    raise BadValue("trainPartRef", ref, "the id of a trainPart")
            parts = [self._parts[key] for reference in refs if (key := reference.attrib["ref"]) in self._parts]
            steps.append([part for part in parts if not is_true(part.head, "cancellation")])
        within(len(steps), limits.MAX_ROUTE_POINTS, "parts in one train", self._where(train))
        if is_true(train, "cancellation") or not any(steps):
            self._context.summary.skipped.add("trains that are cancelled or have no parts", train.attrib["id"])
            return []
        first = next(parts[0] for parts in steps if parts)
        return [self._train(train, chain) for chain in self._chains(steps) or [_Chain(Days(), ((first, 0),))]]

    def _chains(self, steps: Sequence[Sequence[Part]]) -> list[_Chain]:
        """On each day a step is run by its first part that runs then; the others are coupled to that one."""
        done: list[_Chain] = []
        running: list[_Chain] = []
        before: tuple[Part, int, int] | None = None  # a part of the last step, and by how much its times and days moved
        for parts in filter(None, steps):
            later, earlier = _over_midnight(before, parts[0]) if before else (0, 0)
            longer, covered = [], Days()
            for part in parts:
                days = self._days(part).moved(-earlier) - covered
                covered |= days
                for chain in running:
                    longer.append(_Chain(chain.days & days, (*chain.parts, (part, later))))
                    days -= chain.days
                longer.append(_Chain(days, ((part, later),)))
            done += [_Chain(chain.days - covered, chain.parts) for chain in running]
            running, before = [chain for chain in longer if chain.days], (parts[0], later, earlier)
        return [chain for chain in (*running, *done) if chain.days]

    def _days(self, part: Part) -> Days:
        reference = part.head.find("operatingPeriodRef")
        if reference is None:
            timetable = self._by_id["timetablePeriod"].get(part.head.get("timetablePeriodRef", ""), self._timetable)
            self._context.summary.assumed.add(
                "train parts without an operating period run daily", part.head.attrib["id"]
            )
            return period_days(part.head, timetable, self._context)
        if reference.get("ref") not in self._periods:
            raise BadValue("operatingPeriodRef", reference.get("ref", ""), "the id of an operatingPeriod")
        days = cut(cut(self._periods[reference.attrib["ref"]], reference), part.head)
        window = self._context.window
        return with_special_services(with_special_services(days, reference, window), part.head, window)

    def _call(self, call: Call, days: int) -> Call:
        reference = call.place.names[0]
        if reference not in self._places:
            raise BadValue("ocpRef", reference, "the id of an ocp")
        return call._replace(place=self._places[reference]).moved(days * DAY)

    def _train(self, train: Element, chain: _Chain) -> Train:
        self._calls += sum(len(part.calls) for part, _ in chain.parts)
        within(self._calls, reading.MAX_CALLS, "calls of trains", self._source)
        head = chain.parts[0][0].head
        category = self._by_id["category"].get(head.get("categoryRef", ""), Element("category"))
        number = train.get("trainNumber") or head.get("trainNumber") or train.get("name") or train.attrib["id"]
        for scope in sorted({scope for part, _ in chain.parts for scope in part.scopes} - {"", "scheduled"}):
            self._context.summary.assumed.add(f"trains use {scope[:20]} times where none is scheduled", number)
        binding = head.find("organizationalUnitBinding/railwayUndertaking")
        undertaking = self._by_id["railwayUndertaking"].get("" if binding is None else binding.get("ref", ""))
        operator = {} if undertaking is None else undertaking.attrib
        names = [
            *map(category.get, ("code", "abbreviation", "name")),
            train.get("name"),
            *map(head.get, ("line", "trainLine")),
        ]
        usage = category.get("trainUsage")
        return Train(
            id=number,
            calls=tuple(self._call(call, later) for part, later in chain.parts for call in part.calls),
            days=chain.days,
            name=number,
            applicant=operator.get("name") or operator.get("code") or head.get("operator", ""),
            applicant_id=operator.get("code", ""),
            type=TrafficType.GV if usage == "goods" else None,
            categories=tuple(filter(None, names)),
            kind=Kind.EMPTY if is_true(category, "deadrun") else Kind.MIXED if usage == "mixed" else Kind.SERVICE,
            portion=train.get("type") == "commercial",
        )


def _over_midnight(before: tuple[Part, int, int], part: Part) -> tuple[int, int]:
    """The days to add to a part's times, and to take from its dates, for it to follow the part before.

    A part after midnight may count its times from 0 again. Its operating period is then a day later, or the same one.
    """
    previous, _, earlier = before
    ends, starts = ([time for call in p.calls for time in call.times] for p in (previous, part))
    if not (ends and starts):
        return before[1:]
    end = ends[-1] + (before[1] + (ends[-1] < ends[0])) * DAY
    later = max(0, (end - starts[0] + DAY // 2) // DAY)
    periods = {ref.get("ref") for p in (previous, part) for ref in p.head.iterfind("operatingPeriodRef")}
    return later, earlier if len(periods) < 2 else later
