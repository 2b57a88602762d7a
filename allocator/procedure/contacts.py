"""Which trains could come into each other's way at some shift. It may name too many, never too few."""

from collections.abc import Hashable, Iterable, Iterator

from allocator.domain.clock import HOUR, MINUTE
from allocator.domain.days import shift_bits
from allocator.rules.claims import Train


def movable_window(train: Train) -> tuple[int, int]:
    """The tolerance, or for a contract what its holder has agreed to."""
    offer, notice = train.request.settled, train.request.notice
    if offer is None or offer.shift is None or train.terms.lost_path:
        return train.terms.earliest, train.terms.latest
    return offer.shift - notice.move_early_min, offer.shift + notice.move_late_min


def _counted(train: Train) -> Iterator[tuple[Hashable, int]]:
    for use in train.uses(*movable_window(train)):
        yield (use.pool.id, use.pool.name, use.cell * use.pool.cell_s // HOUR), use.dates


def _reach(train: Train) -> Iterator[tuple[Hashable, int]]:
    """Each limit and hour of the day that it can touch, with the dates."""
    yield from _counted(train)
    first, last = movable_window(train)
    for span in train.spans:
        for hour in range((span.start + first * MINUTE) // HOUR, (span.end + last * MINUTE) // HOUR + 1):
            yield (span.place, hour % 24), shift_bits(span.days, hour // 24)


def counted_with(trains: Iterable[Train], others: Iterable[Train]) -> Iterator[Train]:
    """Those of `others` that a limit could count in the same hour as one of the trains."""
    reached: dict[Hashable, int] = {}
    for train in trains:
        for key, dates in _counted(train):
            reached[key] = reached.get(key, 0) | dates
    return (other for other in others if any(dates & reached.get(key, 0) for key, dates in _counted(other)))


class Contacts:
    def __init__(self, trains: Iterable[Train] = ()) -> None:
        self._dates: dict[Hashable, dict[Train, int]] = {}
        for train in trains:
            self.add(train)

    def add(self, train: Train) -> None:
        for key, dates in _reach(train):
            here = self._dates.setdefault(key, {})
            here[train] = here.get(train, 0) | dates

    def of(self, train: Train) -> list[Train]:
        near = (t for key, dates in _reach(train) for t, other in self._dates.get(key, {}).items() if dates & other)
        return [other for other in dict.fromkeys(near) if other is not train]
