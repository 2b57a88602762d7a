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


class SourcePlace(NamedTuple):
    """A station or other place as the source describes it. It may or may not be a point of the network."""

    names: tuple[str, ...]  # at least one
    codes: tuple[str, ...] = ()  # anything that may be a point's code, EVA number or location code
    position: Position | None = None

    @property
    def name(self) -> str:
        """The name under which the place is written and reported."""
        return self.names[0]


class Call(NamedTuple):
    """A stop or a passage. Times are seconds after the midnight of a running day, and either may be missing."""

    place: SourcePlace
    arrival: int | None = None
    departure: int | None = None
    km: float | None = None  # from the call before, if the source says so
    dwell: int = 0  # seconds, for a call that lacks a time
    operational: bool = False  # a stop that serves no customer

    @property
    def times(self) -> list[int]:
        """The times that the source states, the arrival first."""
        return [time for time in (self.arrival, self.departure) if time is not None]

    def moved(self, seconds: int) -> "Call":
        """Return the same call so many seconds later."""
        arrival = None if self.arrival is None else self.arrival + seconds
        departure = None if self.departure is None else self.departure + seconds
        return self._replace(arrival=arrival, departure=departure)


class RunsOn(NamedTuple):
    """Tells at which ends of its path the train itself goes further."""

    at_start: bool = False
    at_end: bool = False


@dataclass(frozen=True, slots=True)
class SourceTrain:
    """A train as the reader of any format yields it."""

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
    runs_on: RunsOn = field(default=RunsOn())
    portion: bool = False  # may be coupled to another train without the source saying so
    columns: Mapping[str, str] = field(default_factory=dict)  # further columns of the requests file


@dataclass(frozen=True)
class ImportContext:
    """What a reader needs to know apart from its source. Dates are the source's, before they are moved."""

    summary: Summary
    window: Days  # no other date is of use
    default_period: Days  # for a timetable that has no dates
    default_period_text: str
    time_zone: ZoneInfo | None = None
    network_centre: Position | None = None


class UnusableTrain(Exception):
    """A train is well-formed but cannot become a request. The message is a statement for the summary's "Skipped"."""
