"""A closure bars a section or a point for a time, whatever other trains do."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE, Window, clock_text
from allocator.domain.days import Days, shift_bits
from allocator.domain.limits import Closure
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.verification.bits import union
from allocator.verification.dates import Interval, merged
from allocator.verification.limits.check import CheckContext, LimitCheck
from allocator.verification.limits.passages import indexes_of
from allocator.verification.limits.probe import Probe
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import cited

_ALL_DAY = (Window(0, DAY),)


def checks(book: Rulebook, context: CheckContext) -> Iterator[LimitCheck]:
    """Yield a check for each closure of the rulebook."""
    for name, closure in book.closures.items():
        yield ClosureCheck(name, closure, book, context)


class _Overlap(NamedTuple):
    """These shifts lead a train into a closed time on these of its running days."""

    first_shift: int
    last_shift: int
    days: int


class ClosureCheck:
    """This check finds the trains that are at a closed place while it is closed."""

    def __init__(self, name: str, closure: Closure, book: Rulebook, context: CheckContext) -> None:
        self.points = _points_of(closure)
        self._name = name
        self._closure = closure
        self._period = context.period
        self._paths: list[CheckedPath] = []
        # Closed times repeat, so each time of day is kept once, with the dates on which it begins.
        self._closed_dates: dict[Interval, int] = defaultdict(int)
        for start, end in _closed_times(closure, book, context):
            day, closes = divmod(start, DAY)
            self._closed_dates[closes, closes + end - start] |= 1 << day

    def add(self, path: CheckedPath) -> None:
        """Keep a path if the closure applies to its train."""
        if self._closure.trains.include(path.train, path.shift):
            self._paths.append(path)

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each stay of a path that overlaps a closed time."""
        for path in self._paths:
            for stay in self._stays(path.train):
                overlaps = self._overlaps(path.train, stay, path.shift, path.shift)
                if days := union(overlap.days for overlap in overlaps):
                    yield self._fault_text(path, stay, days)

    def bar(self, probe: Probe) -> None:
        """Bar the shifts that lead the probe's train into a closed time."""
        matching = probe.shifts_matching(self._closure.trains)
        if not matching:
            return
        train = probe.path.train
        earliest, latest = probe.bounds(matching)
        for stay in self._stays(train):
            for overlap in self._overlaps(train, stay, earliest, latest):
                probe.bar(probe.between(overlap.first_shift, overlap.last_shift) & matching)

    def _stays(self, train: Request) -> list[Interval]:
        """Return the unshifted times for which a train is at the closed place."""
        if self._closure.section:
            return train.run.spans_on(self._closure.section.edges)
        return [train.run.times(index) for point in self.points for index in indexes_of(point, train.run)]

    def _overlaps(self, train: Request, stay: Interval, earliest: int, latest: int) -> Iterator[_Overlap]:
        """Yield each range of shifts from `earliest` to `latest` that puts the stay into a closed time."""
        start, end = stay
        running_days = self._period.bits(train.days)
        for (closes, opens), closed_dates in self._closed_dates.items():
            first_day = (start + earliest * MINUTE - opens) // DAY
            last_day = (end + latest * MINUTE - closes) // DAY
            for day in range(first_day, last_day + 1):
                first_shift = max(earliest, (closes + day * DAY - end) // MINUTE + 1)
                last_shift = min(latest, (opens + day * DAY - start - 1) // MINUTE)
                if first_shift > last_shift:
                    continue
                if days := running_days & shift_bits(closed_dates, -day):
                    yield _Overlap(first_shift, last_shift, days)

    def _fault_text(self, path: CheckedPath, stay: Interval, running_days: int) -> str:
        start, end = (time + path.shift * MINUTE for time in stay)
        dates = shift_bits(running_days, start // DAY)
        return (
            f"{path.id} runs into the closure '{self._closure.name}' ({cited(self._name, self._closure)}): "
            f"it is there {clock_text(start)}–{clock_text(end)} on {self._period.text(dates)}."
        )


def _points_of(closure: Closure) -> frozenset[str]:
    if closure.at:
        return frozenset([closure.at])
    if closure.section:
        return frozenset(point for point, _ in closure.section.edges)
    return frozenset()


def _closed_times(closure: Closure, book: Rulebook, context: CheckContext) -> list[Interval]:
    """Return the closed times in seconds of the period."""
    period = context.period
    if closure.while_closed:
        return period.closed_times(context.scenario.opening_hours.get(closure.while_closed), book)
    days = book.valid_within(period.first, period.last)
    days &= Days.between(closure.first_day or period.first, closure.last_day or period.last)
    times = []
    for day in days:
        midnight = (day - period.first).days * DAY
        for window in closure.hours or _ALL_DAY:
            if day.weekday() in window.weekdays:
                times.append((midnight + window.start, midnight + window.end))
    return merged(times)
