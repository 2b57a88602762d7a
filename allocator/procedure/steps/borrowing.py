"""In the borrowing round, the losers of the own-type round compete for what other traffic types left."""

from collections.abc import Iterable, Mapping

from allocator.domain.vocabulary import Capacity
from allocator.procedure.eligibility import capacities_of
from allocator.procedure.lineup import Lineup
from allocator.procedure.related import run_with_related
from allocator.procedure.rounds import Round, Rounds
from allocator.rules.claims import Train
from allocator.rules.ledger import Ledger


def borrowing_round(
    trains: Iterable[Train], lineup: Lineup, bids: Mapping[str, int], ledger: Ledger, rounds: Rounds
) -> Round:
    """Runs the round for those of the trains that have no path and may borrow, and enters its paths in the ledger."""
    waiting = (train for train in trains if train not in ledger.paths)
    borrowers = [train for train in waiting if Capacity.BORROWED in capacities_of(train, lineup.scenario)]
    decided = run_with_related("borrowing", borrowers, Capacity.BORROWED, bids, ledger, lineup.links, rounds)
    ledger.reset(ledger.paths | decided.paths)
    return decided
