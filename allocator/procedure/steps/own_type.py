"""In the own-type round each train competes for the caps of its own traffic type."""

from collections.abc import Container, Mapping
from typing import NamedTuple

from allocator.domain.vocabulary import Capacity, Phase
from allocator.procedure.lineup import Lineup
from allocator.procedure.order import identical_sets
from allocator.procedure.placer import Placer
from allocator.procedure.related import run_with_related
from allocator.procedure.rounds import Round, Rounds
from allocator.procedure.steps.agreed import Changed, FittingChange, apply_changes, on_alternative
from allocator.procedure.steps.giving_way import give_way
from allocator.procedure.steps.unlimited import admit_unlimited, limited_in_order
from allocator.rules.claims import Train
from allocator.rules.ledger import Ledger


class OwnTypeRound(NamedTuple):
    """This is the last run of the own-type round, with the agreed alternatives that stood in it."""

    lineup: Lineup
    trains: list[Train]  # those that competed, in order
    decided: Round


def own_type_round(
    lineup: Lineup, excluded: Container[str], bids: Mapping[str, int], ledger: Ledger, rounds: Rounds
) -> OwnTypeRound:
    """Runs the own-type round and enters its paths in the ledger.

    It runs again whenever an agreed alternative replaces a request, or loses and gives the request back.
    """
    given = dict(ledger.paths)
    tried = set(lineup.changes)
    while True:
        competing = lineup.competing(Phase.FIRST, excluded)
        admit_unlimited(competing, lineup, ledger)
        trains = limited_in_order(competing, lineup)
        decided = run_with_related("own-type", trains, Capacity.OWN, bids, ledger, lineup.links, rounds)
        ledger.reset(ledger.paths | decided.paths)

        if lost := _lost_alternatives(trains, lineup, decided):
            for train in lost:
                lineup = lineup.without_change(train.request.id)
        else:
            tried_or_tied = tried.union(*decided.ties)
            untried = [train for train in trains if train.request.id not in tried_or_tied]
            lineup, switched = _switch_to_alternatives(untried, lineup, decided, ledger)
            if not switched:
                tied = frozenset[str]().union(*decided.ties)
                lineup, switched = give_way(trains, tried, tied, lineup, ledger)
            if not switched:
                return OwnTypeRound(lineup, trains, decided)
            tried.update(train.request.id for train in switched)
        ledger.reset(given)


def _lost_alternatives(trains: list[Train], lineup: Lineup, decided: Round) -> list[Train]:
    """Lists the alternatives that got no path, with those that are identical to them, since no name may decide."""
    lost = []
    for identical in identical_sets(train for train in trains if train.request.id in lineup.changes):
        if not all(train in decided.paths for train in identical):
            lost += identical
    return lost


def _switch_to_alternatives(trains: list[Train], lineup: Lineup, decided: Round, ledger: Ledger) -> Changed:
    """Tries the alternative of each train that got no path, or one beyond its standard tolerance."""

    def is_served_well(train: Train) -> bool:
        path = decided.paths.get(train)
        return path is not None and abs(path.shift) <= train.terms.standard_min

    def find(placer: Placer, train: Train) -> FittingChange | None:
        return on_alternative(placer, train, [Capacity.OWN], within_standard=train in decided.paths)

    needy = [train for train in trains if train.request.alternative and not is_served_well(train)]
    return apply_changes(needy, find, lineup, ledger)
