"""The first phase has the quotas, the own-type round, the borrowing round, auctions, and agreed changes."""

from collections.abc import Set

from allocator.domain.vocabulary import Capacity, Phase
from allocator.procedure.bidding import Bidding
from allocator.procedure.lineup import Lineup
from allocator.procedure.rounds import Rounds
from allocator.procedure.steps.agreed import change_rejected
from allocator.procedure.steps.at_stake import at_stake_in_first_phase
from allocator.procedure.steps.auction import hold_auctions
from allocator.procedure.steps.borrowing import borrowing_round
from allocator.procedure.steps.own_type import own_type_round
from allocator.procedure.steps.phase_result import PhaseResult
from allocator.procedure.steps.quotas import decide_quotas, unused_places
from allocator.procedure.steps.unlimited import admit_unlimited
from allocator.rules.claims import Train
from allocator.rules.ledger import Ledger


def first_phase(lineup: Lineup, implausible: Set[str], ledger: Ledger, rounds: Rounds) -> PhaseResult:
    """Decides the requests of the first phase, and enters their paths in the ledger.

    The rounds run without bids first, so that bids decide ties and nothing else. After each auction they run again,
    the quotas too, since a waiver frees a place in one. They also run again if the winner of a place got no path.
    """
    bidding = Bidding(lineup.scenario.by_id, takes_bids=lineup.scenario.settings.auctions)
    admit_unlimited(lineup.competing(Phase.FIRST, implausible), lineup, ledger)
    given = dict(ledger.paths)
    placeless: set[Train] = set()  # these go on competing for a path, but keep nobody out of a quota
    while True:
        excluded = implausible | bidding.waived
        claimants = [train for train in lineup.competing(Phase.FIRST, excluded) if train not in placeless]
        quotas = decide_quotas(claimants, given, lineup.links, rounds)
        excluded |= quotas.losers.keys()
        lineup, trains, own_type = own_type_round(lineup, excluded, bidding.bids(Capacity.OWN), ledger, rounds)
        borrowing = borrowing_round(trains, lineup, bidding.bids(Capacity.BORROWED), ledger, rounds)
        ties = {Capacity.OWN: own_type.ties, Capacity.BORROWED: borrowing.ties}
        tied = frozenset[str]().union(*own_type.ties, *borrowing.ties)
        if unused := unused_places(claimants, quotas, ledger, tied):
            placeless |= unused
        else:
            bidding, run_again = hold_auctions(bidding, ties, ledger.by_id, lineup.changes)
            if not run_again:
                break
        ledger.reset(given)

    at_stake = at_stake_in_first_phase(trains, lineup, bidding, own_type, borrowing)
    lineup = change_rejected(trains, lineup, bidding.open_ties, ledger)
    groups = (*quotas.groups, *own_type.groups, *borrowing.groups)
    return PhaseResult(lineup, bidding, quotas.losers, groups, at_stake)
