"""Of equal requests, the one that was received first runs nearest to the requested time."""

from datetime import datetime

from allocator.procedure.equals import equal_sets
from allocator.procedure.lineup import Lineup
from allocator.rules.claims import Train
from allocator.rules.ledger import Ledger


def favour_earlier_receipts(lineup: Lineup, ledger: Ledger) -> None:
    """Deals out the paths of equal requests again by receipt. The same times stay taken, so no other path moves."""
    for equals in list(equal_sets(ledger.paths, lineup)):
        nearest_first = sorted(equals, key=lambda train: abs(ledger.paths[train].shift))
        earliest_first = sorted(nearest_first, key=lambda train: train.request.received or datetime.max)
        if earliest_first != nearest_first:
            _hand_over(nearest_first, earliest_first, ledger)


def _hand_over(givers: list[Train], takers: list[Train], ledger: Ledger) -> None:
    """Gives each giver's path to the taker in its place, unless a rule tells the trains apart after all."""
    before = dict(ledger.paths)
    paths = [ledger.remove(giver) for giver in givers]
    for taker, path in zip(takers, paths, strict=True):
        if not ledger.free(taker, path.capacity, (path.shift, path.shift)):
            ledger.reset(before)
            return
        ledger.add(taker, path)
