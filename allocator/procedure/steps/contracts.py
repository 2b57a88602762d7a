"""The paths of an earlier run are entered before anything is allocated."""

from allocator.domain.vocabulary import Capacity
from allocator.procedure.eligibility import is_cancelled, needs_decision
from allocator.procedure.lineup import Lineup
from allocator.procedure.outcome import BrokenContracts, Contract
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant, Ledger


def enter_contracts(lineup: Lineup) -> Ledger:
    """Returns a new ledger that holds the contracts. It raises BrokenContracts if any breaks a limit."""
    ledger = Ledger(lineup.limits.horizon)
    contracts = []
    for train in lineup:
        path = _contracted_path(train)
        if path is None:
            continue
        obstacles = ledger.obstacles(train, path.capacity, path.shift, path.shift)
        contracts.append(Contract(train, path, tuple(obstacles)))
        if not obstacles:
            ledger.add(train, path)
    if any(contract.obstacles for contract in contracts):
        raise BrokenContracts(lineup.scenario, contracts)
    return ledger


def _contracted_path(train: Train) -> Grant | None:
    offer = train.request.earlier_offer
    if offer is None or offer.shift is None:
        return None
    if is_cancelled(train.request) or needs_decision(train):
        return None
    return Grant(offer.capacity or Capacity.OWN, offer.shift)
