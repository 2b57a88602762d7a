"""What the page shows of shared tracks and of closed times."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

from allocator.domain.allocation import Allocation
from allocator.domain.applied import as_offered
from allocator.domain.clock import MINUTE
from allocator.domain.days import Days
from allocator.domain.limits import Resource
from allocator.domain.offer import Offer
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Status
from allocator.rules.claims import Horizon
from allocator.rules.kinds.closures import closed_hours, closed_times
from allocator.rules.kinds.resources import holds
from allocator.rules.kinds.turning import TurningRule


def closures_of(scenario: Scenario) -> Iterator[dict[str, Any]]:
    """Each closed section, as far as the trains that it bars run on it."""
    for book in scenario.rulebooks:
        for rule in book.closures.values():
            if rule.section:
                ways = {request.run.way for request in scenario.requests if rule.trains.may_include(request)}
                used = {edge for way in ways for a, b in way.edges & rule.section.edges for edge in ((a, b), (b, a))}
                if used:
                    spans = closed_times(rule, book, *_shown(scenario))
                    yield {"name": rule.name, "edges": sorted(used), "spans": spans}


def occupations_of(allocation: Allocation) -> list[dict[str, Any]]:
    """The resources that some request asks for."""
    scenario = allocation.scenario
    return [
        {"name": rule.name, "units": rule.units, "stays": stays, "closed": _closed_at(rule, book, scenario)}
        for book in scenario.rulebooks
        for rule in book.resources.values()
        if (stays := list(_stays(rule, book, allocation)))
    ]


def _shown(scenario: Scenario) -> tuple[Scenario, date, date]:
    """A chart that begins on the last day can show a week."""
    return scenario, scenario.first_day, scenario.last_day + timedelta(7)


def _stays(resource: Resource, book: Rulebook, allocation: Allocation) -> Iterator[tuple[Any, ...]]:
    """Id, units, start and end after the shift, and the running days if these are not all of them."""
    scenario = allocation.scenario
    horizon = Horizon(scenario.first_day, scenario.last_day)
    turning = TurningRule(resource.name, resource, book, scenario, horizon) if resource.turning_at else None
    for request, offer in zip(scenario.requests, allocation.offers, strict=True):
        if offer.status is Status.CANCELLED:
            continue
        train, by = as_offered(request, offer, scenario.network), (offer.shift or 0) * MINUTE
        for start, end in [hold[:2] for hold in turning.holds(train)] if turning else holds(resource, train):
            for units, days in _units_by_days(resource, train, offer):
                yield request.id, units, start + by, end + by, None if days is None else (days.start, f"{days.bits:x}")


def _units_by_days(resource: Resource, train: Request, offer: Offer) -> Iterator[tuple[tuple[str, ...], Days | None]]:
    """Reads `202+203` or `202 on 2026-07-10; 203 on 2026-07-17`, whose dates are those of the offered departure."""
    if offer.shift is None or len(resource.units) == 1:
        yield resource.units if offer.holds_path else (), None
        return
    carried = train.route.shifted(offer.shift)[1]
    for part in offer.track.split("; "):
        named, _, dates = part.partition(" on ")
        if units := tuple(unit for unit in resource.units if unit in named.split("+")):
            yield units, Days.of(map(date.fromisoformat, dates.split())).moved(-carried) if dates else None


def _closed_at(resource: Resource, book: Rulebook, scenario: Scenario) -> list[tuple[str, list[tuple[int, int]]]]:
    closed = {}
    for other in scenario.rulebooks:
        for closure in other.closures.values():
            if closure.at and closure.at in (resource.at, resource.turning_at):
                name = scenario.opening_hours[closure.while_closed].name if closure.while_closed else closure.name
                closed[name] = closed_times(closure, other, *_shown(scenario))
    if hours := resource.while_closed:
        closed[scenario.opening_hours[hours].name] = closed_hours(hours, book, *_shown(scenario))
    return list(closed.items())
