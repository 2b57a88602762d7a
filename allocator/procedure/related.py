"""Related requests compete as one. Once they have lost as one, each competes alone at its own rank and fee."""

from collections.abc import Mapping, Sequence

from allocator.domain.vocabulary import Capacity
from allocator.procedure.links import Links
from allocator.procedure.rounds import Round, Rounds, candidates_of
from allocator.rules.claims import Train
from allocator.rules.ledger import Ledger


def run_with_related(
    name: str,
    trains: Sequence[Train],
    capacity: Capacity,
    bids: Mapping[str, int],
    ledger: Ledger,
    links: Links,
    rounds: Rounds,
) -> Round:
    """Runs a round for trains that are in order, and again whenever a related set has lost.

    Which sets have lost is settled without bids, so that the bids meet the same ties for which they were taken.
    """
    alone: set[Train] = set()
    if any(train.request.related for train in trains):
        while True:
            decided = rounds.run(name, candidates_of(trains, capacity, {}, alone), ledger, links)
            if not decided.lost_together:
                break
            alone |= decided.lost_together
        if not bids:
            return decided
    return rounds.run(name, candidates_of(trains, capacity, bids, alone), ledger, links)
