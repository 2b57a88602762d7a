"""Trains as a source gives them, before they are laid onto a network."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from allocator.domain.days import Days
from allocator.domain.network.geometry import Position
from allocator.domain.vocabulary import Kind, TrafficType
from allocator.importers.summary import Summary


class Place(NamedTuple):
    names: tuple[str, ...]  # at least one; the first is the one to write
    codes: tuple[str, ...] = ()  # anything that may be a point's code, EVA number or location code
    position: Position | None = None


class Call(NamedTuple):
    """A stop or a passage. Times are seconds after the midnight of a running day, and either may be missing."""

    place: Place
    arrival: int | None = None
    departure: int | None = None
    km: float | None = None  # from the call before, if the source says so
    dwell: int = 0  # seconds, for a call that lacks a time
    operational: bool = False  # a stop that serves no customer

    @property
    def times(self) -> list[int]:
        return [time for time in (self.arrival, self.departure) if time is not None]

    def moved(self, seconds: int) -> "Call":
        arrival, departure = (None if time is None else time + seconds for time in (self.arrival, self.departure))
        return self._replace(arrival=arrival, departure=departure)


@dataclass(frozen=True, slots=True)
class Train:
    id: str
    calls: tuple[Call, ...]
    days: Days
    name: str = ""  # a timetable may have many trains of one name
    applicant: str = ""
    applicant_id: str = ""
    type: TrafficType | None = None
    categories: tuple[str, ...] = ()  # names that may tell the type
    kind: Kind = Kind.SERVICE
    speed_kmh: int | None = None
    received: datetime | None = None
    runs_on: tuple[bool, bool] = (False, False)  # beyond its first call, beyond its last
    portion: bool = False  # may be coupled to another train without the source saying so
    columns: Mapping[str, str] = field(default_factory=dict)  # further columns of the requests file


@dataclass(frozen=True)
class Context:
    """What a reader is told. Dates are the source's, before they are moved."""

    summary: Summary
    window: Days  # no other date is of use
    undated: Days  # for a timetable that has no dates
    undated_text: str
    time_zone: ZoneInfo | None = None
    centre: Position | None = None  # of the network


class UnusableTrain(Exception):
    """A train that is well-formed but cannot become a request. The message completes "skipped: ..."."""
