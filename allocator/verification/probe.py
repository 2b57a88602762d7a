"""The question behind every guarantee: at which shifts would this train fit?"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from allocator.domain.train_filter import TrainFilter
from allocator.domain.vocabulary import Capacity
from allocator.verification.dates import union
from allocator.verification.paths import Path

Choice = Callable[[Path], bool]


def every_path(_: Path) -> bool:
    return True


class Fit(NamedTuple):
    shift: int
    instead_of: Path | None


@dataclass
class Probe:
    """Shifts from `earliest` to `latest` are the bits of an integer. Each limit bars those that would break it."""

    path: Path
    capacity: Capacity
    earliest: int
    latest: int
    present: Choice = every_path  # the paths that are there at all
    removable: Choice | None = None  # any one of these may make room
    open: int = field(init=False)
    in_the_way: set[Path] = field(default_factory=set)  # filled only if some path is removable
    _unless_removed: list[tuple[int, list[Path]]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.open = self.between(self.earliest, self.latest)

    def between(self, first: int, last: int) -> int:
        first, last = max(first, self.earliest), min(last, self.latest)
        return ((1 << last - first + 1) - 1) << first - self.earliest if first <= last else 0

    def bounds(self, shifts: int) -> tuple[int, int]:
        return self.earliest + (shifts & -shifts).bit_length() - 1, self.earliest + shifts.bit_length() - 1

    def meant_by(self, trains: TrainFilter) -> int:
        """The open shifts at which a rule means this train."""
        if not trains.may_include(self.path.train):
            return 0
        if trains.between is None:
            return self.open
        meant = (shift for shift in self._each(self.open) if trains.in_hours(self.path.train, shift))
        return union(1 << shift - self.earliest for shift in meant)

    def bar(self, shifts: int, by: Sequence[Path] = (), fits_without: Choice = every_path) -> None:
        """`fits_without` says whether removing one of the paths `by` would lift this bar."""
        enough = []
        if self.removable:
            self.in_the_way.update(by)
            enough = [path for path in by if self.removable(path) and fits_without(path)]
        if enough:
            self._unless_removed.append((shifts, enough))
        else:
            self.open &= ~shifts

    def fit(self) -> Fit | None:
        """The least shift that is left, if possible without removing a path."""
        bars = [(shifts, paths) for shifts, paths in self._unless_removed if shifts & self.open]
        for removed in (None, *dict.fromkeys(path for _, paths in bars for path in paths)):
            left = self.open
            for shifts, paths in bars:
                if removed not in paths and not (left := left & ~shifts):
                    break
            if left:
                return Fit(min(self._each(left), key=abs), removed)
        return None

    def _each(self, shifts: int) -> Iterator[int]:
        return (self.earliest + at for at, digit in enumerate(bin(shifts)[:1:-1]) if digit == "1")


class Limit(Protocol):
    @property
    def points(self) -> frozenset[str] | None:
        """It concerns only trains that pass one of these. None means any train."""

    def add(self, path: Path) -> None:
        """Enter a path. All are entered before the first question."""

    def faults(self) -> Iterator[str]: ...

    def bar(self, probe: Probe) -> None: ...
