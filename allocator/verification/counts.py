"""Limits on the number of trains in an hour or on a date: caps, quotas and extra paths."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import Generic, TypeVar

from allocator.domain.clock import DAY, HOUR, MINUTE
from allocator.domain.days import shift_bits
from allocator.domain.limits import Cap, ExtraPaths, Quota
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.train_filter import TrainFilter
from allocator.domain.vocabulary import Capacity, TrafficType
from allocator.verification.dates import Period, tally, union
from allocator.verification.passages import at_cap, at_quota
from allocator.verification.paths import Path
from allocator.verification.probe import Choice, Probe
from allocator.verification.wording import cited, listing

Column = TypeVar("Column", bound=Hashable)


@dataclass
class _Cell:
    """One column in one hour, over all dates."""

    limit: int
    uses: list[tuple[Path, int]] = field(default_factory=list)
    tallies: dict[Choice, list[int]] = field(default_factory=dict)

    def counted(self, present: Choice) -> list[int]:
        if present not in self.tallies:
            self.tallies[present] = tally(dates for path, dates in self.uses if present(path))
        return self.tallies[present]

    def bar(self, probe: Probe, shifts: int, wanted: list[int]) -> None:
        own = union(wanted)
        excess = [dates & own for dates in tally(wanted, self.counted(probe.present))[self.limit :]]
        if not excess or not excess[0]:
            return

        def fits_without(other: Path) -> bool:
            freed = tally(dates for path, dates in self.uses if path is other)
            return not any(over & ~free for over, free in zip_longest(excess, freed, fillvalue=0))

        holders = [p for p, dates in self.uses if dates & excess[0] and probe.present(p)] if probe.removable else []
        probe.bar(shifts, holders, fits_without)


class _Count(ABC, Generic[Column]):
    points: frozenset[str] | None = None
    trains = TrainFilter()
    seconds = HOUR  # the length of what is counted over
    on_requested_times = False

    def __init__(self, book: Rulebook, period: Period) -> None:
        self._period, self._valid = period, period.validity(book)
        self._cells: dict[tuple[Column, int], _Cell] = {}

    @abstractmethod
    def passages(self, train: Request, capacity: Capacity | None) -> list[tuple[Column, int]]: ...

    @abstractmethod
    def limit(self, column: Column, hour: int) -> int: ...

    @abstractmethod
    def subject(self, column: Column) -> str: ...

    def add(self, path: Path) -> None:
        shift = 0 if self.on_requested_times else path.shift
        if self.trains.include(path.train, shift):
            passages = self.passages(path.train, path.offer.capacity)
            for key, wanted in self._uses(passages, self._period.bits(path.train.days), shift).items():
                self._cell(key).uses += [(path, dates) for dates in wanted]

    def faults(self) -> Iterator[str]:
        for (column, hour), cell in self._cells.items():
            counted = tally(dates for _, dates in cell.uses)
            if len(counted) > cell.limit:
                over = counted[cell.limit]
                when = f" in hour {hour:02}:00–{hour:02}:59" if self.seconds == HOUR else ""
                yield (
                    f"{self.subject(column)}: the limit is {cell.limit}, but the count reaches {len(counted)}{when} "
                    f"on {self._period.text(over)}, with {listing(p.id for p, dates in cell.uses if dates & over)}."
                )

    def bar(self, probe: Probe) -> None:
        train = probe.path.train
        if self.on_requested_times:
            meant = probe.open if self.trains.include(train) else 0
        else:
            meant = probe.meant_by(self.trains)
        passages = self.passages(train, probe.capacity) if meant else []
        days = self._period.bits(train.days)
        for first, beyond in pairwise(self._changes(passages, *probe.bounds(meant)) if passages else ()):
            shifts = probe.between(first, beyond - 1) & meant
            for key, wanted in self._uses(passages, days, 0 if self.on_requested_times else first).items():
                if shifts & probe.open:
                    self._cell(key).bar(probe, shifts, wanted)

    def _changes(self, passages: list[tuple[Column, int]], first: int, last: int) -> list[int]:
        """The shifts at which a passage enters another hour, between the two ends of a range."""
        step = self.seconds // MINUTE
        changes = {first, last + 1}
        for _, time in passages:
            changes.update(range(first + -(time // MINUTE + first) % step, last + 1, step))
        return sorted(changes)

    def _uses(self, passages: list[tuple[Column, int]], days: int, shift: int) -> dict[tuple[Column, int], list[int]]:
        uses = defaultdict(list)
        for column, time in passages:
            day, second = divmod(time + shift * MINUTE, DAY)
            if dates := shift_bits(days, day) & self._valid:
                uses[column, second // self.seconds].append(dates)
        return uses

    def _cell(self, key: tuple[Column, int]) -> _Cell:
        if key not in self._cells:
            self._cells[key] = _Cell(self.limit(*key))
        return self._cells[key]


_REGULAR = tuple(traffic.value for traffic in TrafficType)
_WITH_ADHOC = (*_REGULAR, "GelV")


class HourlyCap(_Count[tuple[str, ...]]):
    """A column is the columns of the cap table whose sum is the limit."""

    def __init__(self, name: str, cap: Cap, book: Rulebook, period: Period, network: Network) -> None:
        super().__init__(book, period)
        self._cap = cap
        self.points = frozenset([cap.counted_at] if cap.counted_at else [cap.points[0], cap.points[-1]])
        start, end = network.name_of(cap.points[0]), network.name_of(cap.points[-1])
        at = f"counted at {network.name_of(cap.counted_at)}" if cap.counted_at else "both directions"
        self._place = f"{start} – {end} ({name}, {at})"

    def passages(self, train: Request, capacity: Capacity | None) -> list[tuple[tuple[str, ...], int]]:
        if capacity is Capacity.EXTRA:
            return []
        columns = [(train.type.value,), _REGULAR, _WITH_ADHOC]
        skipped = 0 if capacity is Capacity.OWN else 1 if capacity is Capacity.BORROWED else 2
        return [(column, time) for _, time in at_cap(self._cap, train.run) for column in columns[skipped:]]

    def limit(self, column: tuple[str, ...], hour: int) -> int:
        return sum(getattr(self._cap, name)[hour] for name in column)

    def subject(self, column: tuple[str, ...]) -> str:
        return f"The {' + '.join(column)} cap of {self._place} is exceeded"


class TrainQuota(_Count[tuple[str, str]]):
    """A column is a direction."""

    def __init__(
        self, name: str, quota: Quota, book: Rulebook, period: Period, network: Network, on_requested_times: bool
    ) -> None:
        super().__init__(book, period)
        self._name, self._quota, self._network = name, quota, network
        self.points, self.trains = frozenset([quota.at]), quota.trains
        self.seconds, self.on_requested_times = HOUR if quota.per == "hour" else DAY, on_requested_times

    def passages(self, train: Request, capacity: Capacity | None) -> list[tuple[tuple[str, str], int]]:
        return list(at_quota(self._quota, train.run))

    def limit(self, column: tuple[str, str], hour: int) -> int:
        return self._quota.limit

    def subject(self, column: tuple[str, str]) -> str:
        return (
            f"The quota of {self._quota.name} ({cited(self._name, self._quota)}) is exceeded {column[0]} "
            f"{self._network.name_of(column[1])} on {'requested' if self.on_requested_times else 'offered'} times"
        )


class ExtraCount(_Count[None]):
    seconds = DAY

    def __init__(self, name: str, rule: ExtraPaths, book: Rulebook, period: Period) -> None:
        super().__init__(book, period)
        self._name, self._rule, self._book = name, rule, book

    def add(self, path: Path) -> None:
        if path.offer.capacity is Capacity.EXTRA:
            super().add(path)

    def passages(self, train: Request, capacity: Capacity | None) -> list[tuple[None, int]]:
        counts = capacity is Capacity.EXTRA and self._book.covers(train) and self._rule.trains.include(train)
        return [(None, train.route.departure)] if counts else []

    def limit(self, column: None, hour: int) -> int:
        return self._rule.per_day

    def subject(self, column: None) -> str:
        return f"There are too many extra paths for {self._rule.name} ({cited(self._name, self._rule)})"
