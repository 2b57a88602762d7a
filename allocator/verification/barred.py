"""Times that are barred to a train whatever the others do: closures, and bans with hours."""

from collections import defaultdict
from collections.abc import Iterator

from allocator.domain.clock import DAY, MINUTE, Window, clock_text
from allocator.domain.days import Days, shift_bits
from allocator.domain.limits import Ban, Closure
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.verification.dates import Period, Span, merged, union
from allocator.verification.passages import indexes_of
from allocator.verification.paths import Path
from allocator.verification.probe import Probe
from allocator.verification.wording import cited, shift_text


def _closed_times(closure: Closure, book: Rulebook, period: Period, scenario: Scenario) -> list[Span]:
    if closure.while_closed:
        hours = scenario.opening_hours.get(closure.while_closed)
        return period.closed_times(hours, book) if hours else []
    days = book.valid_within(period.first, period.last)
    days &= Days.between(closure.first_day or period.first, closure.last_day or period.last)
    return merged(
        ((day - period.first).days * DAY + window.start, (day - period.first).days * DAY + window.end)
        for day in days
        for window in closure.hours or (Window(0, DAY),)
        if day.weekday() in window.weekdays
    )


class ClosedPlace:
    def __init__(self, name: str, closure: Closure, book: Rulebook, period: Period, scenario: Scenario) -> None:
        self._name, self._closure, self._period = name, closure, period
        edges = closure.section.edges if closure.section else ()
        self.points = frozenset([closure.at] if closure.at else (point for point, _ in edges))
        self._paths: list[Path] = []
        self._closed: dict[Span, int] = defaultdict(int)  # the dates on which each closed time begins
        for start, end in _closed_times(closure, book, period, scenario):
            self._closed[start % DAY, start % DAY + end - start] |= 1 << start // DAY

    def add(self, path: Path) -> None:
        if self._closure.trains.include(path.train, path.shift):
            self._paths.append(path)

    def faults(self) -> Iterator[str]:
        for path in self._paths:
            for span in self._spans(path.train):
                if days := union(days for _, _, days in self._overlaps(path.train, span, path.shift, path.shift)):
                    start, end = (time + path.shift * MINUTE for time in span)
                    yield (
                        f"{path.id} runs into the closure '{self._closure.name}' ({cited(self._name, self._closure)}): "
                        f"it is there {clock_text(start)}–{clock_text(end)} "
                        f"on {self._period.text(shift_bits(days, start // DAY))}."
                    )

    def bar(self, probe: Probe) -> None:
        meant = probe.meant_by(self._closure.trains)
        for span in self._spans(probe.path.train) if meant else ():
            for first, last, _ in self._overlaps(probe.path.train, span, *probe.bounds(meant)):
                probe.bar(probe.between(first, last) & meant)

    def _spans(self, train: Request) -> list[Span]:
        if self._closure.section:
            return train.run.spans_on(self._closure.section.edges)
        return [train.run.times(index) for point in self.points for index in indexes_of(point, train.run)]

    def _overlaps(self, train: Request, span: Span, earliest: int, latest: int) -> Iterator[tuple[int, int, int]]:
        """First and last shift of each range that runs into a closed time, and the running days on which it does."""
        start, end = span
        days = self._period.bits(train.days)
        for (closes, opens), dates in self._closed.items():
            for day in range((start + earliest * MINUTE - opens) // DAY, (end + latest * MINUTE - closes) // DAY + 1):
                first = max(earliest, (closes + day * DAY - end) // MINUTE + 1)
                last = min(latest, (opens + day * DAY - start - 1) // MINUTE)
                if first <= last and (hit := days & shift_bits(dates, -day)):
                    yield first, last, hit


class BannedHours:
    def __init__(self, name: str, ban: Ban, book: Rulebook) -> None:
        self._name, self._ban, self._book = name, ban, book
        section = ban.trains.partly_on or ban.trains.on
        self.points = frozenset(point for point, _ in section.edges) if section else None
        self._paths: list[Path] = []

    def add(self, path: Path) -> None:
        # Without a move, a banned train is a matter of plausibility, and a contract is never tested.
        settled = path.request.settled
        unmoved = (settled.shift or 0) if settled and path.is_contract else 0
        trains = self._ban.trains
        moved_in = trains.include(path.train, path.shift) and not trains.include(path.train, unmoved)
        if moved_in and self._book.covers(path.train):
            self._paths.append(path)

    def faults(self) -> Iterator[str]:
        for path in self._paths:
            rule = cited(self._name, self._ban)
            yield f"{path.id}: its shift of {shift_text(path.shift)} leads into hours in which it is banned ({rule})."

    def bar(self, probe: Probe) -> None:
        if self._book.covers(probe.path.train):
            probe.bar(probe.meant_by(self._ban.trains))
