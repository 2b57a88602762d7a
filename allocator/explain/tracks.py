"""Which track each path gets. The ledger only knows that there are enough."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.limits import Resource
from allocator.procedure.proceedings import Proceedings
from allocator.rules.claims import Train
from allocator.rules.kinds.resources import holds, units_taken


class _Visit(NamedTuple):
    start: int
    end: int
    order: int
    day: date  # of the offered departure
    train: Train


def tracks_of(proceedings: Proceedings) -> dict[str, str]:
    named: dict[str, list[str]] = {}
    paths = proceedings.ledger.paths
    for turning in proceedings.limits.turning_tracks:
        for train in paths:
            if train.spans and turning.holds(train.request):
                named.setdefault(train.request.id, []).append(turning.resource.units[0])
    for resource in (rule.resource for rule in proceedings.limits.resources if rule.resource.at):
        trains = sorted(
            (t for t in paths if holds(resource, t.request)), key=lambda t: (t.request.content(), t.request.id)
        )
        visits = sorted(
            visit for order, t in enumerate(trains) for visit in _visits(resource, t, paths[t].shift, order)
        )
        for train, days_on in _assigned(resource, trains, visits).items():
            spelt = (f"{unit} on {' '.join(map(str, days))}" for unit, days in sorted(days_on.items()))
            named.setdefault(train.request.id, []).append("; ".join(spelt if len(days_on) > 1 else days_on))
    return {name: ", ".join(dict.fromkeys(tracks)) for name, tracks in named.items()}


def _visits(resource: Resource, train: Train, shift: int, order: int) -> Iterator[_Visit]:
    request = train.request
    for day, offered in zip(request.days, request.days.moved(request.route.shifted(shift)[1]), strict=True):
        zero = day.toordinal() * DAY + shift * MINUTE
        yield from (_Visit(zero + start, zero + end, order, offered, train) for start, end in holds(resource, request))


def _favourites(resource: Resource, trains: list[Train], visits: list[_Visit]) -> dict[Train, str]:
    """One unit for all of a train's days, where a greedy colouring finds one. A contract keeps its own."""
    meets: dict[Train, set[Train]] = {train: set() for train in trains}
    present: list[_Visit] = []
    for visit in visits:
        present = [other for other in present if other.end > visit.start]
        for other in present:
            meets[visit.train].add(other.train)
            meets[other.train].add(visit.train)
        present.append(visit)
    kept = ((train, train.request.settled) for train in trains if not train.terms.lost_path)
    chosen = {train: offer.track for train, offer in kept if offer and offer.track in resource.units}
    while left := [train for train in trains if train not in chosen]:
        taken = {train: {chosen[other] for other in meets[train] if other in chosen} for train in left}
        train = max(left, key=lambda train: len(taken[train]))
        chosen[train] = min(resource.units, key=taken[train].__contains__)
    return chosen


def _assigned(resource: Resource, trains: list[Train], visits: list[_Visit]) -> dict[Train, dict[str, list[date]]]:
    """In order of arrival a free unit is always there, since no minute has more trains than units."""
    favourites, free_from = _favourites(resource, trains, visits), dict.fromkeys(resource.units, 0)
    found: dict[Train, dict[str, list[date]]] = {}
    for start, end, _, day, train in visits:
        ranked = sorted(resource.units, key=lambda unit: (free_from[unit] > start, unit != favourites[train]))
        units = [unit for unit in resource.units if unit in ranked[: units_taken(resource, train.request)]]
        free_from.update(dict.fromkeys(units, end))
        found.setdefault(train, {}).setdefault("+".join(units), []).append(day)
    return found
