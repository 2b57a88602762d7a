"""The paths of an earlier run, which are given before anything is allocated."""

from allocator.domain.errors import InputError
from allocator.domain.vocabulary import Capacity
from allocator.explain.obstacles import conflict_text
from allocator.procedure.proceedings import Proceedings, is_cancelled
from allocator.rules.ledger import Grant


def enter_contracts(proceedings: Proceedings) -> None:
    ledger, problems = proceedings.ledger, []
    for train in proceedings.trains.values():
        offer = train.request.settled
        if offer is None or offer.shift is None or proceedings.is_open(train) or is_cancelled(train.request):
            continue
        path = Grant(offer.capacity or Capacity.OWN, offer.shift)
        if obstacles := ledger.obstacles(train, path.capacity, path.shift, path.shift):
            problems.append(
                f"{proceedings.scenario.name}: the contract {offer.id!r} breaks a limit of this scenario. "
                f"{conflict_text(obstacles, ledger)} Cancel a contract, or change the limit."
            )
        else:
            ledger.add(train, path)
    if problems:
        raise InputError(problems)
