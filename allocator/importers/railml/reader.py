"""The trains of a railML 2 timetable: its train parts, joined as its trains say."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from allocator.domain.clock import DAY
from allocator.domain.days import Days
from allocator.domain.errors import InputError
from allocator.domain.vocabulary import Kind, TrafficType
from allocator.formats.io import size_limits as limits
from allocator.importers import reading
from allocator.importers.railml.chains import ChainedPart, PartChain, chains_of
from allocator.importers.railml.document import RailmlDocument
from allocator.importers.railml.parts import TrainPart, in_order, is_true
from allocator.importers.reading import BadValue, Faults, check_count
from allocator.importers.summary import Summary
from allocator.importers.timetable import Call, ImportContext, SourceTrain


def read_railml(source: Path, context: ImportContext) -> Iterator[SourceTrain]:
    """Yield the trains of a railML file. Raises InputError with all its faults before the first."""
    if source.is_dir():
        raise InputError(f"{source}: is a folder; expected a railML file.")
    summary = context.summary
    faults = Faults()
    document = RailmlDocument(source, context, faults)
    trains = []
    call_count = 0
    for element in _trains_that_need_a_path(document, summary):
        with faults.at(document.where(element)):
            for chain in _chains_of_train(element, document, summary):
                call_count += sum(len(part.calls) for part, _ in chain.parts)
                check_count(call_count, reading.MAX_CALLS, "calls of trains", source)
                trains.append(_source_train(element, chain, document, summary))
    for id in document.elements["patternTrain"]:
        summary.skipped.add("pattern trains, which have no fixed times", id)
    faults.raise_errors()
    yield from trains


def _trains_that_need_a_path(document: RailmlDocument, summary: Summary) -> Iterator[Element]:
    """Yield operational trains, commercial ones that share no part with those, or the parts if there is no train."""
    trains = document.elements["train"].values()
    if not trains:
        yield from map(_train_of_one_part, document.parts)
        return
    operated = {id for train in trains if not _is_commercial(train) for id in _part_ids(train)}
    for train in trains:
        if not _is_commercial(train) or operated.isdisjoint(_part_ids(train)):
            yield train
        else:
            summary.skipped.add("commercial trains whose parts run in operational trains")
    used = {id for train in trains for id in _part_ids(train)}
    for id in document.parts:
        if id not in used:
            summary.skipped.add("train parts that belong to no train, such as shunting", id)


def _is_commercial(train: Element) -> bool:
    return train.get("type") == "commercial"


def _part_ids(train: Element) -> list[str]:
    return [reference.get("ref", "") for reference in train.iter("trainPartRef")]


def _train_of_one_part(part_id: str) -> Element:
    """Make up the element of a train. It has the part's tag, so that messages name what the file has."""
    train = Element("trainPart", id=part_id, type="commercial")
    section = SubElement(train, "trainPartSequence")
    SubElement(section, "trainPartRef", ref=part_id)
    return train


def _chains_of_train(train: Element, document: RailmlDocument, summary: Summary) -> list[PartChain]:
    sections = [
        _running_parts(section, document) for section in in_order(train.findall("trainPartSequence"), "sequence")
    ]
    check_count(len(sections), limits.MAX_ROUTE_POINTS, "parts in one train", document.where(train))
    sections = [parts for parts in sections if parts]
    if is_true(train, "cancellation") or not sections:
        summary.skipped.add("trains that are cancelled or have no parts", train.attrib["id"])
        return []
    if chains := chains_of(sections, document.days_of):
        return chains
    # A train that never runs is passed on too, to be counted among those without a running day.
    first_part = sections[0][0]
    return [PartChain(Days(), (ChainedPart(first_part, 0),))]


def _running_parts(section: Element, document: RailmlDocument) -> list[TrainPart]:
    """Return the parts of a `trainPartSequence` that are neither faulty nor cancelled."""
    parts = []
    for reference in in_order(section.findall("trainPartRef"), "position"):
        id = reference.get("ref", "")
        if id not in document.elements["trainPart"]:
            raise BadValue("trainPartRef", id, "the id of a trainPart")
        part = document.parts.get(id)
        if part and not is_true(part.head, "cancellation"):
            parts.append(part)
    return parts


def _source_train(train: Element, chain: PartChain, document: RailmlDocument, summary: Summary) -> SourceTrain:
    head = chain.parts[0].part.head
    number = train.get("trainNumber") or head.get("trainNumber") or train.get("name") or train.attrib["id"]
    scopes = {scope for part, _ in chain.parts for scope in part.scopes}
    for scope in sorted(scopes - {"", "scheduled"}):
        summary.assumed.add(f"trains use {scope[:20]} times where none is scheduled", number)
    category = document.elements["category"].get(head.get("categoryRef", ""), Element("category"))
    undertaking = _undertaking_of(head, document)
    names = (
        category.get("code"),
        category.get("abbreviation"),
        category.get("name"),
        train.get("name"),
        head.get("line"),
        head.get("trainLine"),
    )
    return SourceTrain(
        id=number,
        calls=tuple(_calls_of(chain, document)),
        days=chain.days,
        name=number,
        applicant=undertaking.get("name") or undertaking.get("code") or head.get("operator", ""),
        applicant_id=undertaking.get("code", ""),
        type=TrafficType.GV if category.get("trainUsage") == "goods" else None,
        categories=tuple(name for name in names if name),
        kind=_kind_of(category),
        portion=_is_commercial(train),
    )


def _undertaking_of(head: Element, document: RailmlDocument) -> Element:
    """Return the `railwayUndertaking` of a train part, or an empty element if it names none."""
    binding = head.find("organizationalUnitBinding/railwayUndertaking")
    id = "" if binding is None else binding.get("ref", "")
    return document.elements["railwayUndertaking"].get(id, Element("railwayUndertaking"))


def _calls_of(chain: PartChain, document: RailmlDocument) -> Iterator[Call]:
    for part, days_later in chain.parts:
        for call in part.calls:
            place = document.place(call.place.name)
            yield call._replace(place=place).moved(days_later * DAY)


def _kind_of(category: Element) -> Kind:
    if is_true(category, "deadrun"):
        return Kind.EMPTY
    if category.get("trainUsage") == "mixed":
        return Kind.MIXED
    return Kind.SERVICE
