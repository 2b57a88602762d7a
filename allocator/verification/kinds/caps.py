"""A cap allows only so many trains on a section in one clock hour."""

from collections.abc import Iterator

from allocator.domain.limits import Cap
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.vocabulary import Capacity, TrafficType
from allocator.verification.limits.check import CheckContext, LimitCheck
from allocator.verification.limits.counting import CountCheck
from allocator.verification.limits.passages import at_cap

_CapSum = tuple[str, ...]
"""The limit of a count is the sum of these columns of the cap's table."""

_ALL_TYPES: _CapSum = tuple(traffic.value for traffic in TrafficType)
_ALL_TYPES_AND_ADHOC: _CapSum = (*_ALL_TYPES, "GelV")


def checks(book: Rulebook, context: CheckContext) -> Iterator[LimitCheck]:
    """Yield a check for each cap of the rulebook."""
    for name, cap in book.caps.items():
        yield CapCheck(name, cap, book, context)


class CapCheck(CountCheck[_CapSum]):
    """This check counts the trains of each type, those of all types together, and all with the ad hoc ones."""

    def __init__(self, name: str, cap: Cap, book: Rulebook, context: CheckContext) -> None:
        super().__init__(book, context.period)
        self._cap = cap
        name_of = context.scenario.network.name_of
        start = cap.points[0]
        end = cap.points[-1]
        if cap.counted_at:
            self.points = frozenset([cap.counted_at])
            where = f"counted at {name_of(cap.counted_at)}"
        else:
            self.points = frozenset([start, end])
            where = "both directions"
        self._place = f"{name_of(start)} – {name_of(end)} ({name}, {where})"

    def passages(self, train: Request, capacity: Capacity | None) -> list[tuple[_CapSum, int]]:
        """Return each passage at the cap once for every sum in which it counts."""
        if capacity is Capacity.EXTRA:
            return []
        sums = _sums_counted_in(train, capacity)
        return [(column, time) for _, time in at_cap(self._cap, train.run) for column in sums]

    def limit(self, column: _CapSum, hour: int) -> int:
        """Add up the cap's table for this hour."""
        return sum(getattr(self._cap, name)[hour] for name in column)

    def headline(self, column: _CapSum) -> str:
        """Name the exceeded cap and its place."""
        return f"The {' + '.join(column)} cap of {self._place} is exceeded"


def _sums_counted_in(train: Request, capacity: Capacity | None) -> list[_CapSum]:
    if capacity is Capacity.OWN:
        return [(train.type.value,), _ALL_TYPES, _ALL_TYPES_AND_ADHOC]
    if capacity is Capacity.BORROWED:
        return [_ALL_TYPES, _ALL_TYPES_AND_ADHOC]
    return [_ALL_TYPES_AND_ADHOC]
