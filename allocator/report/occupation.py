"""The page shows who holds the shared tracks, and when places are closed."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

from allocator.domain.allocation import Allocation
from allocator.domain.applied import as_offered
from allocator.domain.clock import MINUTE
from allocator.domain.days import Days
from allocator.domain.limits import Resource
from allocator.domain.network.infrastructure import Edge
from allocator.domain.offer import Offer
from allocator.domain.passage_dates import dates_of_passages
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Status
from allocator.rules.claims import Horizon
from allocator.rules.kinds.closures import closed_hours, closed_times
from allocator.rules.kinds.resources import holds
from allocator.rules.kinds.turning import TurningRule

_Units = tuple[str, ...]


class _Stay(NamedTuple):
    """A stay is one bar of the chart of tracks. The page's scripts read its fields by position."""

    id: str
    units: _Units  # none for a request without a path
    start: int  # seconds, after the shift
    end: int
    days: tuple[int, str] | None  # packed; None stands for all its running days


def packed_days(days: Days) -> tuple[int, str]:
    """Return days as the page's scripts read them: the first date's ordinal, and the bits in hexadecimal."""
    return days.start, f"{days.bits:x}"


def dates_covered(allocation: Allocation) -> tuple[date, date]:
    """Return the first and last date that the page offers: the period, and every passage as requested or offered."""
    scenario = allocation.scenario
    trains = [(request, 0) for request in scenario.requests]
    for request, offer in zip(scenario.requests, allocation.offers, strict=True):
        if offer.shift or offer.applied:
            trains.append((as_offered(request, offer, scenario.network), offer.shift or 0))
    return dates_of_passages(scenario, trains)


def closures_of(scenario: Scenario, covered: tuple[date, date]) -> Iterator[dict[str, Any]]:
    """Yield each closed section, as far as the trains that it bars run on it."""
    for book in scenario.rulebooks:
        for closure in book.closures.values():
            if not closure.section:
                continue
            ways = {request.run.way for request in scenario.requests if closure.trains.may_include(request)}
            used: set[Edge] = set()
            for way in ways:
                for start, end in way.edges & closure.section.edges:
                    used.update([(start, end), (end, start)])
            if used:
                spans = closed_times(closure, book, scenario, *_dates_shown(covered))
                yield {"name": closure.name, "edges": sorted(used), "spans": spans}


def occupations_of(allocation: Allocation, covered: tuple[date, date]) -> list[dict[str, Any]]:
    """Return the stays and closed times of each resource that some request asks for."""
    scenario = allocation.scenario
    occupations = []
    for book in scenario.rulebooks:
        for resource in book.resources.values():
            if stays := list(_stays(resource, book, allocation)):
                closed = _closed_times_by_name(resource, book, scenario, covered)
                occupations.append({"name": resource.name, "units": resource.units, "stays": stays, "closed": closed})
    return occupations


def _dates_shown(covered: tuple[date, date]) -> tuple[date, date]:
    """A chart that begins on the last day can show a week."""
    first, last = covered
    return first, last + timedelta(days=7)


def _stays(resource: Resource, book: Rulebook, allocation: Allocation) -> Iterator[_Stay]:
    scenario = allocation.scenario
    horizon = Horizon(scenario.first_day, scenario.last_day)
    turning = TurningRule(resource.name, resource, book, scenario, horizon) if resource.turning_at else None
    for request, offer in zip(scenario.requests, allocation.offers, strict=True):
        if offer.status is Status.CANCELLED:
            continue
        train = as_offered(request, offer, scenario.network)
        shift_s = (offer.shift or 0) * MINUTE
        held = [hold[:2] for hold in turning.holds(train)] if turning else holds(resource, train, offer.shift or 0)
        for start, end in held:
            for units, days in _units_by_days(resource, train, offer):
                packed = None if days is None else packed_days(days)
                yield _Stay(request.id, units, start + shift_s, end + shift_s, packed)


def _units_by_days(resource: Resource, train: Request, offer: Offer) -> Iterator[tuple[_Units, Days | None]]:
    """Read `202+203` or `202 on 2026-07-10; 203 on 2026-07-17`, whose dates are those of the offered departure."""
    if offer.shift is None:
        yield (), None
        return
    if len(resource.units) == 1:
        yield resource.units, None
        return
    _, days_moved = train.route.shifted(offer.shift)
    for part in offer.track.split("; "):
        named, _, dates = part.partition(" on ")
        units = tuple(unit for unit in resource.units if unit in named.split("+"))
        if units and dates:
            yield units, Days.of(map(date.fromisoformat, dates.split())).moved(-days_moved)
        elif units:
            yield units, None


def _closed_times_by_name(
    resource: Resource, book: Rulebook, scenario: Scenario, covered: tuple[date, date]
) -> list[tuple[str, list[tuple[int, int]]]]:
    first, last = _dates_shown(covered)
    closed = {}
    for closing_book in scenario.rulebooks:
        for closure in closing_book.closures.values():
            if closure.at and closure.at in (resource.at, resource.turning_at):
                name = scenario.opening_hours[closure.while_closed].name if closure.while_closed else closure.name
                closed[name] = closed_times(closure, closing_book, scenario, first, last)
    if hours := resource.while_closed:
        closed[scenario.opening_hours[hours].name] = closed_hours(hours, book, scenario, first, last)
    return list(closed.items())
