"""Turns laid trains into requests, each with an estimated fee."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from allocator.domain.days import Days
from allocator.domain.network.network import Network
from allocator.domain.prices import calculate_fee, home_metres
from allocator.domain.request import Request
from allocator.domain.route import Route
from allocator.domain.run import Run
from allocator.formats.io import size_limits as limits
from allocator.formats.requests.route import route_of_stops
from allocator.formats.rulebooks.loading import LoadedRules
from allocator.importers.assumptions import Estimates
from allocator.importers.laying.laid import LaidTrain
from allocator.importers.summary import Summary

_LEAST_KM = 0.1
_MOST_KM = 20_000
_JOINS_TRIED = 10  # for each train, so that many copies of one train take linear time


class JoinedTrain(NamedTuple):
    """One of the trains that a request stands for. Each is priced with its own kilometres."""

    days: Days
    km_outside: float


@dataclass
class ImportedRequest:
    """A request, with what else its row in the requests file is written from."""

    request: Request
    laid: LaidTrain  # the first of its trains
    written_route: Route  # without the points that only fix the way, which loading the file finds again
    trains: list[JoinedTrain]


def requests_of(
    trains: Iterable[LaidTrain], rules: LoadedRules, estimates: Estimates, summary: Summary
) -> list[ImportedRequest]:
    """Make priced requests of the trains.

    Trains of one name that differ only in their days, or in calls that are not written, become one request.
    """
    groups: defaultdict[Hashable, list[ImportedRequest]] = defaultdict(list)
    abroad = _points_abroad(rules.network)
    for laid in trains:
        try:
            request = _request_of(laid, rules)
        except ValueError:
            limit = f"{limits.MAX_ROUTE_POINTS} points or {limits.MAX_ROUTE_DAYS} days"
            summary.skipped.add(f"trains whose route is beyond the limit of {limit}", laid.train.id)
            continue
        route = Route(tuple(stop for stop in request.route.stops if stop.arrival is not None))
        joined = JoinedTrain(request.days, _km_outside(laid, rules.network, abroad))
        train = laid.train
        alike = groups[train.name or train.id, train.applicant, laid.stock, train.kind, route]
        if earlier := _request_to_join(alike, laid, request.days):
            earlier.request = replace(earlier.request, days=earlier.request.days | request.days)
            earlier.trains.append(joined)
            summary.took.add("trains joined to the same train on other days")
        else:
            alike.append(ImportedRequest(request, laid, route, [joined]))
    return [_priced(imported, rules, estimates, summary) for alike in groups.values() for imported in alike]


def _request_of(laid: LaidTrain, rules: LoadedRules) -> Request:
    """Make a request without a fee. Raises ValueError if the route has too many points or takes too long."""
    stops = laid.stops(rules.network)
    if sum(stop.arrival is not None for stop in stops) > limits.MAX_ROUTE_POINTS:
        raise ValueError("too many points")
    route, days_later = route_of_stops(stops)
    train = laid.train
    attributes = {
        name: Decimal(train.columns[name])
        for name, column in rules.columns.items()
        if column.kind == "number" and train.columns.get(name)
    }
    return Request(
        id=train.id,
        type=laid.stock.type,
        run=Run.of(route, rules.network, laid.stock.profile),
        days=laid.days.moved(days_later),
        fee_cents=0,
        kind=train.kind,
        attributes=attributes,
    )


def _request_to_join(alike: list[ImportedRequest], laid: LaidTrain, days: Days) -> ImportedRequest | None:
    """Find a request for the same train that runs on none of these days."""
    for earlier in alike[-_JOINS_TRIED:]:
        is_same = earlier.laid.runs_on == laid.runs_on and earlier.laid.operational_stops == laid.operational_stops
        if is_same and not earlier.request.days & days:
            return earlier
    return None


def _points_abroad(network: Network) -> set[str]:
    at_home = {point for point, _ in network.tracks.keys() - network.edges_abroad}
    return {point for point, _ in network.edges_abroad} - at_home


def _km_outside(laid: LaidTrain, network: Network, abroad: set[str]) -> float:
    """Sum the kilometres outside the network, without the series of legs that touch the network only abroad."""
    km = 0.0
    for by_network, group in groupby(laid.legs, attrgetter("by_network")):
        if by_network:
            continue
        legs = list(group)
        touched = {point for leg in legs for point in (leg.start, leg.end) if point in network.points}
        is_abroad = bool(touched) and touched <= abroad
        if not is_abroad:
            km += sum(leg.km for leg in legs)
    return km


def _priced(imported: ImportedRequest, rules: LoadedRules, estimates: Estimates, summary: Summary) -> ImportedRequest:
    """Add the kilometres and the fee of the way that the request will take once loaded, which a closure may change."""
    wish = imported.laid.stock.wish(imported.written_route.stops, rules)
    request = rules.planner.around_closures(imported.request, wish, 0)
    if request.diverted_by:
        summary.assumed.add("requests are priced on their way round a closure", request.id)
    km_inside = home_metres(request.run.way, rules.network) / 1000
    by_train = [
        replace(request, days=train.days, km=_rounded_km(km_inside + train.km_outside)) for train in imported.trains
    ]
    cents = sum(_fee_cents(each, rules, estimates, summary) for each in by_train)
    return replace(imported, request=replace(request, km=by_train[0].km, fee_cents=cents))


def _rounded_km(km: float) -> Decimal:
    allowed = min(max(km, _LEAST_KM), _MOST_KM)
    return Decimal(f"{allowed:.1f}")


def _fee_cents(request: Request, rules: LoadedRules, estimates: Estimates, summary: Summary) -> int:
    try:
        return calculate_fee(request, rules.network, rules.books, rules.prices)
    except ValueError:
        rate = estimates.fallback_eur_per_km
        summary.assumed.add(f"trains pay {rate} € a kilometre, as the price list has no rate for them", request.id)
        return round(rate * 100 * (request.km or 1) * len(request.days))
