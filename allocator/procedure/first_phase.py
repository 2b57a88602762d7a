"""The first phase: the own-type round, agreed alternatives, the borrowing round, auctions, partial allocations."""

from allocator.domain.vocabulary import Applied, Capacity, Phase
from allocator.procedure.agreed import alternative_of, apply_agreed_leftovers, standard_window
from allocator.procedure.contacts import Contacts
from allocator.procedure.proceedings import Proceedings
from allocator.procedure.rounds import Round, Rounds, entries_of


def first_phase(rounds: Rounds) -> None:
    proceedings = rounds.proceedings
    ledger = proceedings.ledger
    proceedings.admit_unlimited(Phase.FIRST)
    given = dict(ledger.paths)
    while True:
        own = _own_type_round(rounds)
        borrowing = _borrowing_round(rounds)
        if not proceedings.bidding.settle({Capacity.OWN: own.ties, Capacity.BORROWED: borrowing.ties}, ledger.by_id):
            break
        ledger.reset(given)
    proceedings.groups += own.groups + borrowing.groups
    _mark_at_stake(proceedings, own, borrowing)
    apply_agreed_leftovers(proceedings, proceedings.admit_unlimited(Phase.FIRST))


def _own_type_round(rounds: Rounds) -> Round:
    """Runs again whenever an agreed alternative replaces a request, or gives it back because it lost."""
    proceedings = rounds.proceedings
    given, tried = dict(proceedings.ledger.paths), set(proceedings.applied)
    while True:
        trains = proceedings.admit_unlimited(Phase.FIRST)
        own = rounds.run("own-type", entries_of(trains, Capacity.OWN, proceedings), proceedings.ledger)
        proceedings.ledger.reset(proceedings.ledger.paths | own.paths)
        tied, changed = set().union(*own.ties), False
        for train in (train for train in trains if train.request.alternative):
            name = train.request.id
            if name in proceedings.applied and train not in own.paths:
                proceedings.apply(proceedings.requested[name], None)
                changed = True
            elif name not in tried and name not in tied and _switch_to_alternative(proceedings, name):
                tried.add(name)
                changed = True
        if not changed:
            return own
        proceedings.ledger.reset(given)


def _switch_to_alternative(proceedings: Proceedings, name: str) -> bool:
    train, ledger = proceedings.trains[name], proceedings.ledger
    held = ledger.paths.get(train)
    if (held and abs(held.shift) <= train.terms.standard_min) or not (other := alternative_of(proceedings, train)):
        return False
    if held:
        ledger.remove(train)
    path = proceedings.fit(other, [Capacity.OWN], standard_window(other) if held else None)
    if path:
        proceedings.apply(other, Applied.ALTERNATIVE)
        ledger.add(other, path)
    elif held:
        ledger.add(train, held)
    return bool(path)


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
    """An auction can overturn lower ranks in its own round, and any borrowing where its members might run."""
    tied = proceedings.bidding.open.keys()
    for decided in (own, borrowing):
        for group in decided.groups:
            if not tied.isdisjoint(group.members):
                proceedings.at_stake |= decided.at_stake.intersection(group.members)
    contested = [proceedings.trains[name] for tie in own.ties for name in tie if name in tied]
    if contested:
        trains = proceedings.admit_unlimited(Phase.FIRST)
        borrowers = Contacts(t for t in trains if t not in own.paths and Capacity.BORROWED in proceedings.capacities(t))
        proceedings.at_stake |= {other.request.id for train in contested for other in borrowers.of(train)}
