"""The first phase: quotas, the own-type and borrowing rounds, auctions, and agreed changes."""

from allocator.domain.vocabulary import Capacity, Phase
from allocator.procedure.agreed import Change, apply_agreed_leftovers, apply_changes, on_alternative, twins_among
from allocator.procedure.contacts import counted_with
from allocator.procedure.plausibility import decide_quotas
from allocator.procedure.proceedings import Proceedings
from allocator.procedure.rounds import Round, Rounds, entries_of
from allocator.rules.claims import Train


def first_phase(rounds: Rounds) -> None:
    proceedings = rounds.proceedings
    ledger = proceedings.ledger
    proceedings.admit_unlimited(Phase.FIRST)
    given = dict(ledger.paths)
    while True:
        quotas = decide_quotas(rounds)
        own = _own_type_round(rounds)
        borrowing = _borrowing_round(rounds)
        if not proceedings.bidding.settle({Capacity.OWN: own.ties, Capacity.BORROWED: borrowing.ties}, ledger.by_id):
            break
        ledger.reset(given)
    proceedings.groups += quotas + own.groups + borrowing.groups
    _mark_at_stake(proceedings, own, borrowing)
    apply_agreed_leftovers(proceedings, proceedings.admit_unlimited(Phase.FIRST))


def _own_type_round(rounds: Rounds) -> Round:
    """Runs again whenever an agreed alternative replaces a request, or gives it back because it lost."""
    proceedings, ledger = rounds.proceedings, rounds.proceedings.ledger
    given, tried = dict(ledger.paths), set(proceedings.applied)
    while True:
        trains = proceedings.admit_unlimited(Phase.FIRST)
        own = rounds.run("own-type", entries_of(trains, Capacity.OWN, proceedings), ledger)
        ledger.reset(ledger.paths | own.paths)
        rerouted = twins_among(train for train in trains if train.request.id in proceedings.applied)
        lost = [train.request.id for twins in rerouted if not own.paths.keys() >= set(twins) for train in twins]
        for name in lost:
            proceedings.apply(proceedings.requested[name], None)
        switched = [] if lost else _switch_to_alternatives(proceedings, trains, own, tried.union(*own.ties))
        if not lost and not switched:
            return own
        tried.update(train.request.id for train in switched)
        ledger.reset(given)


def _switch_to_alternatives(proceedings: Proceedings, trains: list[Train], own: Round, but: set[str]) -> list[Train]:
    def find(train: Train) -> Change | None:
        return on_alternative(proceedings, train, [Capacity.OWN], standard=train in own.paths)

    agreed = (train for train in trains if train.request.alternative and train.request.id not in but)
    needy = [
        train for train in agreed if train not in own.paths or abs(own.paths[train].shift) > train.terms.standard_min
    ]
    return apply_changes(proceedings, needy, find)


def _borrowing_round(rounds: Rounds) -> Round:
    proceedings = rounds.proceedings
    ledger = proceedings.ledger
    trains = [
        train
        for train in proceedings.admit_unlimited(Phase.FIRST)
        if train not in ledger.paths and Capacity.BORROWED in proceedings.capacities(train)
    ]
    borrowing = rounds.run("borrowing", entries_of(trains, Capacity.BORROWED, proceedings), ledger)
    ledger.reset(ledger.paths | borrowing.paths)
    return borrowing


def _mark_at_stake(proceedings: Proceedings, own: Round, borrowing: Round) -> None:
    """Another winner can overturn lower ranks and borrowing nearby, unless it is the same train under another name."""
    trains = proceedings.trains
    ties = [tie for tie in set(proceedings.bidding.open.values()) if len({_timing(trains[name]) for name in tie}) > 1]
    tied = set().union(*ties)
    for decided in (own, borrowing):
        for group in decided.groups:
            if not tied.isdisjoint(group.members):
                proceedings.at_stake |= decided.at_stake.intersection(group.members)
    if contested := [trains[name] for tie in own.ties for name in tie & tied]:
        waiting = (train for train in proceedings.admit_unlimited(Phase.FIRST) if train not in own.paths)
        borrowers = (train for train in waiting if Capacity.BORROWED in proceedings.capacities(train))
        proceedings.at_stake |= {other.request.id for other in counted_with(contested, borrowers)}


def _timing(train: Train) -> object:
    request = train.request
    return request.route, request.days, request.type, request.category, train.terms.earliest, train.terms.latest
