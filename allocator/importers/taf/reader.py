"""The paths that TAF-TSI PathRequestMessages order."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.errors import InputError
from allocator.domain.vocabulary import Kind, Phase, TrafficType
from allocator.formats.io import size_limits as limits
from allocator.importers import reading
from allocator.importers.reading import (
    BadValue,
    Faults,
    bitmap_days,
    date_of,
    day_offset_of,
    number_of,
    seconds_of,
    within,
)
from allocator.importers.timetable import Call, Context, Place, Train
from allocator.importers.xml_stream import records

_MESSAGE = "PathRequestMessage"
# Codes of the schema's code lists. Timing qualifiers stand in order of preference: wanted, public, earliest, latest.
_ARRIVALS = ("ALA", "ART", "PLA", "ELA", "ERT", "LLA", "LRT", "")
_DEPARTURES = ("ALD", "ART", "PLD", "ELD", "ERT", "LLD", "LRT", "")
_PHASES = {"0": Phase.FIRST, "1": Phase.SECOND, "2": Phase.ADHOC}
_KINDS = {"3": Kind.LIGHT_ENGINE, "6": Kind.MIXED}
_FREIGHT, _WITHOUT_PASSENGERS = "2", ("3", "4", "5", "6")
_DELETION, _WITHDRAWAL, _STUDY, _COMMERCIAL_STOP = "3", "29", "1", "0001"
_ENDS, _HANDOVERS = ("01", "03"), ("04", "05", "06", "07", "09")
_MARKETS = ("SPNV", "SPFV", "SGV")


class _Order(NamedTuple):
    sent: datetime
    train: Train | None  # None takes an earlier order back


def read_taf(source: Path, context: Context) -> Iterator[Train]:
    """Of the messages about one path request, the last one sent holds."""
    faults, summary = Faults(), context.summary
    orders: dict[str, _Order] = {}
    calls = 0
    for path in _files(source):
        for number, message in enumerate(_messages(path, context, faults), 1):
            key = _identifier(message) or (path.stem if number == 1 else f"{path.stem}-{number}")
            with faults.at(f"{path}, request {key[:60]!r}"):
                if _text(message, "TypeOfRequest") == _STUDY:
                    summary.skipped.add("path studies, which order nothing", key)
                    continue
                order = _order(message, key, context)
                calls += len(order.train.calls) if order.train else 0
                if key in orders:
                    summary.skipped.add("messages replaced by a later one", key)
                orders[key] = max(order, orders.get(key, order), key=lambda order: order.sent)
            within(len(orders), limits.MAX_ROWS, "requests", source)
            within(calls, reading.MAX_CALLS, "calls of trains", source)
    faults.raise_errors()
    for key, order in orders.items():
        if order.train:
            yield order.train
        else:
            summary.skipped.add("requests that were withdrawn", key)


def _files(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    files = sorted(path for path in source.rglob("*.[xX][mM][lL]") if path.is_file() and path.name[0] != ".")
    if not files:
        raise InputError(f"{source}: holds no .xml file; expected TAF-TSI messages.")
    return files


def _messages(path: Path, context: Context, faults: Faults) -> Iterator[Element]:
    """Messages may be wrapped, several to a file."""
    with faults.collecting():
        found, count = records(path, {_MESSAGE}), 0
        root = next(found)
        for message in found:
            count += 1
            yield message
        if not count:
            context.summary.skipped.add(f"files without a {_MESSAGE}", f"{path.name}: {root.tag}")


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _identifier(message: Element) -> str:
    found = {_text(one, "ObjectType"): one for one in message.iterfind("Identifiers/PlannedTransportIdentifiers")}
    chosen = found.get("PR", found.get("TR"))
    parts = () if chosen is None else ("Company", "Core", "Variant", "TimetableYear", "StartDate")
    return "-".join(filter(None, (_text(chosen, part).strip("-*") for part in parts if chosen is not None)))


def _moment(text: str, field: str, zone: ZoneInfo | None) -> datetime:
    """In local time, if the zones of both the text and the network are known."""
    date_of(text, field)
    with suppress(ValueError):
        moment = datetime.fromisoformat(text)
        return moment.astimezone(zone) if moment.tzinfo and zone else moment
    raise BadValue(field, text, "a date and time such as 2026-07-10T08:05:00")


def _order(message: Element, key: str, context: Context) -> _Order:
    stamp = _text(message, "MessageHeader/MessageReference/MessageDateTime")
    received = _moment(stamp, "MessageDateTime", context.time_zone) if stamp else None
    sent = (received or datetime.min).replace(tzinfo=(received and received.tzinfo) or context.time_zone or UTC)
    if _text(message, "MessageStatus") == _DELETION or _text(message, "TypeOfInformation") == _WITHDRAWAL:
        return _Order(sent, None)
    path = next((found for part in ("PathInformation", "TrainInformation") for found in message.iterfind(part)), None)
    if path is None:
        raise BadValue("PathInformation", "", "the locations and calendar of the path")
    locations = path.findall("PlannedJourneyLocation")
    timings = [_timings(location) for location in locations]
    calls = tuple(map(_call, locations, timings))
    train_type = _text(path, ".//TrainType") or _text(message, ".//TrainType")
    markets = [v for value in message.iterfind(".//NetworkSpecificParameter/Value") if (v := value.text) in _MARKETS]
    freight = train_type == _FREIGHT or (train_type in _WITHOUT_PASSENGERS and not markets)
    phase = _PHASES.get(_text(message, "ProcessType"))
    if phase is None:
        context.summary.assumed.add("requests that name no annual, late or ad hoc process are in the first phase", key)
    speed, weight = (_text(path, f".//{name}") for name in ("TrainMaxSpeed", "TrainWeight"))
    columns = {
        "phase": str(phase or ""),
        "weight_t": weight and str(round(number_of(weight, "TrainWeight", 99_999))),
        "operational_number": _text(path, ".//OperationalTrainNumber"),
    }
    applicants = (".//ResponsibleApplicant", ".//ResponsibleRU", "LeadRU", "MessageHeader/Sender")
    train = Train(
        id=key,
        calls=calls,
        days=context.window & _days(path, message, context.time_zone),
        applicant=next(filter(None, (_text(message, where) for where in applicants)), ""),
        type=TrafficType.GV if freight else None,
        categories=tuple(filter(None, markets)),
        kind=_KINDS.get(train_type, Kind.SERVICE),
        speed_kmh=round(number_of(speed, "TrainMaxSpeed", 999)) if speed else None,
        received=received.replace(tzinfo=None, microsecond=0) if received and phase else None,
        runs_on=(_is_handover(locations[:1]), _is_handover(locations[-1:])),
        columns=columns | _room(calls, timings),
    )
    return _Order(sent, train)


def _is_handover(locations: Sequence[Element]) -> bool:
    """The path begins or ends here, but the train does not."""
    codes = {(code.text or "").strip() for at in locations for code in at.iterfind("JourneyLocationTypeCode")}
    return not codes.isdisjoint(_HANDOVERS) and codes.isdisjoint(_ENDS)


def _timings(location: Element) -> dict[str, int]:
    timings = {}
    for timing in location.iterfind("TimingAtLocation/Timing"):
        qualifier, seconds = timing.get("TimingQualifierCode", "").strip(), seconds_of(_text(timing, "Time"), "Time")
        if qualifier not in _ARRIVALS + _DEPARTURES:
            raise BadValue("TimingQualifierCode", qualifier, "a code such as ALA, ALD, ELD or LLA")
        if seconds is not None:
            timings[qualifier] = seconds + day_offset_of(_text(timing, "Offset"), "Offset") * DAY
    return timings


def _call(location: Element, timings: dict[str, int]) -> Call:
    number, name = _text(location, "LocationPrimaryCode"), _text(location, "PrimaryLocationName")
    if not (number or name):
        raise BadValue("LocationPrimaryCode", "", "the code of each PlannedJourneyLocation")
    code = f"{_text(location, 'CountryCodeISO').upper()}{number:0>5}"
    arrival, departure = (next((timings[q] for q in order if q in timings), None) for order in (_ARRIVALS, _DEPARTURES))
    if arrival is not None and departure is not None and 0 < arrival - departure < DAY // 2:
        arrival = None  # a latest arrival may lie after an earliest departure
    dwell = number_of(_text(location, "TimingAtLocation/DwellTime") or "0", "DwellTime", 9999)
    activities = {_text(activity, "TrainActivityType") for activity in location.iterfind("TrainActivity")}
    operational = bool(activities) and _COMMERCIAL_STOP not in activities
    return Call(Place((name or code,), (code,)), arrival, departure, None, round(dwell * MINUTE), operational)


def _room(calls: Sequence[Call], timings: Sequence[dict[str, int]]) -> dict[str, str]:
    """Earliest and latest times limit the shift."""
    room: dict[str, list[int]] = {"max_early_min": [], "max_late_min": []}
    for call, stated in zip(calls, timings, strict=True):
        for qualifier, bound in stated.items():
            chosen = call.times[0 if qualifier.endswith("A") else -1]
            if qualifier.startswith("E"):
                room["max_early_min"].append(chosen - bound)
            elif qualifier.startswith("L"):
                room["max_late_min"].append(bound - chosen)
    return {side: str(min(max(0, min(found) // MINUTE), limits.MAX_SHIFT_MIN)) for side, found in room.items() if found}


def _calendar_date(text: str, field: str, zone: ZoneInfo | None) -> date:
    """The date as written, unless the text is local midnight expressed in another zone."""
    moment = _moment(text, field, zone)
    return moment.date() if moment.time() == time() else date_of(text, field)


def _days(path: Element, message: Element, zone: ZoneInfo | None) -> Days:
    calendar = next((found for part in (path, message) for found in part.iter("PlannedCalendar")), Element(""))
    start, end = (_text(calendar, f"ValidityPeriod/{edge}DateTime") for edge in ("Start", "End"))
    first = _calendar_date(start, "StartDateTime", zone)
    last = _calendar_date(end, "EndDateTime", zone) if end else None
    if last and last < first:
        raise BadValue("EndDateTime", end, "a date that is not before StartDateTime")
    digits = "".join(_text(calendar, "BitmapDays").split())
    if last and len(digits or "1") != (last - first).days + 1:
        raise BadValue("BitmapDays", digits, f"a digit for each of the {(last - first).days + 1} days of its period")
    return bitmap_days(digits or "1", first, "BitmapDays")
