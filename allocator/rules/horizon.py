"""The dates of a scenario. A set of them is an integer with one bit per date, as there are millions of train-days."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario

_MARGIN = timedelta(3)  # for shifts, turn-rounds and proposals


@dataclass(frozen=True)
class Horizon:
    """A horizon holds all dates on which a train can be under way. Bit 0 of a set of them stands for `first`."""

    first: date
    last: date

    def __len__(self) -> int:
        return (self.last - self.first).days + 1

    @cached_property
    def every_day(self) -> int:
        """This set holds all dates of the horizon."""
        return (1 << len(self)) - 1

    def bits(self, days: Days) -> int:
        """Return those of the days that lie in the horizon, as bits."""
        return days.bits_from(self.first.toordinal()) & self.every_day

    def days(self, bits: int) -> Days:
        """Return the days for which these bits stand."""
        return Days.from_bits(self.first.toordinal(), bits)

    def valid(self, book: Rulebook) -> int:
        """Return the dates on which a rulebook is valid, as bits."""
        return self.bits(book.valid_within(self.first, self.last))

    def flags(self, sets: Iterable[int]) -> NDArray[np.bool_]:
        """Unpack sets of dates into a table with one row per set and one column per date."""
        every_day = self.every_day
        bytes_per_set = len(self) // 8 + 1
        packed = b"".join((bits & every_day).to_bytes(bytes_per_set, "little") for bits in sets)
        rows = np.frombuffer(packed, np.uint8).reshape(-1, bytes_per_set)
        return np.unpackbits(rows, axis=1, count=len(self), bitorder="little").view(bool)


def bits_of(flags: NDArray[np.bool_]) -> int:
    """Pack one flag per date into a set of dates."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def horizon_of(scenario: Scenario) -> Horizon:
    """Return a horizon that holds the scenario's period and every run, however far it is shifted."""
    first = scenario.first_day
    last = scenario.last_day
    for days in {request.days for request in scenario.requests}:
        first = min(first, days.first)
        last = max(last, days.last)
    search_min = scenario.lateness.search_hours * 60 if scenario.lateness else 0
    latest_arrival = max((_latest_arrival(request, search_min) for request in scenario.requests), default=0)
    return Horizon(first - _MARGIN, last + timedelta(max(0, latest_arrival) // DAY) + _MARGIN)


def _latest_arrival(request: Request, search_min: int) -> int:
    arrival = request.route.arrival
    if request.alternative:
        arrival = max(arrival, request.alternative.route.arrival)
    delay_min = request.notice.late_min + search_min
    if request.earlier_offer:
        delay_min += abs(request.earlier_offer.shift or 0)
    return arrival + delay_min * MINUTE
