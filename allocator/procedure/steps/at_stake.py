"""These functions find the requests whose result could change if an open auction had another winner."""

from collections.abc import Iterable

from allocator.domain.vocabulary import Capacity
from allocator.procedure.bidding import Bidding
from allocator.procedure.eligibility import capacities_of, permitted_window
from allocator.procedure.lineup import Lineup
from allocator.procedure.order import receipt
from allocator.procedure.rounds import Round
from allocator.procedure.steps.contacts import Contacts, counted_with
from allocator.rules.claims import Train


def at_stake_in_first_phase(
    trains: Iterable[Train], lineup: Lineup, bidding: Bidding, own_type: Round, borrowing: Round
) -> frozenset[str]:
    """Finds the lower ranks in the conflict group of a tie, and the borrowers near a tie of the own-type round."""
    tied = _tied_with_other_trains(lineup, bidding)
    at_stake: set[str] = set()
    for decided in (own_type, borrowing):
        for group in decided.groups:
            if not tied.isdisjoint(group.ids):
                at_stake |= decided.at_stake & group.ids

    contested = [lineup[name] for tie in own_type.ties for name in tie & tied]
    if contested:
        losers = (train for train in trains if train not in own_type.paths)
        borrowers = (train for train in losers if Capacity.BORROWED in capacities_of(train, lineup.scenario))
        at_stake.update(train.request.id for train in counted_with(contested, borrowers))
    return frozenset(at_stake)


def at_stake_in_later_phase(trains: Iterable[Train], lineup: Lineup, bidding: Bidding) -> frozenset[str]:
    """Finds the trains that could meet a tied one and were not received before it."""
    if not bidding.open_ties:
        return frozenset()
    contacts = Contacts(trains)
    at_stake = set()
    for name in bidding.open_ties:
        tied = lineup[name]
        for other in contacts.of(tied):
            if receipt(other) >= receipt(tied):
                at_stake.add(other.request.id)
    return frozenset(at_stake)


def _tied_with_other_trains(lineup: Lineup, bidding: Bidding) -> set[str]:
    """Returns the members of open ties. Where all are one train under several names, the winner matters to nobody."""
    tied: set[str] = set()
    for tie in set(bidding.open_ties.values()):
        if len({_footprint(lineup[name]) for name in tie}) > 1:
            tied |= tie
    return tied


def _footprint(train: Train) -> object:
    request = train.request
    return request.route, request.days, request.type, request.category, permitted_window(train)
