"""Only so many ad hoc trains a day may run outside the caps."""

from collections.abc import Iterator

from allocator.domain.clock import DAY
from allocator.domain.limits import ExtraPaths
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.vocabulary import Capacity
from allocator.verification.limits.check import CheckContext, LimitCheck
from allocator.verification.limits.counting import CountCheck
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import cited


def checks(book: Rulebook, context: CheckContext) -> Iterator[LimitCheck]:
    """Yield a check for each rule on extra paths in the rulebook."""
    for name, rule in book.extra_paths.items():
        yield ExtraPathsCheck(name, rule, book, context)


class ExtraPathsCheck(CountCheck[None]):
    """This check counts extra paths in a single column, by the date of their departure."""

    window_s = DAY

    def __init__(self, name: str, rule: ExtraPaths, book: Rulebook, context: CheckContext) -> None:
        super().__init__(book, context.period)
        self._name = name
        self._rule = rule
        self._book = book

    def add(self, path: CheckedPath) -> None:
        """Count a path if it is an extra one. This check sees every path, so the others are skipped early."""
        if path.offer.capacity is Capacity.EXTRA:
            super().add(path)

    def passages(self, train: Request, capacity: Capacity | None) -> list[tuple[None, int]]:
        """Return the train's departure, if it runs as one of this rule's extra paths."""
        if capacity is Capacity.EXTRA and self._book.covers(train) and self._rule.trains.include(train):
            return [(None, train.route.departure)]
        return []

    def limit(self, column: None, hour: int) -> int:
        """Return the number of extra paths that a date may have."""
        return self._rule.per_day

    def headline(self, column: None) -> str:
        """Name the exceeded rule."""
        return f"There are too many extra paths for {self._rule.name} ({cited(self._name, self._rule)})"
