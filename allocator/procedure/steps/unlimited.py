"""A train that meets no limit and has no link gets its path without a round."""

from collections.abc import Iterable

from allocator.procedure.eligibility import capacities_of
from allocator.procedure.lineup import Lineup
from allocator.procedure.order import in_order
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant, Ledger


def admit_unlimited(trains: Iterable[Train], lineup: Lineup, ledger: Ledger) -> None:
    """Gives the unlimited ones among the trains the permitted shift that is nearest to their requested time."""
    for train in trains:
        if _is_unlimited(train, lineup) and train not in ledger.paths:
            capacity = capacities_of(train, lineup.scenario)[0]
            shift = min(max(0, train.terms.earliest), train.terms.latest)
            ledger.add(train, Grant(capacity, shift))


def limited_in_order(trains: Iterable[Train], lineup: Lineup) -> list[Train]:
    """Returns the trains that need a round, in the order in which they are taken."""
    return in_order(train for train in trains if not _is_unlimited(train, lineup))


def _is_unlimited(train: Train, lineup: Lineup) -> bool:
    return train.meets_no_limit and train.request.id not in lineup.links
