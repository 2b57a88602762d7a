"""A rulebook holds every value that an infrastructure manager sets. Its rules stand in tables, keyed by id."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from allocator.domain.clock import DAY, WEEKDAYS
from allocator.domain.days import Days
from allocator.domain.limits import (
    Ban,
    Cap,
    Closure,
    ExtraPaths,
    MeetingBan,
    Note,
    OpeningHours,
    Quota,
    Resource,
    Rule,
    TopSpeed,
)
from allocator.domain.request import Request
from allocator.domain.schema import Minutes, Model, WholeNumber
from allocator.domain.train_filter import TrainFilter
from allocator.domain.vocabulary import TrafficType

Percent = Annotated[Decimal, Field(ge=0, le=100)]
Share = Annotated[Decimal, Field(ge=Decimal("0.1"), le=1)]


class Settings(Model):
    """Settings have their defaults in a rulebook, and a scenario overrides them."""

    headway_min: Minutes = 0
    borrowing: bool = True
    auctions: bool = True  # otherwise no bid counts, and the operator decides a tie
    max_dwell_min: Minutes | None = None  # for a `long_stop` that states no minutes
    first_deadline: date | None = None  # overrides the calendar's
    second_deadline: date | None = None


class Column(Model):
    """A rulebook declares each further column of the requests table that its rules read."""

    kind: Literal["number", "flag", "choice"]
    choices: tuple[str, ...] = ()
    required: bool = False


class Tolerance(Rule):
    """A tolerance gives the minutes that a path may move either way. Of all that include it, the widest applies."""

    trains: TrainFilter = TrainFilter()
    first: Minutes
    second: Minutes | None = None  # None means as in the first phase
    adhoc: Minutes | None = None


class ExtendedTolerance(Rule):
    """An extended tolerance lets these trains move further than their usual tolerance."""

    trains: TrainFilter
    minutes: Minutes


class Reliability(Model):
    """The test of reliability demotes an applicant that cancelled too much, or accepted too little, in past periods."""

    cancelled_above_percent: Percent
    accepted_below_percent: Percent
    failing_periods: Annotated[int, Field(ge=1, le=3)]
    exempt: tuple[TrainFilter, ...] = ()


class Criterion(Rule):
    """A criterion is one test of the ranking. The tests of all rulebooks apply in the order of `step`."""

    step: int
    name: str  # completes "It lost on ..."
    reliability: Reliability | None = None
    first: tuple[TrainFilter, ...] = ()  # classes, best first; all other trains follow
    capped_first: bool = False  # the caps set `first` or `last` aside, by putting their trains first
    last: TrainFilter | None = None
    highest: tuple[str, ...] = ()  # the sum of these columns
    earliest_received: bool = False

    @model_validator(mode="after")
    def _one_test(self) -> Self:
        tests = (self.reliability, self.first, self.last, self.highest, self.earliest_received)
        given = [test for test in tests if test]
        if len(given) != 1:
            raise ValueError("give exactly one of `reliability`, `first`, `last`, `highest` and `earliest_received`")
        return self


class YearlyDate(Model):
    """A yearly date is a weekday of a month, such as the second Saturday of December."""

    month: Annotated[int, Field(ge=1, le=12)]
    weekday: Literal["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"]
    nth: Annotated[int, Field(ge=1, le=4)]

    def in_year(self, year: int) -> date:
        """Return the date on which it falls in a year."""
        first = date(year, self.month, 1)
        days_to_weekday = (WEEKDAYS.index(self.weekday) - first.weekday()) % 7
        return first + timedelta(days=days_to_weekday, weeks=self.nth - 1)


class Calendar(Rule):
    """The calendar sets the timetable periods, the deadline and the holidays."""

    time_zone: str | None = None  # for the note on clock changes
    holidays: str | None = None  # country code, for `S` and `W` in running days
    period_end: YearlyDate | None = None
    first_deadline: YearlyDate | None = None  # in the year in which the timetable period begins
    always_adhoc: tuple[TrainFilter, ...] = ()

    def period_start_year(self, day: date) -> int:
        """Return the year in which a day's timetable period begins."""
        if self.period_end is None or day > self.period_end.in_year(day.year):
            return day.year
        return day.year - 1

    def years_around(self, first: date, last: date) -> tuple[date, date]:
        """Return the first and last day of the timetable periods that these dates touch, or else of all time."""
        if self.period_end is None:
            return date.min, date.max
        since = self.period_end.in_year(self.period_start_year(first)) + timedelta(1)
        until = self.period_end.in_year(self.period_start_year(last) + 1)
        return since, until


class Coordination(Rule):
    """The terms of coordination say what may be proposed to a request that does not fit."""

    minutes: dict[Literal["NV", "FV", "GV"], Minutes] = {}  # how far from the requested time a proposal may lie
    alternative_routes: WholeNumber = 0
    longest_detour: Annotated[Decimal, Field(ge=1, le=100)] = Decimal(3)  # times the length of the requested way
    any_route: tuple[TrainFilter, ...] = ()  # these have agreed beforehand to run on another corridor
    connection_min: Minutes = 0  # the least time for a connection or turn-round, unless less was requested


class Pace(Model):
    """A pace says how one type of train runs, if it states no speed."""

    speed_kmh: Annotated[int, Field(ge=1, le=1000)]
    share_of_speed: Share  # of the lower of the train's speed and the stretch's
    stop_min: Annotated[float, Field(ge=0, le=720)] = 0  # lost at each listed point


class RunningTimes(Rule):
    """Running times are estimated from these values, for routes that lack a time at either end."""

    share_of_speed: Share  # of the lower of a stated speed and the line's top speed
    start_and_stop_min: Minutes = 0
    by_type: dict[TrafficType, Pace] = {}


class Charge(Rule):
    """A charge is due in euro per running day, times the sum of the columns in `per` if there are any."""

    name: str
    trains: TrainFilter = TrainFilter()
    eur: Annotated[Decimal, Field(ge=0, le=1_000_000)]
    per: tuple[str, ...] = ()
    decides: bool = False  # part of the fee that decides conflicts; otherwise it is only billed


class Cancellation(Rule):
    """This share of the fee is due for a running day that is cancelled with less notice. The highest applies."""

    within_hours: WholeNumber
    inclusive: bool = False
    percent: Percent


class Lateness(Rule):
    """A train later than `grace_min` loses its path and gets the next free one within `search_hours`."""

    grace_min: Minutes
    search_hours: Annotated[int, Field(ge=1, le=168)]


class Rulebook(Model):
    """A rulebook has the keys of its file.

    Beside the tables below, it holds those that kinds of rule declare for themselves, as extra attributes. Files are
    checked against `formats.rulebooks.file_model`, which knows them all and refuses any other key.
    """

    model_config = ConfigDict(extra="allow")

    format: Literal[1] = 1
    name: str
    title: str = ""
    include: tuple[str, ...] = ()
    network: str | None = None
    prices: str | None = None
    first_day: date | None = None
    last_day: date | None = None
    segments: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    sections: dict[str, list[str] | list[list[str]]] = {}
    columns: dict[str, Column] = {}
    settings: Settings = Settings()
    calendar: Calendar | None = None
    coordination: Coordination | None = None
    running_times: RunningTimes | None = None
    lateness: Lateness | None = None
    tolerances: dict[str, Tolerance] = {}
    extended_tolerances: dict[str, ExtendedTolerance] = {}
    ranking: dict[str, Criterion] = {}
    caps: dict[str, Cap] = {}
    meeting_bans: dict[str, MeetingBan] = {}
    resources: dict[str, Resource] = {}
    opening_hours: dict[str, OpeningHours] = {}
    closures: dict[str, Closure] = {}
    bans: dict[str, Ban] = {}
    top_speeds: dict[str, TopSpeed] = {}
    quotas: dict[str, Quota] = {}
    extra_paths: dict[str, ExtraPaths] = {}
    notes: dict[str, Note] = {}
    charges: dict[str, Charge] = {}
    cancellations: dict[str, Cancellation] = {}

    def table(self, key: str) -> Mapping[str, Any]:
        """Return the rules of any table by id, also of one that a kind of rule has added."""
        rules: Mapping[str, Any] = getattr(self, key)
        return rules

    def rules(self) -> Iterator[tuple[str, Rule]]:
        """Yield every rule with its id. One that stands in no table, such as the calendar, goes by its key."""
        for key, value in self:
            if isinstance(value, Rule):
                yield key, value
            elif isinstance(value, dict):
                yield from ((name, entry) for name, entry in value.items() if isinstance(entry, Rule))

    def valid_within(self, first: date, last: date) -> Days:
        """Return the days from `first` to `last` on which the rulebook is valid."""
        return Days.between(max(first, self.first_day or first), min(last, self.last_day or last))

    def covers(self, request: Request) -> bool:
        """Tell whether any requested passage lies in the period of validity."""
        if self.first_day is None and self.last_day is None:
            return True
        start, end = request.run.span
        first_running_day = (self.first_day or date.min).toordinal() - end // DAY
        last_running_day = (self.last_day or date.max).toordinal() - start // DAY
        return request.days.any_between(first_running_day, last_running_day)
