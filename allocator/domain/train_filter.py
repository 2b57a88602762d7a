"""How a rule says which trains it means."""

from collections.abc import Callable
from decimal import Decimal
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from allocator.domain.clock import MINUTE
from allocator.domain.network.names import Spelt
from allocator.domain.request import Request
from allocator.domain.run import Way
from allocator.domain.schema import AnySection, Code, Count, Hours, Model, Section
from allocator.domain.vocabulary import Kind, Priority, TrafficType


class LongStop(Model):
    """A stop between the first and last point, at certain points or on a section that the train runs on."""

    at: tuple[Code, ...] = ()
    on: AnySection | None = None
    customer: bool = False
    over_min: Count | None = Field(None, validate_default=True)

    @field_validator("over_min")
    @classmethod
    def _default_to_setting(cls, minutes: int | None, info: ValidationInfo) -> int | None:
        return getattr(info.context, "max_dwell_min", None) if minutes is None else minutes

    def first_in(self, request: Request) -> str | None:
        way = request.run.way
        if self.over_min is None or (not way.edges and way.point_set.isdisjoint(self.at)):
            return None
        for index, arrival, departure in request.run.timed[1:-1]:
            point = way.points[index]
            if departure - arrival <= self.over_min * MINUTE or (self.customer and point in request.operational_stops):
                continue
            beside = {(point, way.before(index)), (point, way.after(index))}
            if point in self.at or (self.on and beside & self.on.edges):
                return point
        return None


class TrainFilter(Model):
    """Every key that is given must hold. Within a list one entry is enough, except in `via`."""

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
        state = super().__getstate__()
        return state | {"__dict__": {key: value for key, value in self.__dict__.items() if key != "_tests"}}

    @cached_property
    def _tests(self) -> list[tuple[Callable[[Any, Request], object], Any]]:
        return [(test, getattr(self, key)) for key, test in _TESTS.items() if getattr(self, key) not in (None, (), {})]

    def include(self, request: Request, shift: int = 0) -> bool:
        return self.may_include(request) and self.in_hours(request, shift)

    def may_include(self, request: Request) -> bool:
        """Whether everything holds that no shift changes."""
        for test, value in self._tests:  # noqa: SIM110 (a generator doubles the time of the hottest loop)
            if not test(value, request):
                return False
        return True

    def in_hours(self, request: Request, shift: int) -> bool:
        if self.between is None:
            return True
        run, by = request.run, shift * MINUTE
        if self.partly_on:
            spans = [(run.times(a)[1], run.times(b)[0]) for a, b in _partial_spells(run.way, self.partly_on)]
        else:
            spans = run.spans_on(self.on.edges) if self.on else []
        return any(self.between.overlaps_daily(start + by, end + by) for start, end in spans)


def _partial_spells(way: Way, section: Section) -> list[tuple[int, int]]:
    """The unbroken runs on a section that do not lead from one of its ends to the other."""
    if way.edges.isdisjoint(section.edges):
        return []
    ends = [{points[0], points[-1]} for points in section.stretches]
    return [(a, b) for a, b in way.spells_on(section.edges) if {way.points[a], way.points[b]} not in ends]


def _has_values(columns: dict[str, bool | tuple[str, ...]], request: Request) -> bool:
    return all(
        bool(request.attributes.get(name)) == wanted
        if isinstance(wanted, bool)
        else request.attributes.get(name) in wanted
        for name, wanted in columns.items()
    )


def _calls_at(points: tuple[str, ...], request: Request) -> bool:
    stops = request.route.stops
    halts = [stops[0], stops[-1], *(stop for stop in stops if stop.arrival != stop.departure)]
    return any(stop.point in points for stop in halts)


def _named(patterns: tuple[str, ...], request: Request, end: int) -> bool:
    """Whether the first (0) or the last (-1) point matches by its code, its names or the applicant's spelling."""
    point = request.route.stops[end].point
    names = (*request.run.way.end_names[end], point.written if isinstance(point, Spelt) else point)
    return any(fnmatchcase(name.casefold(), pattern.casefold()) for name in names for pattern in patterns)


_TESTS: dict[str, Callable[[Any, Request], object]] = {
    "types": lambda types, request: request.type in types,
    "kinds": lambda kinds, request: request.kind in kinds,
    "passenger": lambda passenger, request: request.is_passenger == passenger,
    "segments": lambda segments, request: not request.segments.isdisjoint(segments),
    "priorities": lambda priorities, request: request.priority in priorities,
    "columns": _has_values,
    "above": lambda limits, request: all(request.total((name,)) > limit for name, limit in limits.items()),
    "via": lambda points, request: request.run.way.point_set.issuperset(points),
    "passes": lambda points, request: not request.run.way.point_set.isdisjoint(points),
    "calls_at": _calls_at,
    "begins_or_ends_at": lambda points, request: any(request.run.way.points[end] in points for end in (0, -1)),
    "turns_at": lambda points, request: any(map(request.turns_at, request.run.way.point_set.intersection(points))),
    "origins": lambda patterns, request: _named(patterns, request, 0),
    "destinations": lambda patterns, request: _named(patterns, request, -1),
    "on": lambda section, request: not request.run.way.edges.isdisjoint(section.edges),
    "partly_on": lambda section, request: _partial_spells(request.run.way, section),
    "long_stop": lambda long_stop, request: long_stop.first_in(request),
    "unless": lambda exceptions, request: not any(trains.may_include(request) for trains in exceptions),
}
