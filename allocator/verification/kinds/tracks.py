"""The tracks that offers name must exist, suffice, and not be given twice."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.verification.kinds.resources import ListedResource, ResourceCheck, resources_of
from allocator.verification.limits.check import CheckContext, LimitCheck
from allocator.verification.limits.holding import held_minutes
from allocator.verification.limits.probe import Probe
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import listing


def checks(context: CheckContext) -> Iterator[LimitCheck]:
    """Yield the one check that reads the column `track` of all offers."""
    yield NamedTracksCheck(context)


class _Assignment(NamedTuple):
    """An offer gives these units to its train on these running days, counted before the shift."""

    units: set[str]
    days: Days


class NamedTracksCheck:
    """This check treats each unit of a resource as a resource of its own, held by the offers that name it."""

    points = None

    def __init__(self, context: CheckContext) -> None:
        self._context = context
        self._resources = resources_of(context.scenario)
        self._paths: list[CheckedPath] = []

    def add(self, path: CheckedPath) -> None:
        """Keep a path if its offer names a track."""
        if path.offer.track:
            self._paths.append(path)

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each track that is unreadable, unknown, too small or given twice."""
        known = {unit for listed in self._resources for unit in listed.resource.units}
        assignments: dict[CheckedPath, list[_Assignment]] = {}
        for path in self._paths:
            try:
                assignments[path] = _read_assignments(path)
            except ValueError:
                examples = "'1', '1+2' or '1 on 2026-07-10; 2 on …'"
                yield f"{path.id}: its track {path.offer.track!r} should read like {examples}."
                continue
            named = {unit for assignment in assignments[path] for unit in assignment.units}
            if unknown := named - known:
                yield f"{path.id}: no rule knows its track {listing(map(repr, unknown))}."
        for listed in self._resources:
            # With one unit, the count of holders has said it all.
            if len(listed.resource.units) > 1:
                yield from self._booking_faults(listed, assignments)

    def bar(self, probe: Probe) -> None:
        """Bar nothing, since tracks would be named anew if one more train came in."""

    def _booking_faults(
        self, listed: ListedResource, assignments: dict[CheckedPath, list[_Assignment]]
    ) -> Iterator[str]:
        resource = listed.resource
        holders = [
            path
            for path in assignments
            if resource.trains.include(path.train, path.shift) and held_minutes(resource, path.train)
        ]
        for path in holders:
            takes_all = resource.takes_all and resource.takes_all.include(path.train, path.shift)
            if takes_all and not all(assignment.units.issuperset(resource.units) for assignment in assignments[path]):
                yield f"{path.id} takes all of {resource.name}, but its offer names only {path.offer.track}."
        for unit in resource.units:
            track = resource.model_copy(update={"units": (unit,), "name": f"track {unit}"})
            check = ResourceCheck([listed._replace(resource=track)], self._context)
            for path in holders:
                stays = len(held_minutes(resource, path.train))
                check.add(path, only_on=_days_on(unit, assignments[path], stays))
            yield from check.faults()


def _read_assignments(path: CheckedPath) -> list[_Assignment]:
    """Read a text such as `202 on 2026-07-10; 202+203 on 2026-07-17`, whose dates are those after the shift."""
    days_moved = (path.train.route.departure + path.shift * MINUTE) // DAY
    assignments = []
    for part in path.offer.track.split(";"):
        units, _, dates = part.partition(" on ")
        days = path.train.days
        if dates:
            days &= Days.of(map(date.fromisoformat, dates.split())).moved(-days_moved)
        assignments.append(_Assignment({unit.strip() for unit in units.split("+")}, days))
    return assignments


def _days_on(unit: str, assignments: list[_Assignment], stays: int) -> Days:
    """Return the running days on which a train is surely on this unit for all its stays."""
    there = Days()
    elsewhere = Days()
    for units, days in assignments:
        if unit in units:
            there |= days
        else:
            elsewhere |= days
    if stays > 1:
        # It may change its track between two stays. The count of holders alone checks such a date.
        return there - elsewhere
    return there
