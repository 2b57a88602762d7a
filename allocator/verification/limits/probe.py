"""A probe asks the question behind every guarantee: at which shifts would this train fit?"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from allocator.domain.train_filter import TrainFilter
from allocator.domain.vocabulary import Capacity
from allocator.verification.bits import bit_range, highest_position, lowest_position, positions, union
from allocator.verification.paths import CheckedPath

PathTest = Callable[[CheckedPath], bool]


def every_path(_: CheckedPath) -> bool:
    """Accept any path."""
    return True


class FreeShift(NamedTuple):
    """This is a shift at which a train breaks no limit, perhaps only in place of another path."""

    shift: int
    instead_of: CheckedPath | None


class _LiftableBar(NamedTuple):
    """These shifts are barred, unless one of these paths is removed."""

    shifts: int
    lifted_without: list[CheckedPath]


@dataclass
class Probe:
    """A probe starts with all shifts from `earliest` to `latest` open, and each limit bars those that would break it.

    A set of shifts is an integer whose bit 0 stands for `earliest`.
    """

    path: CheckedPath
    capacity: Capacity
    earliest: int
    latest: int
    present: PathTest = every_path  # the paths that are there at all
    removable: PathTest | None = None  # any one of these may make room
    open: int = field(init=False)  # the shifts that are not barred for good
    in_the_way: set[CheckedPath] = field(default_factory=set)  # filled only if `removable` is given
    _liftable_bars: list[_LiftableBar] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.open = self.between(self.earliest, self.latest)

    @staticmethod
    def within_tolerance(
        path: CheckedPath, capacity: Capacity, present: PathTest = every_path, removable: PathTest | None = None
    ) -> "Probe":
        """Return a probe for all shifts that the path's terms permit."""
        return Probe(path, capacity, path.terms.earliest, path.terms.latest, present, removable)

    def between(self, first: int, last: int) -> int:
        """Return the set of the probe's shifts from `first` to `last` minutes, both included."""
        earliest = self.earliest
        return bit_range(max(first, earliest) - earliest, min(last, self.latest) - earliest)

    def bounds(self, shifts: int) -> tuple[int, int]:
        """Return the first and the last of a set of shifts, in minutes."""
        return self.earliest + lowest_position(shifts), self.earliest + highest_position(shifts)

    def shifts_matching(self, trains: TrainFilter) -> int:
        """Return the open shifts at which a rule's filter includes the train."""
        train = self.path.train
        if not trains.may_include(train):
            return 0
        if trains.between is None:
            return self.open
        matching = (shift for shift in self._minutes_of(self.open) if trains.in_hours(train, shift))
        return union(1 << (shift - self.earliest) for shift in matching)

    def bar(self, shifts: int, by: Sequence[CheckedPath] = (), fits_without: PathTest = every_path) -> None:
        """Bar shifts because of the paths `by`. `fits_without` tells whether removing one of them lifts the bar."""
        if self.removable:
            self.in_the_way.update(by)
            lifted_without = [path for path in by if self.removable(path) and fits_without(path)]
            if lifted_without:
                self._liftable_bars.append(_LiftableBar(shifts, lifted_without))
                return
        self.open &= ~shifts

    def fit(self) -> FreeShift | None:
        """Return the least shift that is left, if possible without removing a path."""
        bars = [bar for bar in self._liftable_bars if bar.shifts & self.open]
        candidates = dict.fromkeys(path for bar in bars for path in bar.lifted_without)
        for removed in (None, *candidates):
            if left := self._left_without(removed, bars):
                return FreeShift(min(self._minutes_of(left), key=abs), removed)
        return None

    def _left_without(self, removed: CheckedPath | None, bars: list[_LiftableBar]) -> int:
        left = self.open
        for shifts, lifted_without in bars:
            if removed not in lifted_without:
                left &= ~shifts
                if not left:
                    break
        return left

    def _minutes_of(self, shifts: int) -> Iterator[int]:
        return (self.earliest + position for position in positions(shifts))
