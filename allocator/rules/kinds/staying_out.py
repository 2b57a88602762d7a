"""A train that does not come back holds its line until the office opens."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.limits import Resource
from allocator.domain.links import links_among
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Count, Obstacle, Pool, Train, sizes_on
from allocator.rules.horizon import Horizon
from allocator.rules.intervals import whole_minutes
from allocator.rules.kind import ClaimingRule
from allocator.rules.kinds.closures import closed_hours
from allocator.rules.wording import Conflict

_ALL_ROOM = 1000  # more than can ever run on a line at once
_REACH = 10 * DAY  # further than any tolerance, proposal or search for the next free path


class HeldLine(Pool):
    """A train that stays out takes all the room of this pool, and each train that it would keep out takes a little."""

    def time_text(self, obstacle: Obstacle, others: Sequence[Obstacle]) -> str:
        """Give no time of day, since the line is held for the rest of the closed time."""
        return ""

    def sentence(self, conflict: Conflict) -> str:
        """Say that the line stays held, which is true for the train that stays out and for the one that follows."""
        return f"{self.name}, and a second train would follow the first {conflict.when}"


class _Stay(NamedTuple):
    """Trains with the same stay keep the same trains out, and so share a pool."""

    points: frozenset[str]  # a train that passes none of these is not kept out
    stock: frozenset[str]  # nor are these requests, which are formed of the same stock


class StayingOutRule(ClaimingRule):
    """A train that leaves `until_back_at` and ends on the section keeps others out for the rest of the closed time."""

    table = "resources"
    model = Resource

    @staticmethod
    def takes(rule: Resource) -> bool:
        """Take the resources that are held until a train is back."""
        return rule.until_back_at is not None

    def __init__(self, name: str, resource: Resource, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        assert resource.section and resource.while_closed and resource.until_back_at
        self.edges = resource.section.edges
        self._resource = resource
        self._points = frozenset(point for edge in self.edges for point in edge)
        self._stock = _stock_by_id(scenario)
        self._closed = closed_hours(resource.while_closed, book, scenario, horizon.first, horizon.last)

        home = scenario.network.name_of(resource.until_back_at)
        office = scenario.opening_hours[resource.while_closed].name
        words = f"a train that is not back at {home} holds {resource.name} until {office} opens"
        sizes = sizes_on(horizon, book, [_ALL_ROOM] * (DAY // MINUTE))
        self._pools = {
            stay: HeldLine(name, resource, words, resource.assumed, sizes, f"stay {number}", section=resource.section)
            for number, stay in enumerate(self._possible_stays(scenario))
        }

    def claim(self, train: Train) -> None:
        """Count the train's run wherever one that stays out would bar it, and then its own stay."""
        request = train.request
        if not self._closed or not self._uses_line(request):
            return
        start, end = whole_minutes(*request.run.span)
        for stay, pool in self._pools.items():
            if request.id not in stay.stock and not stay.points.isdisjoint(request.run.way.point_set):
                train.counts.append(Count(pool, start, end, train.days))
        if self._stays_out(request):
            train.counts += self._counts_of_stay(train, end)

    def _uses_line(self, request: Request) -> bool:
        return not request.run.way.edges.isdisjoint(self.edges or ()) and self._resource.trains.include(request)

    def _stays_out(self, request: Request) -> bool:
        way = request.run.way
        home = self._resource.until_back_at
        return home in way.point_set and way.points[-1] in self._points - {home}

    def _stay_of(self, request: Request) -> _Stay:
        points = self._points
        if self._resource.waived_without_common_point:
            points &= request.run.way.point_set
        return _Stay(points, self._stock.get(request.id, frozenset()))

    def _possible_stays(self, scenario: Scenario) -> list[_Stay]:
        """List the requested stays, and one on the whole line for any other route. The smallest come first."""
        stays = []
        for request in sorted(scenario.requests, key=Request.content):
            stays.append(self._stay_of(request)._replace(points=self._points))
            for variant in (request, request.on_alternative(scenario.network)):
                if self._stays_out(variant):
                    stays.append(self._stay_of(variant))
        return sorted(dict.fromkeys(stays), key=lambda stay: len(stay.points))

    def _counts_of_stay(self, train: Train, end: int) -> Iterator[Count]:
        """Fill the pool from the train's arrival to the opening, at the shifts at which it arrives in a closed time."""
        own = self._stay_of(train.request)
        pool = next(pool for stay, pool in self._pools.items() if stay.stock == own.stock and stay.points >= own.points)
        for (closes, opens, lasts), days in self._days_by_closed_time(train, end).items():
            only_if = partial(_arrives_between, end, closes, opens)
            yield Count(pool, end, end + lasts, days, _ALL_ROOM, only_if=only_if, until=opens)

    def _days_by_closed_time(self, train: Train, end: int) -> dict[tuple[int, int, int], int]:
        """Group the running days by each closed time near them, and by the longest that a stay in it can last."""
        reach = _REACH + train.request.notice.late_min * MINUTE
        ordinals = [day.toordinal() for day in train.request.days]
        days_by_time: dict[tuple[int, int, int], int] = {}
        for day, next_day in zip_longest(ordinals, ordinals[1:]):
            midnight = day * DAY
            bit = 1 << (day - train.horizon.first.toordinal())
            for closes, opens in self._closed:
                if opens < midnight + end - reach or closes > midnight + end + reach:
                    continue
                lasts = opens - closes
                if next_day:  # The next day's stay takes over, so that the two do not overfill the pool.
                    lasts = min(lasts, (next_day - day) * DAY)
                key = (closes - midnight, opens - midnight, lasts)
                days_by_time[key] = days_by_time.get(key, 0) | bit
        return days_by_time


def _arrives_between(arrival: int, closes: int, opens: int, shift: int) -> bool:
    return closes < arrival + shift * MINUTE < opens


def _stock_by_id(scenario: Scenario) -> dict[str, frozenset[str]]:
    """Give each request that has a turn-round all those that turn-rounds join it to, itself too."""
    stock: dict[str, frozenset[str]] = {}
    for link in links_among(scenario.by_id, scenario.coordination.connection_min):
        if link.is_turn_round:
            ends = (link.arriving, link.departing)
            joined = frozenset(ends).union(*(stock.get(end, ()) for end in ends))
            stock.update(dict.fromkeys(joined, joined))
    return stock
