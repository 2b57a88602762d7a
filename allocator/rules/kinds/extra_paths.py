"""Extra paths: so many ad hoc trains a day may run outside the hourly caps."""

from allocator.domain.limits import ExtraPaths
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Capacity
from allocator.rules.claims import Count, Pool, Train, sizes_on
from allocator.rules.horizon import Horizon
from allocator.rules.kind import ClaimingRule
from allocator.rules.wording import Conflict


class ExtraPathPool(Pool):
    """The pool of extra paths has one cell per date."""

    rule: ExtraPaths

    def sentence(self, conflict: Conflict) -> str:
        """Say which extra paths are used up."""
        return f"the {self.rule.per_day} extra paths a day for {self.name} are used up {conflict.when}"


class ExtraPathRule(ClaimingRule):
    """Extra paths are a pool that counts only the paths on extra capacity, which no cap counts."""

    table = "extra_paths"
    model = ExtraPaths

    def __init__(self, name: str, extra: ExtraPaths, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self._trains = extra.trains
        self._book = book
        sizes = sizes_on(horizon, book, [extra.per_day])
        self._pool = ExtraPathPool(
            name, extra, extra.name, extra.assumed, sizes, capacities=frozenset({Capacity.EXTRA})
        )

    def claim(self, train: Train) -> None:
        """Count the train on the date of its departure."""
        if self._trains.include(train.request) and self._book.covers(train.request):
            departure = train.request.route.departure
            train.counts.append(Count(self._pool, departure, departure + 1, train.days))
