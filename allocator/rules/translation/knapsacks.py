"""What trains take from pools becomes the engine's knapsack constraints."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from allocator.engine.arrays import Ints, table
from allocator.engine.constraints import TERM_WIDTH
from allocator.engine.presolve import binding_columns
from allocator.rules.claims import Horizon, Pool, Use
from allocator.rules.ledger import Ledger


class PathUse(NamedTuple):
    """This is what one path of the problem takes from one cell of a pool."""

    path: int
    use: Use


class Knapsacks:
    """This builder collects knapsacks, and numbers them in the order in which they are added."""

    def __init__(self) -> None:
        self._limits: list[int] = []
        self._terms = [table([], TERM_WIDTH)]

    def limits(self) -> Ints:
        """Return the limit of each knapsack."""
        return np.array(self._limits, dtype=np.int64)

    def terms(self) -> Ints:
        """Return the table of all knapsacks' terms."""
        return np.concatenate(self._terms)

    def add_at_most_one(self, windows: Mapping[int, tuple[int, int]]) -> None:
        """Add a knapsack that admits only one of these paths, each of which comes with its window of shifts."""
        knapsack = len(self._limits)
        self._limits.append(1)
        self._terms.append(table(((knapsack, path, *window, 1) for path, window in windows.items()), TERM_WIDTH))

    def add_pools(self, uses: Iterable[PathUse], ledger: Ledger) -> None:
        """Add one knapsack per pool, cell and date, less those that cannot bind or that others imply."""
        by_cell: dict[tuple[Pool, int], list[PathUse]] = {}
        for member in uses:
            by_cell.setdefault((member.use.pool, member.use.cell), []).append(member)
        for pool, cell in sorted(by_cell, key=_cell_order):
            self._add_cell(by_cell[pool, cell], ledger.spare(pool)[cell], ledger.horizon)

    def _add_cell(self, members: list[PathUse], spare_by_date: Ints, horizon: Horizon) -> None:
        if len(members) < 2 or sum(use.weight for _, use in members) <= spare_by_date.min():
            return
        terms = table(((path, use.first, use.last, use.weight) for path, use in members), TERM_WIDTH - 1)
        *_, weights = terms.T
        runs_on_date = horizon.flags(use.dates for _, use in members)
        binding_dates = binding_columns(runs_on_date, weights, spare_by_date)
        knapsack, member = np.nonzero(runs_on_date[:, binding_dates].T)
        self._terms.append(np.column_stack([len(self._limits) + knapsack, terms[member]]))
        self._limits += spare_by_date[binding_dates].tolist()


def _cell_order(pool_and_cell: tuple[Pool, int]) -> tuple[str, str, int]:
    pool, cell = pool_and_cell
    return pool.id, pool.scope, cell
