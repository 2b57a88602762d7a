"""Limits on what trains hold for a while: loading tracks, a branch line."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import combinations, pairwise
from typing import NamedTuple

from allocator.domain.clock import MINUTE, clock_text
from allocator.domain.days import Days, shift_bits
from allocator.domain.limits import Resource
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.verification.dates import Period, Span, tally, union
from allocator.verification.holdings import MINUTES_A_DAY, held_minutes, within_days
from allocator.verification.paths import Path
from allocator.verification.probe import Probe
from allocator.verification.wording import cited, listing


class Shared(NamedTuple):
    name: str
    resource: Resource
    book: Rulebook


class Hold(NamedTuple):
    path: Path
    dates: int
    units: tuple[int, ...]  # how many it takes of each resource


class _Slice(NamedTuple):
    """Minutes of the day during which nothing changes."""

    start: int
    end: int
    in_force: list[int]  # the dates on which each resource is limited
    holds: list[Hold]


class Occupancy:
    """One resource, or all those that are waived together."""

    def __init__(self, shared: Sequence[Shared], period: Period, scenario: Scenario) -> None:
        self._shared, self._period, self._scenario = shared, period, scenario
        self._resources = [entry.resource for entry in shared]
        places = [{r.at} | {a for a, _ in (r.section.edges if r.section else ())} for r in self._resources]
        self.points = frozenset(point for place in places for point in place if point)
        self._pieces: list[tuple[int, int, Hold]] = []

    def add(self, path: Path, only_on: Days | None = None) -> None:
        units = tuple(self._units(resource, path.train, path.shift) for resource in self._resources)
        days = self._period.bits(path.train.days if only_on is None else only_on)
        for start, end, dates in within_days(self._spans(path.train, units), days, path.shift):
            self._pieces.append((start, end, Hold(path, dates, units)))

    def faults(self) -> Iterator[str]:
        found: dict[tuple[int, str], tuple[int, int, int]] = {}
        for piece in self._slices:
            for index, dates in enumerate(self._overfull(piece.holds, piece.in_force)):
                if dates:
                    ids = listing(hold.path.id for hold in piece.holds if hold.dates & dates and hold.units[index])
                    start, _, earlier = found.get((index, ids), (piece.start, 0, 0))
                    found[index, ids] = (start, piece.end, earlier | dates)
        for (index, ids), (start, end, dates) in found.items():
            name, resource, _ = self._shared[index]
            yield (
                f"{ids} double-book {resource.name} between {clock_text(start * MINUTE)} and "
                f"{clock_text(end * MINUTE)} on {self._period.text(dates)} ({cited(name, resource)})."
            )

    def bar(self, probe: Probe) -> None:
        train = probe.path.train
        # What a train takes can depend on its shift, where a rule names hours.
        kinds: dict[tuple[int, ...], int] = {(): probe.open}
        for resource in self._resources:
            some = probe.meant_by(resource.trains) if held_minutes(resource, train) else 0
            whole = some & probe.meant_by(resource.takes_all) if resource.takes_all else 0
            takes = ((0, ~some), (1, some & ~whole), (len(resource.units), whole))
            before, kinds = kinds, defaultdict(int)
            for units, shifts in before.items():
                for count, taking in takes:
                    kinds[*units, count] |= shifts & taking
        for units, shifts in kinds.items():
            if shifts and any(units):
                pieces = list(within_days(self._spans(train, units), self._period.bits(train.days)))
                for start, end in pairwise(sorted({minute for piece in pieces for minute in piece[:2]})):
                    wanted = [Hold(probe.path, dates, units) for a, b, dates in pieces if a <= start < b]
                    if wanted:
                        self._bar_span(probe, shifts, start, end, wanted)

    def _bar_span(self, probe: Probe, shifts: int, start: int, end: int, wanted: list[Hold]) -> None:
        first, last = probe.bounds(shifts)
        for day in range((start + first) // MINUTES_A_DAY, (end + last) // MINUTES_A_DAY + 1):
            own = [hold._replace(dates=shift_bits(hold.dates, day)) for hold in wanted]
            dates, midnight = union(hold.dates for hold in own), day * MINUTES_A_DAY
            for piece in self._slices:
                meeting = probe.between(midnight + piece.start - end + 1, midnight + piece.end - start - 1) & shifts
                if meeting & probe.open:
                    others = [hold for hold in piece.holds if hold.dates & dates and probe.present(hold.path)]
                    fits = partial(self._fits, own, others, [limited & dates for limited in piece.in_force])
                    if not fits(None):
                        probe.bar(meeting, [hold.path for hold in others], fits)

    def _fits(self, own: list[Hold], others: list[Hold], in_force: list[int], without: Path | None) -> bool:
        return not any(self._overfull([*own, *(hold for hold in others if hold.path is not without)], in_force))

    def _overfull(self, holds: list[Hold], in_force: list[int]) -> list[int]:
        """The dates on which each resource has too many holders."""
        overfull = []
        for index, resource in enumerate(self._resources):
            counted = tally(hold.dates for hold in holds for _ in range(hold.units[index]))
            overfull.append(union(counted[len(resource.units) :]) & in_force[index])
        if any(overfull) and self._resources[0].waived_without_common_point:
            sharing = union(
                one.dates & other.dates
                for one, other in combinations(holds, 2)
                if not one.path.train.run.way.point_set.isdisjoint(other.path.train.run.way.point_set)
            )
            return [dates & sharing for dates in overfull]
        return overfull

    def _units(self, resource: Resource, train: Request, shift: int) -> int:
        if not (resource.trains.include(train, shift) and held_minutes(resource, train)):
            return 0
        return len(resource.units) if resource.takes_all and resource.takes_all.include(train, shift) else 1

    def _spans(self, train: Request, units: tuple[int, ...]) -> list[Span]:
        """Resources that are waived together are all held for the same time."""
        return next((held_minutes(r, train) for r, count in zip(self._resources, units, strict=True) if count), [])

    def _in_force(self, shared: Shared) -> dict[Span, int]:
        if not shared.resource.while_closed:
            return {(0, MINUTES_A_DAY): self._period.validity(shared.book)}
        hours = self._scenario.opening_hours.get(shared.resource.while_closed)
        closed = self._period.closed_times(hours, shared.book) if hours else []
        found: dict[Span, int] = defaultdict(int)
        for start, end, dates in within_days(((a // MINUTE, b // MINUTE) for a, b in closed), days=1):
            found[start, end] |= dates
        return found

    @cached_property
    def _slices(self) -> list[_Slice]:
        in_force = [self._in_force(shared) for shared in self._shared]
        spans = [(0, MINUTES_A_DAY), *(span for times in in_force for span in times), *(p[:2] for p in self._pieces)]
        cuts = sorted({minute for span in spans for minute in span})
        slices = [
            _Slice(start, end, [union(d for (a, b), d in times.items() if a <= start < b) for times in in_force], [])
            for start, end in pairwise(cuts)
        ]
        for start, end, hold in self._pieces:
            for piece in slices[bisect_right(cuts, start) - 1 : bisect_left(cuts, end)]:
                piece.holds.append(hold)
        return slices
