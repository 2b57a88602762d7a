"""Limits that keep two trains apart: headways and the meeting ban in tunnels."""

from abc import ABC, abstractmethod
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Hashable, Iterator
from operator import attrgetter
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE, clock_text
from allocator.domain.days import shift_bits
from allocator.domain.limits import Cap, MeetingBan
from allocator.domain.network.network import Network
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.train_filter import TrainFilter
from allocator.domain.vocabulary import Category
from allocator.verification.dates import Period, Span
from allocator.verification.passages import at_cap, in_tunnels
from allocator.verification.paths import Path
from allocator.verification.probe import Probe
from allocator.verification.wording import cited


class Passage(NamedTuple):
    start: int  # seconds after the midnight of its dates
    end: int
    dates: int
    path: Path


_START = attrgetter("start")


class Separation(ABC):
    """Passages lie in lanes. Each keeps a margin from those of other paths in the lane that opposes its own."""

    trains = TrainFilter()

    def __init__(self, points: frozenset[str], margin: int, book: Rulebook, period: Period) -> None:
        self.points, self._margin = points, margin
        self._period, self._valid = period, period.validity(book)
        self._lanes: dict[Hashable, list[Passage]] = defaultdict(list)
        self._entered: list[tuple[Hashable, str, Passage]] = []
        self._longest = 0

    @abstractmethod
    def passages(self, train: Request) -> Iterator[tuple[Hashable, Hashable, str, int, int]]:
        """Lane, opposing lane, place, start and end."""

    @abstractmethod
    def fault(self, place: str, one: Passage, other: Passage, dates: str) -> str: ...

    def may_meet(self, one: Path, other: Path) -> bool:
        return False

    def add(self, path: Path) -> None:
        if not self.trains.include(path.train, path.shift):
            return
        days = self._period.bits(path.train.days)
        for lane, opposing, place, start, end in self.passages(path.train):
            day, second = divmod(start + path.shift * MINUTE, DAY)
            passage = Passage(second, second + end - start, shift_bits(days, day) & self._valid, path)
            insort(self._lanes[lane], passage, key=_START)
            self._entered.append((opposing, place, passage))
            self._longest = max(self._longest, end - start)

    def faults(self) -> Iterator[str]:
        for opposing, place, one in self._entered:
            for day, other in self._near(opposing, one.start, one.end, one.dates):
                if one.path.id < other.path.id and not self.may_meet(one.path, other.path):
                    dates = one.dates & shift_bits(other.dates, -day)
                    yield self.fault(place, one, other, self._period.text(dates))

    def bar(self, probe: Probe) -> None:
        days, meant = self._period.bits(probe.path.train.days), probe.meant_by(self.trains)
        for _, opposing, _, start, end in self.passages(probe.path.train):
            first, last = probe.bounds(probe.open)
            for day in range((start + first * MINUTE) // DAY, (start + last * MINUTE) // DAY + 1):
                since, until = start - day * DAY, end - day * DAY
                if that_day := probe.between(-(since // MINUTE), (DAY - 1 - since) // MINUTE) & meant & probe.open:
                    self._bar_day(probe, that_day, opposing, (since, until), shift_bits(days, day) & self._valid)

    def _bar_day(self, probe: Probe, that_day: int, lane: Hashable, span: Span, dates: int) -> None:
        """`that_day` are the shifts that put the start of the span on these dates."""
        (start, end), (first, last) = span, probe.bounds(that_day)
        for day, other in self._near(lane, start + first * MINUTE, end + last * MINUTE, dates):
            after, before = other.start + day * DAY - self._margin - end, other.end + day * DAY + self._margin - start
            shifts = probe.between(after // MINUTE + 1, (before - 1) // MINUTE) & that_day & probe.open
            if shifts and probe.present(other.path) and not self.may_meet(probe.path, other.path):
                probe.bar(shifts, [other.path])

    def _near(self, lane: Hashable, start: int, end: int, dates: int) -> Iterator[tuple[int, Passage]]:
        """The passages less than the margin away on one of these dates, each with the days by which it is later."""
        passages = self._lanes[lane]
        since, until = start - self._margin - self._longest, end + self._margin
        for day in range(since // DAY, until // DAY + 1):
            first, beyond = (bisect_left(passages, time - day * DAY, key=_START) for time in (since, until))
            on_that_day = shift_bits(dates, day)
            for other in passages[first:beyond]:
                if other.dates & on_that_day and other.end + day * DAY + self._margin > start:
                    yield day, other


class Headway(Separation):
    def __init__(self, name: str, cap: Cap, minutes: int, book: Rulebook, period: Period, network: Network) -> None:
        super().__init__(frozenset([cap.counted_at] if cap.counted_at else cap.points), minutes * MINUTE, book, period)
        self._name, self._cap, self._minutes, self._network = name, cap, minutes, network

    def passages(self, train: Request) -> Iterator[tuple[Hashable, Hashable, str, int, int]]:
        return ((point, point, point, time, time) for point, time in at_cap(self._cap, train.run))

    def fault(self, place: str, one: Passage, other: Passage, dates: str) -> str:
        return (
            f"{one.path.id} at {clock_text(one.start)} and {other.path.id} at {clock_text(other.start)} break the "
            f"headway of {self._minutes} min at {self._network.name_of(place)} ({self._name}) on {dates}."
        )


class Tunnels(Separation):
    def __init__(self, name: str, ban: MeetingBan, book: Rulebook, period: Period, network: Network) -> None:
        super().__init__(frozenset(point for point, _ in ban.section.edges), ban.margin_s, book, period)
        self._name, self._ban, self._network = name, ban, network

    def passages(self, train: Request) -> Iterator[tuple[Hashable, Hashable, str, int, int]]:
        freight = train.category is Category.GUETERZUG
        for tunnel, entry, leaving in in_tunnels(self._ban, train.run, self._network):
            yield (tunnel, freight), (tunnel, not freight), tunnel.name, entry, leaving

    def fault(self, place: str, one: Passage, other: Passage, dates: str) -> str:
        first, second = (
            f"{p.path.id} ({p.path.train.category}, {clock_text(p.start)}–{clock_text(p.end)})" for p in (one, other)
        )
        return (
            f"{first} and {second} meet in the {place} tunnel, or within {self._margin} s, "
            f"on {dates} ({cited(self._name, self._ban)})."
        )
