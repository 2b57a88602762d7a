"""The Regelentgelt of a request that states none, and the other charges of an offer."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from allocator.domain.clock import HOUR
from allocator.domain.limits import Rule
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.rulebook import Cancellation, Charge, Rulebook
from allocator.domain.run import Way
from allocator.domain.schema import Model
from allocator.domain.train_filter import TrainFilter

Euro = Annotated[Decimal, Field(ge=-1000, le=1000)]


class Rate(Rule):
    """A price in euro per kilometre: fixed, by state, or by mean speed."""

    trains: TrainFilter = TrainFilter()
    eur: Euro | None = None
    by_state: dict[str, Euro] = {}
    other_states: Euro | None = None  # for those that `by_state` does not list
    by_speed: tuple[tuple[Decimal, Euro], tuple[Decimal, Euro]] | None = None  # linear between two mean speeds

    @model_validator(mode="after")
    def _one_price(self) -> Self:
        given = [self.eur is not None, bool(self.by_state), bool(self.by_speed)]
        if given.count(True) != 1:
            raise ValueError("give exactly one of `eur`, `by_state` and `by_speed`")
        if self.by_speed and self.by_speed[0][0] >= self.by_speed[1][0]:
            raise ValueError("`by_speed` takes the lower speed first")
        return self

    def per_km(self, request: Request, km: Decimal, network: Network) -> Decimal:
        """Give the euro per kilometre for a request of this length, or raise ValueError with the cause."""
        if self.eur is not None:
            return self.eur
        if self.by_speed:
            (slow, low), (fast, high) = self.by_speed
            speed = min(max(_mean_speed(request, km, network), slow), fast)
            return low + (high - low) * (speed - slow) / (fast - slow)
        metres = _metres_by_state(request.run.way, network)
        if not metres:
            raise ValueError("its rate depends on the state, and no part of the route is on the network")
        euro_metres = Decimal(0)
        for state, length in metres.items():
            rate = self.by_state.get(state, self.other_states)
            if rate is None:
                raise ValueError(f"the price list has no rate for {state}")
            euro_metres += rate * length
        return euro_metres / sum(metres.values())


def _mean_speed(request: Request, km: Decimal, network: Network) -> Decimal:
    """In km/h. The times cover the legs abroad, which a calculated `km` leaves out."""
    if not request.km:
        way = request.run.way
        km += Decimal(way.metres[-1] - home_metres(way, network)) / 1000
    return km * HOUR / max(1, request.route.arrival - request.route.departure)


def home_metres(way: Way, network: Network) -> int:
    """Give the length of a way on the network, without what lies beyond its borders."""
    return way.metres[-1] - sum(network.tracks[edge].metres for edge in way.edges & network.edges_abroad)


@lru_cache(maxsize=4096)
def _metres_by_state(way: Way, network: Network) -> dict[str, Decimal]:
    """Each half of a track lies in the state of its point. A point without a state goes by its name."""
    doubled: Counter[str] = Counter()
    for edge, (start, end) in zip(pairwise(way.points), pairwise(way.metres), strict=True):
        if end > start and edge not in network.edges_abroad:
            for code in edge:
                doubled[network.points[code].state or network.name_of(code)] += end - start
    return {state: Decimal(metres) / 2 for state, metres in doubled.items()}


class PriceList(Model):
    """The rates from which the Regelentgelt of a request is calculated."""

    format: Literal[1] = 1
    name: str
    source: str = ""
    rates: dict[str, Rate]  # the first that includes a request applies
    supplements: dict[str, Rate] = {}  # all that include it are added


def _cents(euro: Decimal) -> int:
    return int((euro * 100).quantize(Decimal(1), ROUND_HALF_UP))


def charges_of(request: Request, rulebooks: Iterable[Rulebook]) -> list[tuple[Charge, int]]:
    """Give each charge that applies to a request, with its cents for all running days."""
    found = []
    for book in rulebooks:
        for charge in book.charges.values():
            if charge.trains.include(request):
                units = request.total(charge.per) if charge.per else 1
                found.append((charge, _cents(charge.eur * units * len(request.all_days))))
    return found


def calculate_fee(request: Request, network: Network, rulebooks: Iterable[Rulebook], prices: PriceList | None) -> int:
    """Give the cents for the whole route and all running days, or raise ValueError with the cause."""
    cents = sum(amount for charge, amount in charges_of(request, rulebooks) if charge.decides)
    if prices:
        cents += _price_of_path(request, network, prices)
    if cents <= 0:
        raise ValueError("no price applies to this train, so give `fee_eur`")
    return cents


def _price_of_path(request: Request, network: Network, prices: PriceList) -> int:
    way = request.run.way
    if request.km is None and not all(way.joined[1:]):
        raise ValueError("the route has a leg outside the network, so give `fee_eur` or `km`")
    km = request.km or Decimal(home_metres(way, network)) / 1000
    basic = next((rate for rate in prices.rates.values() if rate.trains.include(request)), None)
    if basic is None:
        raise ValueError(f"the price list {prices.name!r} has no rate for this train")
    supplements = [rate for rate in prices.supplements.values() if rate.trains.include(request)]
    euro_per_km = sum(rate.per_km(request, km, network) for rate in (basic, *supplements))
    return _cents(euro_per_km * km * len(request.all_days))


def share_of_fee(request: Request, days: int) -> int:
    """Give the cents of a request's fee that fall on so many of its running days. Half a cent is rounded up."""
    all_days = len(request.all_days)
    return (2 * request.fee_cents * days + all_days) // (2 * all_days)


def cancellation_charge(request: Request, rulebooks: Iterable[Rulebook]) -> int | None:
    """Give the cents that are due for a cancelled request, or None if no rulebook charges for that.

    Each running day is judged by its departure. A cancellation without a time counts as not turning up.
    """
    tiers = [tier for book in rulebooks for tier in book.cancellations.values()]
    if not tiers:
        return None
    after_midnight = timedelta(minutes=request.contract_shift, seconds=request.route.departure)
    percent = Decimal(0)
    for day in request.all_days:
        departure = datetime.combine(day, time()) + after_midnight
        notice = departure - (request.notice.cancelled_at or departure)
        percent += _percent_due(notice / timedelta(hours=1), tiers)
    euro_per_day = Decimal(request.fee_cents) / 100 / len(request.all_days)
    return _cents(euro_per_day * percent / 100)


def _percent_due(hours_of_notice: float, tiers: list[Cancellation]) -> Decimal:
    due = Decimal(0)
    for tier in tiers:
        is_on_the_limit = tier.inclusive and hours_of_notice == tier.within_hours
        if hours_of_notice < tier.within_hours or is_on_the_limit:
            due = max(due, tier.percent)
    return due
