"""How a rule says which trains it means."""

from collections.abc import Callable
from decimal import Decimal
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.network.names import Spelt
from allocator.domain.request import Request
from allocator.domain.run import Run, Way
from allocator.domain.schema import AnySection, Code, Context, Hours, Model, Section, WholeNumber
from allocator.domain.vocabulary import Kind, Priority, TrafficType


class LongStop(Model):
    """A long stop lies between the first and last point: at certain points, or on a section that the train runs on."""

    at: tuple[Code, ...] = ()
    on: AnySection | None = None
    customer: bool = False  # operational stops do not count
    over_min: WholeNumber | None = Field(None, validate_default=True)

    @field_validator("over_min")
    @classmethod
    def _default_to_setting(cls, minutes: int | None, info: ValidationInfo) -> int | None:
        if minutes is None and isinstance(info.context, Context):
            return info.context.max_dwell_min
        return minutes

    def first_in(self, request: Request) -> str | None:
        """Return the point of a request's first long stop, if it has one."""
        way = request.run.way
        if self.over_min is None:
            return None
        if not way.edges and way.point_set.isdisjoint(self.at):
            return None
        for index, arrival, departure in request.run.timed[1:-1]:
            point = way.points[index]
            if departure - arrival <= self.over_min * MINUTE:
                continue
            if self.customer and point in request.operational_stops:
                continue
            edges_beside = {(point, way.before(index)), (point, way.after(index))}
            if point in self.at or (self.on and edges_beside & self.on.edges):
                return point
        return None


class Entering(Model):
    """A train enters a section within these hours, as requested. Their first minute counts, and their end does not."""

    section: AnySection
    hours: Hours

    @model_validator(mode="after")
    def _every_day(self) -> Self:
        if len(self.hours.weekdays) < 7:
            raise ValueError("`enters` takes hours without weekdays")
        return self

    def holds_for(self, request: Request) -> bool:
        """Tell whether the request's first entry into the section lies within the hours."""
        spans = request.run.spans_on(self.section.edges)
        if not spans:
            return False
        entry, _ = spans[0]
        since_start = (entry - self.hours.start) % DAY
        return since_start < self.hours.end - self.hours.start


class TrainFilter(Model):
    """A filter includes a train if every given key holds. Within a list one entry is enough, except in `via`."""

    types: tuple[TrafficType, ...] = ()
    kinds: tuple[Kind, ...] = ()
    passenger: bool | None = None
    segments: tuple[str, ...] = ()
    priorities: tuple[Priority, ...] = ()
    columns: dict[str, bool | tuple[str, ...]] = {}
    above: dict[str, Decimal] = {}
    via: tuple[Code, ...] = ()
    passes: tuple[Code, ...] = ()
    calls_at: tuple[Code, ...] = ()
    begins_or_ends_at: tuple[Code, ...] = ()
    turns_at: tuple[Code, ...] = ()
    origins: tuple[str, ...] = ()  # patterns, since these may lie outside the network
    destinations: tuple[str, ...] = ()
    on: AnySection | None = None
    partly_on: AnySection | None = None
    long_stop: LongStop | None = None
    enters: Entering | None = None
    between: Hours | None = None
    unless: tuple["TrainFilter", ...] = ()

    @model_validator(mode="after")
    def _hours_need_a_place(self) -> Self:
        if self.between and not (self.on or self.partly_on):
            raise ValueError("`between` needs `on` or `partly_on`, to say where the train is at that time")
        if self.between and len(self.between.weekdays) < 7:
            raise ValueError("`between` takes hours without weekdays")
        if any(exception.between for exception in self.unless):
            raise ValueError("`between` cannot stand inside `unless`")
        return self

    def __getstate__(self) -> dict[Any, Any]:
        """Leave out the cached tests, since lambdas cannot be pickled."""
        values = {key: value for key, value in self.__dict__.items() if key != "_tests"}
        return super().__getstate__() | {"__dict__": values}

    @cached_property
    def _tests(self) -> list[tuple[Callable[[Any, Request], object], Any]]:
        """The test of each key that is given, with the key's value."""
        tests = []
        for key, test in _TESTS.items():
            value = getattr(self, key)
            if value not in (None, (), {}):
                tests.append((test, value))
        return tests

    def include(self, request: Request, shift: int = 0) -> bool:
        """Tell whether the filter includes a request at this shift."""
        return self.may_include(request) and self.in_hours(request, shift)

    def may_include(self, request: Request) -> bool:
        """Tell whether all the keys hold that no shift changes."""
        for test, value in self._tests:  # noqa: SIM110 (a generator doubles the time of the hottest loop)
            if not test(value, request):
                return False
        return True

    def in_hours(self, request: Request, shift: int) -> bool:
        """Tell whether `between` holds at this shift: the train is on the section at some time in those hours."""
        if self.between is None:
            return True
        shift_s = shift * MINUTE
        times = self._times_on_section(request.run)
        return any(self.between.overlaps_daily(start + shift_s, end + shift_s) for start, end in times)

    def _times_on_section(self, run: Run) -> list[tuple[int, int]]:
        if not self.partly_on:
            return run.spans_on(self.on.edges) if self.on else []
        times = []
        for first, last in _partial_spells(run.way, self.partly_on):
            _, departure = run.times(first)
            arrival, _ = run.times(last)
            times.append((departure, arrival))
        return times


def _partial_spells(way: Way, section: Section) -> list[tuple[int, int]]:
    """Return the unbroken runs on a section that do not lead from one of its ends to the other, as indexes."""
    if way.edges.isdisjoint(section.edges):
        return []
    ends = [{points[0], points[-1]} for points in section.stretches]
    spells = way.spells_on(section.edges)
    return [(first, last) for first, last in spells if {way.points[first], way.points[last]} not in ends]


def _has_values(columns: dict[str, bool | tuple[str, ...]], request: Request) -> bool:
    for name, wanted in columns.items():
        value = request.attributes.get(name)
        matches = bool(value) == wanted if isinstance(wanted, bool) else value in wanted
        if not matches:
            return False
    return True


def _is_above(limits: dict[str, Decimal], request: Request) -> bool:
    return all(request.total((column,)) > limit for column, limit in limits.items())


def _begins_or_ends_at(points: tuple[str, ...], request: Request) -> bool:
    passed = request.run.way.points
    return passed[0] in points or passed[-1] in points


def _turns_at(points: tuple[str, ...], request: Request) -> bool:
    passed = request.run.way.point_set.intersection(points)
    return any(request.turns_at(point) for point in passed)


def _calls_at(points: tuple[str, ...], request: Request) -> bool:
    stops = request.route.stops
    halts = [stops[0], stops[-1], *(stop for stop in stops if stop.arrival != stop.departure)]
    return any(stop.point in points for stop in halts)


def _end_matches(patterns: tuple[str, ...], request: Request, end: int) -> bool:
    """Whether the first (0) or the last (-1) point matches by its code, its names or the applicant's spelling."""
    point = request.route.stops[end].point
    as_written = point.written if isinstance(point, Spelt) else point
    names = (*request.run.way.end_names[end], as_written)
    return any(fnmatchcase(name.casefold(), pattern.casefold()) for name in names for pattern in patterns)


# The test for each key of a filter but `between`. It takes the key's value and a request. Cheap tests come first.
_TESTS: dict[str, Callable[[Any, Request], object]] = {
    "types": lambda types, request: request.type in types,
    "kinds": lambda kinds, request: request.kind in kinds,
    "passenger": lambda passenger, request: request.is_passenger == passenger,
    "segments": lambda segments, request: not request.segments.isdisjoint(segments),
    "priorities": lambda priorities, request: request.priority in priorities,
    "columns": _has_values,
    "above": _is_above,
    "via": lambda points, request: request.run.way.point_set.issuperset(points),
    "passes": lambda points, request: not request.run.way.point_set.isdisjoint(points),
    "calls_at": _calls_at,
    "begins_or_ends_at": _begins_or_ends_at,
    "turns_at": _turns_at,
    "origins": lambda patterns, request: _end_matches(patterns, request, end=0),
    "destinations": lambda patterns, request: _end_matches(patterns, request, end=-1),
    "on": lambda section, request: not request.run.way.edges.isdisjoint(section.edges),
    "partly_on": lambda section, request: _partial_spells(request.run.way, section),
    "long_stop": lambda long_stop, request: long_stop.first_in(request),
    "enters": lambda entering, request: entering.holds_for(request),
    "unless": lambda exceptions, request: not any(trains.may_include(request) for trains in exceptions),
}
