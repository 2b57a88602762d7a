"""A request for a train path, and what is known about its applicant."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal

from allocator.domain.days import NO_DAYS, Days
from allocator.domain.network.network import Network
from allocator.domain.offer import Offer
from allocator.domain.route import Route
from allocator.domain.run import Run
from allocator.domain.vocabulary import Category, Kind, Phase, Priority, TrafficType


@dataclass(frozen=True)
class Notice:
    """What the holder of a request or contract has said since."""

    cancelled: bool = False
    cancelled_at: datetime | None = None
    move_early_min: int = 0  # consent, counted from the contract's times
    move_late_min: int = 0
    late_min: int = 0


@dataclass(frozen=True)
class Applicant:
    """A railway undertaking, with the figures by which its reliability is judged."""

    name: str
    cancelled_percent: tuple[Decimal | None, ...] = ()  # Stornoquote by period
    accepted_percent: tuple[Decimal | None, ...] = ()  # Annahmequote by period
    newcomer: bool = False


@dataclass(frozen=True, slots=True, eq=False)
class Request:
    """A request for one train path: a run on a set of days, and all that its rank and tolerance depend on."""

    id: str
    type: TrafficType
    run: Run
    days: Days  # those that the run examines; never empty
    fee_cents: int
    whole_fee_cents: int | None = None  # of a contract for some days: the fee of all the days that were requested
    fee_estimated: bool = False
    times_estimated: bool = False
    applicant: str = ""
    kind: Kind = Kind.SERVICE
    segments: frozenset[str] = frozenset()  # spelt as the rulebook spells them
    demoted: bool | None = None  # None leaves it to the applicant's figures
    priority: Priority | None = None
    etcs: Category | None = None
    max_early_min: int | None = None
    max_late_min: int | None = None
    phase: Phase = Phase.FIRST  # as requested; see Terms for the phase it is handled in
    received: datetime | None = None
    bid_cents: int | None = None  # 0 is `declined`
    km: Decimal | None = None  # of the whole route
    runs_on_at_start: bool = False  # the stock arrives in the same direction, so it does not turn there
    runs_on_at_end: bool = False
    operational_stops: frozenset[str] = frozenset()  # codes of stops that are no customer stops
    related: str = ""  # requests of one applicant with the same label count as one
    turns_into: str = ""  # the request that its stock forms next
    turn_round_points: frozenset[str] = frozenset()  # where its own `turns_into`, or another's, turns its stock
    connects_to: tuple[str, ...] = ()
    connection_min: int | None = None
    alternative: Run | None = None  # agreed beforehand
    alternative_estimated: bool = False
    diverted_by: tuple[str, ...] = ()  # the names of the closures that keep it off its usual way
    unexamined: Days = NO_DAYS  # running days outside the scenario's period, which count for the fee alone
    accepts_some_days: bool = False
    accepts_shortened: bool = False
    attributes: Mapping[str, Decimal | bool | str] = field(default_factory=dict)  # columns that a rulebook declares
    carried: Mapping[str, str] = field(default_factory=dict)  # text of declared and unknown columns, for the offers
    earlier_offer: Offer | None = None  # from an earlier run; if it holds a path, that is a contract
    notice: Notice = Notice()

    @property
    def route(self) -> Route:
        """The points and times as they were requested."""
        return self.run.route

    @property
    def all_days(self) -> Days:
        """All running days, also those outside the scenario's period."""
        if not self.unexamined:
            return self.days
        return self.days | self.unexamined

    @property
    def contract_shift(self) -> int:
        """The minutes by which an earlier run has shifted the request. It is 0 if none has given it a path."""
        if self.earlier_offer is None:
            return 0
        return self.earlier_offer.shift or 0

    @property
    def is_passenger(self) -> bool:
        """Whether it is a regional or long-distance train that carries passengers."""
        return self.type is not TrafficType.GV and self.kind is Kind.SERVICE

    @property
    def has_freight_wagons(self) -> bool:
        """Whether it hauls freight wagons, loaded or not."""
        return self.kind is Kind.MIXED or (self.type is TrafficType.GV and self.kind is not Kind.LIGHT_ENGINE)

    @property
    def category(self) -> Category:
        """What it counts as under the ban on meetings in tunnels."""
        if self.has_freight_wagons:
            return Category.GUETERZUG
        return self.etcs or Category.REISEZUG

    def turns_at(self, point: str) -> bool:
        """Tell whether it reverses at a point, has a turn-round there, or begins or ends there with passengers."""
        way = self.run.way
        if point in self.turn_round_points and point in (way.points[0], way.points[-1]):
            return True
        begins = way.points[0] == point and not self.runs_on_at_start
        ends = way.points[-1] == point and not self.runs_on_at_end
        return point in way.reversals or (self.is_passenger and (begins or ends))

    def total(self, columns: tuple[str, ...]) -> Decimal:
        """The sum of some number columns, an empty one counting as 0."""
        return sum((Decimal(self.attributes.get(column, 0)) for column in columns), Decimal(0))

    def on_route(self, route: Route, network: Network) -> "Request":
        """The same train on another route, whose times count from the same midnight but may begin on a later day."""
        route, days = route.shifted(0)
        return replace(self.moved(days), run=Run.of(route, network, self.run.way.profile))

    def on_alternative(self, network: Network) -> "Request":
        """The same train on the route agreed beforehand, if it has one."""
        if self.alternative is None:
            return self
        estimated = self.times_estimated or self.alternative_estimated
        return replace(self.on_route(self.alternative.route, network), times_estimated=estimated, diverted_by=())

    def moved(self, days: int) -> "Request":
        """The same train on other running days."""
        if not days:
            return self
        return replace(self, days=self.days.moved(days), unexamined=self.unexamined.moved(days))

    def content(self) -> tuple[object, ...]:
        """Give everything but names that can steer a result, for an order that no renaming changes."""
        return (
            -self.fee_cents,
            self.route.departure,
            str(self.route),
            self.days,
            self.type,
            self.kind,
            self.category,
            str((self.max_early_min, self.max_late_min, self.received, self.connection_min)),
            sorted(self.segments),
            sorted((name, str(value)) for name, value in self.attributes.items()),
            str(self.alternative.route) if self.alternative else "",
            (self.runs_on_at_start, self.runs_on_at_end, self.accepts_some_days, self.accepts_shortened),
            (bool(self.related), bool(self.turns_into), len(self.connects_to)),
        )
