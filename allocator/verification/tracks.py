"""The tracks that offers name: they exist, suffice, and are not given twice."""

from collections.abc import Iterator, Sequence
from datetime import date

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.scenario import Scenario
from allocator.verification.dates import Period
from allocator.verification.holdings import held_minutes
from allocator.verification.paths import Path
from allocator.verification.resources import Occupancy, Shared
from allocator.verification.wording import listing

_Naming = list[tuple[set[str], Days]]


def _named(path: Path) -> _Naming:
    """The tracks of `202 on 2026-07-10; 202+203 on 2026-07-17`, each with its running days before the shift."""
    moved = (path.train.route.departure + path.shift * MINUTE) // DAY
    named = []
    for part in path.offer.track.split(";"):
        units, _, dates = part.partition(" on ")
        days = Days.of(map(date.fromisoformat, dates.split())).moved(-moved) if dates else path.train.days
        named.append(({unit.strip() for unit in units.split("+")}, days & path.train.days))
    return named


def track_faults(paths: Sequence[Path], shared: Sequence[Shared], period: Period, scenario: Scenario) -> Iterator[str]:
    known = {unit for entry in shared for unit in entry.resource.units}
    namings: dict[Path, _Naming] = {}
    for path in paths:
        if not path.offer.track:
            continue
        try:
            namings[path] = _named(path)
        except ValueError:
            yield f"{path.id}: its track {path.offer.track!r} should read like '1', '1+2' or '1 on 2026-07-10; 2 on …'."
            continue
        if unknown := {unit for units, _ in namings[path] for unit in units} - known:
            yield f"{path.id}: no rule knows its track {listing(map(repr, unknown))}."
    # With one unit, the count of holders has said it all.
    for entry in shared:
        if len(entry.resource.units) > 1:
            yield from _booking_faults(entry, namings, period, scenario)


def _days_on(unit: str, naming: _Naming, stays: int) -> Days:
    """A train that stays twice may change its track in between. The count of holders alone checks such a date."""
    there, elsewhere = Days(), Days()
    for units, days in naming:
        if unit in units:
            there |= days
        else:
            elsewhere |= days
    return there - elsewhere if stays > 1 else there


def _booking_faults(shared: Shared, namings: dict[Path, _Naming], period: Period, scenario: Scenario) -> Iterator[str]:
    resource = shared.resource
    holders = [p for p in namings if resource.trains.include(p.train, p.shift) and held_minutes(resource, p.train)]
    for path in holders:
        takes_all = resource.takes_all and resource.takes_all.include(path.train, path.shift)
        if takes_all and not all(units.issuperset(resource.units) for units, _ in namings[path]):
            yield f"{path.id} takes all of {resource.name}, but its offer names only {path.offer.track}."
    for unit in resource.units:
        alone = resource.model_copy(update={"units": (unit,), "name": f"track {unit}"})
        track = Occupancy([shared._replace(resource=alone)], period, scenario)
        for path in holders:
            track.add(path, _days_on(unit, namings[path], len(held_minutes(resource, path.train))))
        yield from track.faults()
