"""The models of the rules that limit capacity or make a request implausible, as a rulebook states them.

These are here because routing, reports or the verifier read them too. What each means to the allocator stands in
`rules/kinds/`, where a new kind may also keep its model.
"""

from datetime import date
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.network.infrastructure import Edge
from allocator.domain.schema import AnySection, Code, Hours, Minutes, Model, WholeNumber
from allocator.domain.train_filter import TrainFilter
from allocator.domain.vocabulary import TrafficType

PerHour = Annotated[tuple[WholeNumber, ...], Field(min_length=24, max_length=24)]

_DAYS_AROUND = 8  # opening hours repeat weekly, so a closed time that touches a date begins and ends within these


class Rule(Model):
    """Every rule may say where it is published, and what it assumes."""

    source: str = ""  # the published text, as reasons cite it
    assumed: str = ""  # what the rule assumes where that text is silent


class Cap(Rule):
    """A cap limits the trains per type and clock hour.

    It counts them in one direction at `counted_at`, or in both where they enter the section.
    """

    section: AnySection
    counted_at: Code | None = None
    both_directions: bool = False
    NV: PerHour
    FV: PerHour
    GV: PerHour
    GelV: PerHour = (0,) * 24

    @model_validator(mode="after")
    def _one_counting_place(self) -> Self:
        if len(self.section.stretches) != 1:
            raise ValueError("a cap's `section` is one list of points")
        if self.both_directions == (self.counted_at is not None):
            raise ValueError("give either `counted_at` or `both_directions = true`")
        if self.counted_at and self.counted_at not in self.points:
            raise ValueError("`counted_at` does not lie on the section")
        return self

    @property
    def points(self) -> tuple[str, ...]:
        """The cap's section runs through these points."""
        return self.section.stretches[0]

    @property
    def counted_edges(self) -> list[Edge]:
        """A train is counted if it runs on one of these."""
        edges = list(pairwise(self.points))
        if self.counted_at:
            return [edge for edge in edges if self.counted_at in edge]
        entering_at_the_end = (self.points[-1], self.points[-2])
        return [edges[0], entering_at_the_end]

    def of(self, traffic: TrafficType) -> tuple[int, ...]:
        """Return the cap of one traffic type for each hour of the day."""
        hours: tuple[int, ...] = getattr(self, traffic)
        return hours


class MeetingBan(Rule):
    """No Reisezug may meet a Güterzug in a long tunnel of the section. In a shorter tunnel a meeting gets a note."""

    section: AnySection
    min_length_m: WholeNumber
    margin_s: WholeNumber


class Ban(Rule):
    """These trains are implausible. If `trains` names hours, no shift may lead into them either."""

    trains: TrainFilter
    reason: str  # says what to change; `{point}` and `{minutes}` stand for the place and limit of a long stop


class TopSpeed(Rule):
    """A request is implausible if a leg is more than `grace_min` faster than the line's top speed allows."""

    grace_min: Minutes


class Quota(Rule):
    """A quota allows `limit` of these trains per hour or date and direction, on requested and offered times alike.

    They count at `at`, by departure or else arrival. With `trains.via`, the direction is the order in which the
    first and last of those points are passed; otherwise it is to `at` (the train ends there) or from it.
    """

    name: str
    trains: TrainFilter
    at: Code
    per: Literal["hour", "day"]
    limit: WholeNumber
    advice: str = ""
    ranks_as_caps: bool = False  # the criteria that the caps set aside do not hold here either


class ExtraPaths(Rule):
    """Extra paths are ad hoc paths outside the hourly caps, counted by the date of their offered departure."""

    name: str
    trains: TrainFilter
    per_day: WholeNumber


class OpeningHours(Rule):
    """Opening hours limit nothing by themselves. Other rules refer to them, and hold while they are closed."""

    name: str
    open: tuple[Hours, ...] | None = None  # None until the scenario gives them
    shortest_closure_min: WholeNumber = 0  # anything shorter is a break, and counts as open

    def closed(self, first: date, last: date) -> list[tuple[int, int]]:
        """Return the closed times that touch these dates, in seconds: a date's midnight is its ordinal times a day."""
        begin = first.toordinal()
        end = last.toordinal() + 1
        days = range(begin - _DAYS_AROUND, end + _DAYS_AROUND)
        beyond_all = (days.stop + 1) * DAY  # an opening of no length here ends the last closed time
        shortest_s = max(1, self.shortest_closure_min * MINUTE)

        closed = []
        closed_since = days.start * DAY
        for opens, closes in [*self._open_on(days), (beyond_all, beyond_all)]:
            if opens - closed_since >= shortest_s:
                closed.append((closed_since, opens))
            closed_since = max(closed_since, closes)
        return [(start, stop) for start, stop in closed if stop > begin * DAY and start < end * DAY]

    def _open_on(self, ordinals: range) -> list[tuple[int, int]]:
        times = []
        for day in ordinals:
            for window in self.open or ():
                if date.fromordinal(day).weekday() in window.weekdays:
                    times.append((day * DAY + window.start, day * DAY + window.end))
        return sorted(times)


class Closure(Rule):
    """No train may be on `section`, or stand at `at`: while `while_closed` is closed, or on these dates and hours.

    With `diversions` the line is closed outright, and no train may name a point between its ends.
    """

    name: str
    section: AnySection | None = None
    at: Code | None = None
    trains: TrainFilter = TrainFilter()
    while_closed: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    hours: tuple[Hours, ...] = ()  # none means all day
    diversions: dict[str, AnySection] = {}  # by the words for them

    @model_validator(mode="after")
    def _one_place_and_one_time(self) -> Self:
        if (self.section is None) == (self.at is None):
            raise ValueError("give either `section` or `at`")
        if self.while_closed and (self.hours or self.first_day or self.last_day):
            raise ValueError("give either `while_closed` or dates and hours")
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise ValueError("`last_day` lies before `first_day`")
        if self.diversions and not (self.section and self.lasts_whole_days):
            raise ValueError("`diversions` go with a `section` that is closed for whole days")
        return self

    @property
    def lasts_whole_days(self) -> bool:
        """This is true of a closure that no hours restrict."""
        return not self.hours and not self.while_closed

    @property
    def closed_points(self) -> frozenset[str]:
        """No route may list these points."""
        if self.section and self.diversions:
            return frozenset(point for points in self.section.stretches for point in points[1:-1])
        if self.at:
            return frozenset([self.at])
        return frozenset()


class Resource(Rule):
    """A resource has `units` that trains share. Each is held from one time to another, rounded out to whole minutes.

    A train holds it for its stop at `at`, for its turn at `turning_at`, or, if it runs on `section`, for its whole
    time on the network.
    """

    name: str
    units: Annotated[tuple[str, ...], Field(min_length=1, max_length=50)]
    trains: TrainFilter = TrainFilter()
    at: Code | None = None
    turning_at: Code | None = None
    section: AnySection | None = None
    turn_min: Minutes = 0  # held where a train begins or ends and names no turn-round
    takes_all: TrainFilter | None = None
    while_closed: str | None = None
    waived_without_common_point: bool = False  # while no two trains out on such resources share a point
    ranks_as_caps: bool = False  # the criteria that the caps set aside do not hold here either
    until_back_at: Code | None = None  # a train that leaves this point and ends on the section holds it until opening

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        places = [place for place in (self.at, self.turning_at, self.section) if place is not None]
        if len(places) != 1:
            raise ValueError("give exactly one of `at`, `turning_at` and `section`")
        if self.turning_at and (len(self.units) > 1 or self.while_closed):
            raise ValueError("`turning_at` takes one unit and no `while_closed`")
        if self.ranks_as_caps and not self.turning_at:
            raise ValueError("`ranks_as_caps` goes with `turning_at`")
        if self.waived_without_common_point and (len(self.units) > 1 or not self.section):
            raise ValueError("`waived_without_common_point` takes one unit and a `section`")
        if self.until_back_at and (len(self.units) > 1 or not self.section or not self.while_closed):
            raise ValueError("`until_back_at` takes one unit, a `section` and `while_closed`")
        return self


class Note(Rule):
    """A note adds text to the offers of these trains. `{closed_from}` stands for the time at which a closure begins."""

    text: str
    trains: TrainFilter = TrainFilter()
    while_closed: str | None = None  # only if some of the run lies in a closed time
    when_closing: str | None = None  # only if a closed time begins during the run
