"""The second phase and ad hoc traffic are both served in order of receipt."""

from collections.abc import Set

from allocator.domain.vocabulary import Phase
from allocator.procedure.bidding import Bidding
from allocator.procedure.lineup import Lineup
from allocator.procedure.rounds import Rounds
from allocator.procedure.steps.agreed import change_rejected
from allocator.procedure.steps.at_stake import at_stake_in_later_phase
from allocator.procedure.steps.auction import hold_auctions
from allocator.procedure.steps.movable import consenting_contracts
from allocator.procedure.steps.phase_result import PhaseResult
from allocator.procedure.steps.queue import Queue
from allocator.procedure.steps.quotas import beyond_quota
from allocator.procedure.steps.unlimited import admit_unlimited, limited_in_order
from allocator.rules.ledger import Ledger


def later_phase(
    phase: Phase, lineup: Lineup, implausible: Set[str], bidding: Bidding, ledger: Ledger, rounds: Rounds
) -> PhaseResult:
    """Decides the requests of the second phase or the ad hoc ones, and enters their paths in the ledger.

    As in the first phase, the queue is served without bids first, and again after each auction.
    """
    excluded = implausible | bidding.waived
    competing = lineup.competing(phase, excluded)
    admit_unlimited(competing, lineup, ledger)
    trains = limited_in_order(competing, lineup)
    if not trains:
        return PhaseResult(lineup, bidding)

    # A contract that moved could leave room that a request rejected in this run's first phase should have had.
    contracts_may_move = phase is Phase.SECOND and not lineup.competing(Phase.FIRST, excluded)
    given = dict(ledger.paths)
    while True:
        movable = consenting_contracts(ledger) if contracts_may_move else []
        queue = Queue(phase, lineup, bidding, movable, ledger, rounds)
        served = queue.serve([train for train in trains if train.request.id not in bidding.waived])
        bidding, run_again = hold_auctions(bidding, served.ties, ledger.by_id, served.lineup.changes)
        if not run_again:
            break
        ledger.reset(given)

    remaining = [train for train in trains if train.request.id not in bidding.waived]
    unserved = [train for train in remaining if train.request.id not in ledger.by_id]
    lineup = change_rejected(unserved, served.lineup, bidding.open_ties, ledger)
    still_unserved = (train for train in unserved if train.request.id not in ledger.by_id)
    rejected = [train for train in still_unserved if train.request.id not in bidding.open_ties]
    return PhaseResult(
        lineup=lineup,
        bidding=bidding,
        over_quota=beyond_quota(rejected, ledger),
        groups=tuple(served.groups),
        at_stake=at_stake_in_later_phase(trains, lineup, bidding),
    )
