"""Requested connections and turn-rounds."""

from collections.abc import Mapping
from dataclasses import dataclass

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.request import Request


@dataclass(frozen=True)
class Link:
    arriving: str
    departing: str
    point: str
    is_turn_round: bool
    requested_s: int  # from the arrival to the departure
    least_s: int

    @property
    def least_lag(self) -> int:
        """The link is kept if the departing path's shift is at least the arriving one's plus this."""
        return -((self.requested_s - self.least_s) // MINUTE)


def link_between(arriving: Request, departing: Request, is_turn_round: bool, default_min: int) -> Link:
    """A turn-round is where one ends and the other begins. A connection is at the common stop with the least wait."""
    arrivals = arriving.route.stops[-1:] if is_turn_round else arriving.route.stops[1:]
    departures = departing.route.stops[:1] if is_turn_round else departing.route.stops[:-1]
    common = [
        (a.arrival, d.departure, a.point)
        for a in arrivals
        for d in departures
        if a.point == d.point and a.arrival is not None and d.departure is not None
    ]
    if not common:
        where = "begin where this request ends" if is_turn_round else "depart from a stop of this request"
        raise ValueError(f"{departing.id!r} does not {where}")
    waits = [
        ((departure - arrival) % DAY, point)
        for arrival, departure, point in common
        if (departure - arrival) % DAY <= DAY // 2
        and arriving.days.moved(-((departure - arrival) // DAY)) & departing.days
    ]
    if not waits:
        raise ValueError(f"{departing.id!r} never departs within 12 hours after this request arrives")
    wait, point = min(waits)
    least = min(wait, default_min * MINUTE) if arriving.connection_min is None else arriving.connection_min * MINUTE
    return Link(arriving.id, departing.id, point, is_turn_round, wait, least)


def links_among(requests: Mapping[str, Request], default_min: int) -> list[Link]:
    """Leaves out a link whose other request is gone or, on a changed route, no longer meets it."""
    links = []
    for request in (request for request in requests.values() if request.turns_into or request.connects_to):
        for other, is_turn_round in [(request.turns_into, True), *((name, False) for name in request.connects_to)]:
            if other in requests:
                try:
                    links.append(link_between(request, requests[other], is_turn_round, default_min))
                except ValueError:
                    continue
    return links
