"""Reads what one TAF-TSI PathRequestMessage orders. The codes are those of the schema's code lists."""

from datetime import UTC, datetime
from itertools import chain
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from allocator.domain.vocabulary import Kind, Phase, TrafficType
from allocator.importers.reading import BadValue, number_of
from allocator.importers.taf.journey import journey_of
from allocator.importers.taf.values import calendar_days, moment_of, text_at
from allocator.importers.timetable import ImportContext, SourceTrain

_STUDY = "1"  # TypeOfRequest
_DELETION = "3"  # MessageStatus
_WITHDRAWAL = "29"  # TypeOfInformation
_PHASES = {"0": Phase.FIRST, "1": Phase.SECOND, "2": Phase.ADHOC}  # by ProcessType
# Values of TrainType.
_FREIGHT = "2"
_WITHOUT_PASSENGERS = ("3", "4", "5", "6")
_KINDS = {"3": Kind.LIGHT_ENGINE, "6": Kind.MIXED}

_MARKET_SEGMENTS = ("SPNV", "SPFV", "SGV")
_IDENTIFIER_PARTS = ("Company", "Core", "Variant", "TimetableYear", "StartDate")
_APPLICANT_FIELDS = (".//ResponsibleApplicant", ".//ResponsibleRU", "LeadRU", "MessageHeader/Sender")  # by preference


class PathOrder(NamedTuple):
    """What a message orders, and when it was sent."""

    sent: datetime
    train: SourceTrain | None  # None takes an earlier order back


def is_study(message: Element) -> bool:
    """Tell whether a message only asks for a path study, and so orders nothing."""
    return text_at(message, "TypeOfRequest") == _STUDY


def identifier_of(message: Element) -> str:
    """Return the identifier of the path request (PR), or else of the train (TR), or else ""."""
    identifiers = message.iterfind("Identifiers/PlannedTransportIdentifiers")
    by_type = {text_at(identifier, "ObjectType"): identifier for identifier in identifiers}
    chosen = by_type.get("PR", by_type.get("TR"))
    if chosen is None:
        return ""
    # Parts of a fixed length are padded with dashes or stars.
    parts = [text_at(chosen, name).strip("-*") for name in _IDENTIFIER_PARTS]
    return "-".join(part for part in parts if part)


def order_of(message: Element, id: str, context: ImportContext) -> PathOrder:
    """Read a message that orders a path or takes an order back. Raises BadValue."""
    stamp = text_at(message, "MessageHeader/MessageReference/MessageDateTime")
    received = moment_of(stamp, "MessageDateTime", context.time_zone) if stamp else None
    sent = _comparable(received, context.time_zone)
    if text_at(message, "MessageStatus") == _DELETION or text_at(message, "TypeOfInformation") == _WITHDRAWAL:
        return PathOrder(sent, None)
    return PathOrder(sent, _train_of(message, id, received, context))


def _comparable(moment: datetime | None, zone: ZoneInfo | None) -> datetime:
    """Give every moment a zone. A message without a moment counts as the oldest."""
    moment = moment or datetime.min
    if moment.tzinfo:
        return moment
    return moment.replace(tzinfo=zone or UTC)


def _train_of(message: Element, id: str, received: datetime | None, context: ImportContext) -> SourceTrain:
    path = _path_of(message)
    journey = journey_of(path)
    train_type = text_at(path, ".//TrainType") or text_at(message, ".//TrainType")
    segments = _market_segments(message)
    is_freight = train_type == _FREIGHT or (train_type in _WITHOUT_PASSENGERS and not segments)
    phase = _PHASES.get(text_at(message, "ProcessType"))
    if phase is None:
        context.summary.assumed.add("requests that name no annual, late or ad hoc process are in the first phase", id)
    weight = _rounded_number(path, "TrainWeight", most=99_999)
    columns = {
        "phase": str(phase or ""),
        "weight_t": "" if weight is None else str(weight),
        "operational_number": text_at(path, ".//OperationalTrainNumber"),
    }
    return SourceTrain(
        id=id,
        calls=journey.calls,
        days=context.window & calendar_days(_calendar_of(path, message), context.time_zone),
        applicant=_applicant_of(message),
        type=TrafficType.GV if is_freight else None,
        categories=segments,
        kind=_KINDS.get(train_type, Kind.SERVICE),
        speed_kmh=_rounded_number(path, "TrainMaxSpeed", most=999),
        received=received.replace(tzinfo=None, microsecond=0) if received and phase else None,
        runs_on=journey.runs_on,
        columns=columns | journey.tolerance_columns,
    )


def _path_of(message: Element) -> Element:
    for name in ("PathInformation", "TrainInformation"):
        path = message.find(name)
        if path is not None:
            return path
    raise BadValue("PathInformation", "", "the locations and calendar of the path")


def _calendar_of(path: Element, message: Element) -> Element:
    """Return the path's calendar, or else any in the message, or else an empty one."""
    calendars = chain(path.iter("PlannedCalendar"), message.iter("PlannedCalendar"))
    return next(calendars, Element("PlannedCalendar"))


def _market_segments(message: Element) -> tuple[str, ...]:
    values = (value.text or "" for value in message.iterfind(".//NetworkSpecificParameter/Value"))
    return tuple(value for value in values if value in _MARKET_SEGMENTS)


def _applicant_of(message: Element) -> str:
    for field in _APPLICANT_FIELDS:
        if applicant := text_at(message, field):
            return applicant
    return ""


def _rounded_number(path: Element, name: str, most: int) -> int | None:
    text = text_at(path, f".//{name}")
    if not text:
        return None
    return round(number_of(text, name, most))
