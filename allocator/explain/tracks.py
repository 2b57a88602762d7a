"""This module picks the track of each path. The ledger only knows that there are enough."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.limits import Resource
from allocator.procedure.outcome import Outcome
from allocator.rules.claims import Train
from allocator.rules.kinds.resources import holds, units_taken
from allocator.rules.ledger import Grant


class _Visit(NamedTuple):
    """A train holds a track once. Visits sort by their times, and then in the order of their trains."""

    start: int
    end: int
    order: int
    day: date  # of the offered departure
    train: Train


def tracks_of(outcome: Outcome) -> dict[str, str]:
    """Gives the text of the column `track` for each request whose path needs one."""
    limits = outcome.lineup.limits
    tracks: dict[str, list[str]] = {}
    for rule in limits.turning_tracks:
        for train in outcome.paths:
            if train.spans and rule.holds(train.request):
                tracks.setdefault(train.request.id, []).append(rule.resource.units[0])
    stations = [rule.resource for rule in limits.resources if rule.resource.at]
    for station in stations:
        for train, days_by_track in _assigned(station, outcome.paths).items():
            tracks.setdefault(train.request.id, []).append(_tracks_text(days_by_track))
    return {name: ", ".join(dict.fromkeys(texts)) for name, texts in tracks.items()}


def _tracks_text(days_by_track: dict[str, list[date]]) -> str:
    if len(days_by_track) == 1:
        return next(iter(days_by_track))
    return "; ".join(f"{track} on {' '.join(map(str, days))}" for track, days in sorted(days_by_track.items()))


def _assigned(station: Resource, paths: Mapping[Train, Grant]) -> dict[Train, dict[str, list[date]]]:
    """Gives tracks in order of arrival. One is always free, since no minute has more trains than tracks."""
    trains = [train for train in paths if holds(station, train.request, paths[train].shift)]
    trains.sort(key=lambda train: (train.request.content(), train.request.id))
    visits: list[_Visit] = []
    for order, train in enumerate(trains):
        visits += _visits(station, train, paths[train].shift, order)
    visits.sort()

    favourites = _favourites(station, trains, visits)
    free_from = dict.fromkeys(station.units, 0)
    assigned: dict[Train, dict[str, list[date]]] = {}
    for visit in visits:
        favourite = favourites[visit.train]
        best_first = sorted(station.units, key=lambda track: (free_from[track] > visit.start, track != favourite))
        chosen = best_first[: units_taken(station, visit.train.request, paths[visit.train].shift)]
        free_from.update(dict.fromkeys(chosen, visit.end))
        name = "+".join(track for track in station.units if track in chosen)
        days_by_track = assigned.setdefault(visit.train, {})
        days_by_track.setdefault(name, []).append(visit.day)
    return assigned


def _visits(station: Resource, train: Train, shift: int, order: int) -> Iterator[_Visit]:
    request = train.request
    _, days_later = request.route.shifted(shift)
    times = list(holds(station, request, shift))
    for day, offered_day in zip(request.days, request.days.moved(days_later), strict=True):
        offset = day.toordinal() * DAY + shift * MINUTE
        for start, end in times:
            yield _Visit(offset + start, offset + end, order, offered_day, train)


def _favourites(station: Resource, trains: list[Train], visits: list[_Visit]) -> dict[Train, str]:
    """Picks one track for all of a train's days by greedy colouring (DSatur). A contract keeps its own."""
    meets = _meetings(trains, visits)
    chosen = {}
    for train in trains:
        contract = train.request.earlier_offer
        if contract and contract.track in station.units and not train.terms.lost_path:
            chosen[train] = contract.track

    taken_around: dict[Train, set[str]] = {}  # for each train without a track, those of the trains that it meets
    for train in trains:
        if train not in chosen:
            taken_around[train] = {chosen[other] for other in meets[train] if other in chosen}
    while taken_around:
        train = max(taken_around, key=lambda train: len(taken_around[train]))
        taken = taken_around.pop(train)
        free = [track for track in station.units if track not in taken]
        chosen[train] = (free or station.units)[0]
        for other in meets[train]:
            if other in taken_around:
                taken_around[other].add(chosen[train])
    return chosen


def _meetings(trains: list[Train], visits: list[_Visit]) -> dict[Train, set[Train]]:
    """Finds for each train those that are at the station with it at some time."""
    meets: dict[Train, set[Train]] = {train: set() for train in trains}
    present: list[_Visit] = []
    for visit in visits:
        present = [other for other in present if other.end > visit.start]
        for other in present:
            meets[visit.train].add(other.train)
            meets[other.train].add(visit.train)
        present.append(visit)
    return meets
