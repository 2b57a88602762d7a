"""A quota allows only so many trains of some description at a point, per direction and hour or date."""

from collections.abc import Iterator
from typing import NamedTuple

from allocator.domain.clock import DAY, HOUR
from allocator.domain.limits import Quota
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.vocabulary import Capacity
from allocator.verification.limits.check import CheckContext, LimitCheck
from allocator.verification.limits.counting import CountCheck
from allocator.verification.limits.passages import counted_time, indexes_of
from allocator.verification.wording import cited


def checks(book: Rulebook, context: CheckContext) -> Iterator[LimitCheck]:
    """Yield two checks for each quota of the rulebook, which holds on requested and on offered times alike."""
    for name, quota in book.quotas.items():
        yield QuotaCheck(name, quota, book, context, on_requested_times=True)
        yield QuotaCheck(name, quota, book, context, on_requested_times=False)


class _Direction(NamedTuple):
    preposition: str  # "towards", "to" or "from"
    point: str


class QuotaCheck(CountCheck[_Direction]):
    """This check counts a quota's trains in each direction."""

    def __init__(
        self, name: str, quota: Quota, book: Rulebook, context: CheckContext, on_requested_times: bool
    ) -> None:
        super().__init__(book, context.period)
        self.points = frozenset([quota.at])
        self.trains = quota.trains
        self.window_s = HOUR if quota.per == "hour" else DAY
        self.on_requested_times = on_requested_times
        self._name = name
        self._quota = quota
        self._network = context.scenario.network

    def passages(self, train: Request, capacity: Capacity | None) -> list[tuple[_Direction, int]]:
        """Return the direction and time of each passage at the quota's point."""
        run = train.run
        return [
            (self._direction(run.way.points, index), counted_time(run, index))
            for index in indexes_of(self._quota.at, run)
        ]

    def limit(self, column: _Direction, hour: int) -> int:
        """Return the quota's limit, which is the same at all times."""
        return self._quota.limit

    def headline(self, column: _Direction) -> str:
        """Name the exceeded quota, the direction, and the times that were counted."""
        times = "requested" if self.on_requested_times else "offered"
        return (
            f"The quota of {self._quota.name} ({cited(self._name, self._quota)}) is exceeded "
            f"{column.preposition} {self._network.name_of(column.point)} on {times} times"
        )

    def _direction(self, points: tuple[str, ...], index: int) -> _Direction:
        if via := self._quota.trains.via:
            passed_last = max(via[0], via[-1], key=points.index)
            return _Direction("towards", passed_last)
        if index == len(points) - 1:
            return _Direction("to", self._quota.at)
        return _Direction("from", self._quota.at)
