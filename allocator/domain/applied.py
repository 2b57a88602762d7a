"""The train that an offer is about, where an agreed change makes it differ from the request."""

from dataclasses import replace

from allocator.domain.clock import DAY
from allocator.domain.days import Days
from allocator.domain.network.network import Network
from allocator.domain.offer import Offer
from allocator.domain.request import Request
from allocator.domain.route import Route
from allocator.domain.vocabulary import Applied


def shortened(request: Request, route: Route, network: Network) -> Request:
    """Give the request on a part of its route. At a new end its stock does not run on."""
    keeps_origin = route.stops[0].point == request.route.stops[0].point
    keeps_destination = route.stops[-1].point == request.route.stops[-1].point
    return replace(
        request.on_route(route, network),
        runs_on_at_start=request.runs_on_at_start and keeps_origin,
        runs_on_at_end=request.runs_on_at_end and keeps_destination,
    )


def as_offered(request: Request, offer: Offer, network: Network) -> Request:
    """Give the request with the offer's agreed change, before its shift. A contract has that change already."""
    if offer.applied is None or offer.shift is None or request.earlier_offer:
        return request
    if offer.applied is Applied.ALTERNATIVE:
        return request.on_alternative(network)
    if offer.route is None or offer.days is None:
        return request
    route, days = offer.route.shifted(-offer.shift)
    changed = request
    if offer.applied is Applied.SHORTENED:
        changed = shortened(request, route, network).moved(_days_on_the_way(request, route))
    return replace(changed, days=offer.days.moved(days))


def stated_fee_cents(request: Request, offer: Offer) -> int:
    """Give the fee that an offer repeats. Beside `some-days` it is that of all the days that were requested."""
    if offer.applied is Applied.SOME_DAYS and request.whole_fee_cents is not None:
        return request.whole_fee_cents
    return request.fee_cents


def offered_unexamined(request: Request, offer: Offer, network: Network) -> Days:
    """Give the running days outside the scenario's period, as the offered train departs."""
    if not request.unexamined:
        return request.unexamined
    train = as_offered(request, offer, network)
    _, days_later = train.route.shifted(offer.shift or 0)
    return train.unexamined.moved(days_later)


def _days_on_the_way(request: Request, part: Route) -> int:
    """By how many days a part of the route departs after the whole."""
    points = request.run.way.points
    if part.stops[0].point not in points:
        return 0
    _, departure = request.run.times(points.index(part.stops[0].point))
    return round((departure - part.departure) / DAY)
