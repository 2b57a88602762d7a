"""Reads the `PlannedJourneyLocation` elements of a TAF-TSI message."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from allocator.domain.clock import DAY, MINUTE
from allocator.formats.io import size_limits as limits
from allocator.importers.reading import BadValue, day_offset_of, number_of, seconds_of
from allocator.importers.taf.values import text_at
from allocator.importers.timetable import Call, RunsOn, SourcePlace

# Values of TimingQualifierCode, in order of preference: wanted (A), public (P), earliest (E), latest (L).
_ARRIVALS = ("ALA", "ART", "PLA", "ELA", "ERT", "LLA", "LRT", "")
_DEPARTURES = ("ALD", "ART", "PLD", "ELD", "ERT", "LLD", "LRT", "")
# Values of JourneyLocationTypeCode.
_ENDS_OF_TRAIN = ("01", "03")
_HANDOVERS = ("04", "05", "06", "07", "09")
# A value of TrainActivityType.
_COMMERCIAL_STOP = "0001"

_Timings = dict[str, int]
"""The times at one location, by their qualifiers."""


class Journey(NamedTuple):
    """What the locations of a message say."""

    calls: tuple[Call, ...]
    runs_on: RunsOn
    tolerance_columns: dict[str, str]  # for the requests file


def journey_of(path: Element) -> Journey:
    """Read the locations of a `PathInformation` or `TrainInformation`."""
    locations = path.findall("PlannedJourneyLocation")
    if not locations:
        return Journey((), RunsOn(), {})
    timings = [_timings(location) for location in locations]
    calls = tuple(map(_call, locations, timings))
    runs_on = RunsOn(at_start=_is_handover(locations[0]), at_end=_is_handover(locations[-1]))
    return Journey(calls, runs_on, _tolerance_columns(calls, timings))


def _is_handover(location: Element) -> bool:
    """Tell whether the path begins or ends here, but the train does not."""
    codes = {(code.text or "").strip() for code in location.iterfind("JourneyLocationTypeCode")}
    return not codes.isdisjoint(_HANDOVERS) and codes.isdisjoint(_ENDS_OF_TRAIN)


def _timings(location: Element) -> _Timings:
    timings = {}
    for timing in location.iterfind("TimingAtLocation/Timing"):
        qualifier = timing.get("TimingQualifierCode", "").strip()
        seconds = seconds_of(text_at(timing, "Time"), "Time")
        if qualifier not in _ARRIVALS + _DEPARTURES:
            raise BadValue("TimingQualifierCode", qualifier, "a code such as ALA, ALD, ELD or LLA")
        if seconds is not None:
            timings[qualifier] = seconds + day_offset_of(text_at(timing, "Offset"), "Offset") * DAY
    return timings


def _call(location: Element, timings: _Timings) -> Call:
    place = _place(location)
    arrival = _preferred_time(timings, _ARRIVALS)
    departure = _preferred_time(timings, _DEPARTURES)
    if arrival is not None and departure is not None and 0 < arrival - departure < DAY // 2:
        arrival = None  # a latest arrival may lie after an earliest departure
    dwell_min = number_of(text_at(location, "TimingAtLocation/DwellTime") or "0", "DwellTime", 9999)
    activities = {text_at(activity, "TrainActivityType") for activity in location.iterfind("TrainActivity")}
    operational = bool(activities) and _COMMERCIAL_STOP not in activities
    return Call(place, arrival, departure, dwell=round(dwell_min * MINUTE), operational=operational)


def _place(location: Element) -> SourcePlace:
    number = text_at(location, "LocationPrimaryCode")
    name = text_at(location, "PrimaryLocationName")
    if not (number or name):
        raise BadValue("LocationPrimaryCode", "", "the code of each PlannedJourneyLocation")
    country = text_at(location, "CountryCodeISO").upper()
    code = f"{country}{number:0>5}"
    return SourcePlace(names=(name or code,), codes=(code,))


def _preferred_time(timings: _Timings, qualifiers: Sequence[str]) -> int | None:
    for qualifier in qualifiers:
        if qualifier in timings:
            return timings[qualifier]
    return None


def _tolerance_columns(calls: Sequence[Call], timings: Sequence[_Timings]) -> dict[str, str]:
    """Turn earliest and latest times into limits on the shift. The tightest on each side holds."""
    seconds_early = []
    seconds_late = []
    for call, stated in zip(calls, timings, strict=True):
        for qualifier, bound in stated.items():
            is_arrival = qualifier.endswith("A")
            chosen = call.times[0] if is_arrival else call.times[-1]
            if qualifier.startswith("E"):
                seconds_early.append(chosen - bound)
            elif qualifier.startswith("L"):
                seconds_late.append(bound - chosen)
    columns = {}
    if seconds_early:
        columns["max_early_min"] = _tolerance_cell(min(seconds_early))
    if seconds_late:
        columns["max_late_min"] = _tolerance_cell(min(seconds_late))
    return columns


def _tolerance_cell(seconds: int) -> str:
    minutes = max(0, seconds // MINUTE)
    return str(min(minutes, limits.MAX_SHIFT_MIN))
