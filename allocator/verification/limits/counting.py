"""Limits on the number of trains in an hour or on a date share this way of counting."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import Generic, TypeVar

from allocator.domain.clock import DAY, HOUR, MINUTE
from allocator.domain.days import shift_bits
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.train_filter import TrainFilter
from allocator.domain.vocabulary import Capacity
from allocator.verification.bits import tally, union
from allocator.verification.dates import Period
from allocator.verification.limits.probe import PathTest, Probe
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import listing

Column = TypeVar("Column", bound=Hashable)
"""A rule keeps one count for each of its columns, such as a traffic type or a direction."""


@dataclass
class _Cell:
    """A cell counts one column in one hour of the day, over all dates."""

    limit: int
    uses: list[tuple[CheckedPath, int]] = field(default_factory=list)  # each path with its dates
    _tallies: dict[PathTest, list[int]] = field(default_factory=dict)

    def bar(self, probe: Probe, shifts: int, wanted: list[int]) -> None:
        """Bar these shifts if there is no room for the uses `wanted`, each of which is a set of dates."""
        wanted_dates = union(wanted)
        levels = tally(wanted, start=self._tally_of(probe.present))
        excess = [dates & wanted_dates for dates in levels[self.limit :]]
        if not excess or not excess[0]:
            return
        overfull_dates = excess[0]

        def fits_without(other: CheckedPath) -> bool:
            freed = tally(dates for path, dates in self.uses if path is other)
            return not any(over & ~free for over, free in zip_longest(excess, freed, fillvalue=0))

        in_the_way = []
        if probe.removable:
            in_the_way = [path for path, dates in self.uses if dates & overfull_dates and probe.present(path)]
        probe.bar(shifts, in_the_way, fits_without)

    def _tally_of(self, present: PathTest) -> list[int]:
        if present not in self._tallies:
            self._tallies[present] = tally(dates for path, dates in self.uses if present(path))
        return self._tallies[present]


class CountCheck(ABC, Generic[Column]):
    """A count check allows only so many passages in each column, per clock hour or per date.

    A subclass says which passages count, what the limit is, and how its fault begins.
    """

    points: frozenset[str] | None = None
    trains = TrainFilter()  # the trains that count
    window_s = HOUR  # or DAY, which makes the whole date hour 0
    on_requested_times = False  # whether trains count as if they were not shifted

    def __init__(self, book: Rulebook, period: Period) -> None:
        self._period = period
        self._valid_dates = period.validity(book)
        self._cells: dict[tuple[Column, int], _Cell] = {}  # by column and hour

    @abstractmethod
    def passages(self, train: Request, capacity: Capacity | None) -> list[tuple[Column, int]]:
        """Return the column and the unshifted time of each passage of the train that counts."""

    @abstractmethod
    def limit(self, column: Column, hour: int) -> int:
        """Return the most passages that a column may have in this hour."""

    @abstractmethod
    def headline(self, column: Column) -> str:
        """Return the words with which a fault in this column begins."""

    def add(self, path: CheckedPath) -> None:
        """Count the passages of a path."""
        shift = 0 if self.on_requested_times else path.shift
        if not self.trains.include(path.train, shift):
            return
        passages = self.passages(path.train, path.offer.capacity)
        days = self._period.bits(path.train.days)
        for (column, hour), uses in self._uses_by_cell(passages, days, shift).items():
            cell = self._cell(column, hour)
            for dates in uses:
                cell.uses.append((path, dates))

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each column and hour whose count exceeds the limit on some date."""
        for (column, hour), cell in self._cells.items():
            levels = tally(dates for _, dates in cell.uses)
            highest_count = len(levels)
            if highest_count <= cell.limit:
                continue
            overfull_dates = levels[cell.limit]
            ids = listing(path.id for path, dates in cell.uses if dates & overfull_dates)
            when = f" in hour {hour:02}:00–{hour:02}:59" if self.window_s == HOUR else ""
            yield (
                f"{self.headline(column)}: the limit is {cell.limit}, but the count reaches {highest_count}{when} "
                f"on {self._period.text(overfull_dates)}, with {ids}."
            )

    def bar(self, probe: Probe) -> None:
        """Bar the shifts that would put a passage of the probe's train into a full hour."""
        counted_shifts = self._counted_shifts(probe)
        if not counted_shifts:
            return
        passages = self.passages(probe.path.train, probe.capacity)
        if not passages:
            return
        days = self._period.bits(probe.path.train.days)
        # From one breakpoint to the next all passages stay in their hours, so one shift stands for all.
        for first, beyond in pairwise(self._breakpoints(passages, *probe.bounds(counted_shifts))):
            shifts = probe.between(first, beyond - 1) & counted_shifts
            sample_shift = 0 if self.on_requested_times else first
            for (column, hour), wanted in self._uses_by_cell(passages, days, sample_shift).items():
                if shifts & probe.open:
                    self._cell(column, hour).bar(probe, shifts, wanted)

    def _counted_shifts(self, probe: Probe) -> int:
        if not self.on_requested_times:
            return probe.shifts_matching(self.trains)
        if self.trains.include(probe.path.train):
            return probe.open
        return 0

    def _breakpoints(self, passages: list[tuple[Column, int]], first: int, last: int) -> list[int]:
        """Return `first`, the shifts at which a passage enters another hour, and the shift after `last`."""
        window_min = self.window_s // MINUTE
        breakpoints = {first, last + 1}
        for _, time in passages:
            minute = time // MINUTE + first
            minutes_to_next_window = -minute % window_min
            breakpoints.update(range(first + minutes_to_next_window, last + 1, window_min))
        return sorted(breakpoints)

    def _uses_by_cell(
        self, passages: list[tuple[Column, int]], days: int, shift: int
    ) -> dict[tuple[Column, int], list[int]]:
        """Return the dates of each shifted passage, by column and hour."""
        uses = defaultdict(list)
        for column, time in passages:
            day, second = divmod(time + shift * MINUTE, DAY)
            if dates := shift_bits(days, day) & self._valid_dates:
                uses[column, second // self.window_s].append(dates)
        return uses

    def _cell(self, column: Column, hour: int) -> _Cell:
        cell = self._cells.get((column, hour))
        if cell is None:
            cell = _Cell(self.limit(column, hour))
            self._cells[column, hour] = cell
        return cell
