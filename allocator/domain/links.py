"""Requested connections and turn-rounds."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.request import Request


@dataclass(frozen=True)
class Link:
    """A requested connection or turn-round from an arriving train to a departing one."""

    arriving: str
    departing: str
    point: str
    is_turn_round: bool
    requested_s: int  # from the arrival to the departure
    least_s: int

    @property
    def least_lag(self) -> int:
        """The minutes by which the departing path's shift must at least exceed the arriving one's."""
        return -((self.requested_s - self.least_s) // MINUTE)


class _Change(NamedTuple):
    """A point at which one train arrives and the other departs."""

    wait_s: int
    point: str


def link_between(arriving: Request, departing: Request, is_turn_round: bool, default_min: int) -> Link:
    """Find where two requests meet, or raise ValueError with the cause.

    A turn-round is where one ends and the other begins. A connection is at the common stop with the least wait.
    """
    wait_s, point = min(_changes(arriving, departing, is_turn_round))
    if arriving.connection_min is None:
        least_s = min(wait_s, default_min * MINUTE)
    else:
        least_s = arriving.connection_min * MINUTE
    return Link(arriving.id, departing.id, point, is_turn_round, wait_s, least_s)


def _changes(arriving: Request, departing: Request, is_turn_round: bool) -> list[_Change]:
    """Those on a common day, with a wait of 12 hours at most. Raises ValueError if there is none."""
    if is_turn_round:
        arrivals, departures = arriving.route.stops[-1:], departing.route.stops[:1]
    else:
        arrivals, departures = arriving.route.stops[1:], departing.route.stops[:-1]
    has_common_stop = False
    changes = []
    for arrives, departs in product(arrivals, departures):
        if arrives.point != departs.point or arrives.arrival is None or departs.departure is None:
            continue
        has_common_stop = True
        days_apart, wait_s = divmod(departs.departure - arrives.arrival, DAY)
        if wait_s <= DAY // 2 and arriving.days.moved(-days_apart) & departing.days:
            changes.append(_Change(wait_s, arrives.point))
    if not has_common_stop:
        where = "begin where this request ends" if is_turn_round else "depart from a stop of this request"
        raise ValueError(f"{departing.id!r} does not {where}")
    if not changes:
        raise ValueError(f"{departing.id!r} never departs within 12 hours after this request arrives")
    return changes


def links_among(requests: Mapping[str, Request], default_min: int) -> list[Link]:
    """Give the links that these requests ask for, except where the other one is gone or no longer meets it."""
    links = []
    for request in requests.values():
        if not request.turns_into and not request.connects_to:
            continue
        wanted = [(request.turns_into, True)]
        wanted += [(other, False) for other in request.connects_to]
        for other, is_turn_round in wanted:
            if other in requests:
                with suppress(ValueError):
                    links.append(link_between(request, requests[other], is_turn_round, default_min))
    return links
