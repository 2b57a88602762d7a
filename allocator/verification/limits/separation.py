"""Limits that keep two trains apart share this way of comparing their times."""

from abc import ABC, abstractmethod
from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Hashable, Iterator
from operator import attrgetter
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import shift_bits
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.train_filter import TrainFilter
from allocator.verification.dates import Period
from allocator.verification.limits.probe import Probe
from allocator.verification.paths import CheckedPath


class Presence(NamedTuple):
    """A presence is the time for which a train is at a place, before its shift.

    It must keep clear of every presence whose `group` equals its `clear_of`. `place` only names it in messages, so the
    groups must tell places apart. On single track, `group` is (section, direction) and `clear_of` (section, opposite).
    """

    place: str
    start: int
    end: int
    group: Hashable = None
    clear_of: Hashable = None


class Booking(NamedTuple):
    """A booking is a passage of an offered path, after its shift."""

    start: int  # seconds after the midnight of its dates
    end: int
    dates: int
    path: CheckedPath


_START = attrgetter("start")


class SeparationCheck(ABC):
    """A separation check keeps a margin between the passages of different trains.

    A subclass says which passages a train has, and how a clash is worded.
    """

    trains = TrainFilter()  # the trains that are kept apart

    def __init__(self, points: frozenset[str], margin_s: int, book: Rulebook, period: Period) -> None:
        self.points = points
        self._margin_s = margin_s
        self._period = period
        self._valid_dates = period.validity(book)
        self._groups: dict[Hashable, list[Booking]] = defaultdict(list)  # each sorted by start
        self._entered: list[tuple[Presence, Booking]] = []
        self._longest_s = 0

    @abstractmethod
    def passages(self, train: Request) -> Iterator[Presence]:
        """Yield the passages of a train that the limit concerns."""

    @abstractmethod
    def clash_text(self, place: str, one: Booking, other: Booking, dates: str) -> str:
        """Return the sentence for two bookings that are too close."""

    def are_exempt(self, one: CheckedPath, other: CheckedPath) -> bool:
        """Tell whether two paths are exempt from keeping apart."""
        return False

    def add(self, path: CheckedPath) -> None:
        """Book the passages of a path."""
        if not self.trains.include(path.train, path.shift):
            return
        days = self._period.bits(path.train.days)
        for passage in self.passages(path.train):
            duration = passage.end - passage.start
            day, start = divmod(passage.start + path.shift * MINUTE, DAY)
            booking = Booking(start, start + duration, shift_bits(days, day) & self._valid_dates, path)
            insort(self._groups[passage.group], booking, key=_START)
            self._entered.append((passage, booking))
            self._longest_s = max(self._longest_s, duration)

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each pair of bookings that are too close."""
        for passage, one in self._entered:
            for days_later, other in self._too_close(passage.clear_of, one.start, one.end, one.dates):
                # Each pair is found from both sides, and reported from one.
                if one.path.id < other.path.id and not self.are_exempt(one.path, other.path):
                    dates = one.dates & shift_bits(other.dates, -days_later)
                    yield self.clash_text(passage.place, one, other, self._period.text(dates))

    def bar(self, probe: Probe) -> None:
        """Bar the shifts that would bring the probe's train too close to a booking."""
        days = self._period.bits(probe.path.train.days)
        matching = probe.shifts_matching(self.trains)
        for passage in self.passages(probe.path.train):
            first, last = probe.bounds(probe.open)
            first_day = (passage.start + first * MINUTE) // DAY
            last_day = (passage.start + last * MINUTE) // DAY
            # The rulebook's validity goes by the date on which a passage starts, so each day is taken on its own.
            for day in range(first_day, last_day + 1):
                start = passage.start - day * DAY
                end = passage.end - day * DAY
                starting_that_day = probe.between(-(start // MINUTE), (DAY - 1 - start) // MINUTE)
                if shifts := starting_that_day & matching & probe.open:
                    dates = shift_bits(days, day) & self._valid_dates
                    self._bar_on_dates(probe, shifts, passage.clear_of, start, end, dates)

    def _bar_on_dates(self, probe: Probe, shifts: int, group: Hashable, start: int, end: int, dates: int) -> None:
        """Bar some of `shifts`, all of which put the start of a passage on these dates."""
        first, last = probe.bounds(shifts)
        for days_later, other in self._too_close(group, start + first * MINUTE, end + last * MINUTE, dates):
            blocked_from = other.start + days_later * DAY - self._margin_s
            blocked_until = other.end + days_later * DAY + self._margin_s
            first_clash = (blocked_from - end) // MINUTE + 1
            last_clash = (blocked_until - start - 1) // MINUTE
            clashing = probe.between(first_clash, last_clash) & shifts & probe.open
            if clashing and probe.present(other.path) and not self.are_exempt(probe.path, other.path):
                probe.bar(clashing, [other.path])

    def _too_close(self, group: Hashable, start: int, end: int, dates: int) -> Iterator[tuple[int, Booking]]:
        """Yield the bookings less than the margin away on one of these dates, with the days by which each is later."""
        bookings = self._groups[group]
        earliest_start = start - self._margin_s - self._longest_s
        latest_start = end + self._margin_s
        for days_later in range(earliest_start // DAY, latest_start // DAY + 1):
            midnight = days_later * DAY
            first = bisect_left(bookings, earliest_start - midnight, key=_START)
            beyond = bisect_left(bookings, latest_start - midnight, key=_START)
            later_dates = shift_bits(dates, days_later)
            for other in bookings[first:beyond]:
                if other.dates & later_dates and midnight + other.end + self._margin_s > start:
                    yield days_later, other
