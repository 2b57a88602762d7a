"""The headway is the least time between two trains wherever a cap counts them."""

from collections.abc import Iterator

from allocator.domain.clock import MINUTE, clock_text
from allocator.domain.limits import Cap
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.verification.limits.check import CheckContext, LimitCheck
from allocator.verification.limits.passages import at_cap
from allocator.verification.limits.separation import Booking, Presence, SeparationCheck


def checks(book: Rulebook, context: CheckContext) -> Iterator[LimitCheck]:
    """Yield a check of the headway for each cap of the rulebook."""
    for name, cap in book.caps.items():
        yield HeadwayCheck(name, cap, book, context)


class HeadwayCheck(SeparationCheck):
    """This check keeps apart the trains that a cap counts at the same point."""

    def __init__(self, name: str, cap: Cap, book: Rulebook, context: CheckContext) -> None:
        self._name = name
        self._cap = cap
        self._headway_min = context.scenario.settings.headway_min
        self._network = context.scenario.network
        points = [cap.counted_at] if cap.counted_at else cap.points
        super().__init__(frozenset(points), self._headway_min * MINUTE, book, context.period)

    def passages(self, train: Request) -> Iterator[Presence]:
        """Yield each moment at which the cap counts the train."""
        for point, time in at_cap(self._cap, train.run):
            yield Presence(point, time, time, group=point, clear_of=point)

    def clash_text(self, place: str, one: Booking, other: Booking, dates: str) -> str:
        """Say which two trains break the headway, where and when."""
        return (
            f"{one.path.id} at {clock_text(one.start)} and {other.path.id} at {clock_text(other.start)} break the "
            f"headway of {self._headway_min} min at {self._network.name_of(place)} ({self._name}) on {dates}."
        )
