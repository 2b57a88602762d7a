"""Changes to a request that its applicant has agreed to beforehand."""

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby

from allocator.domain.vocabulary import Applied, Capacity, Phase
from allocator.procedure.proceedings import Proceedings, receipt
from allocator.procedure.variants import on_part_of_route, on_some_days
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant

Change = tuple[Applied, Train, Grant]


def twins_among(trains: Iterable[Train]) -> Iterator[list[Train]]:
    """For trains in order, those that differ in their names alone."""
    for _, twins in groupby(trains, lambda train: (receipt(train), train.terms.rank, train.request.content())):
        yield list(twins)


def apply_changes(
    proceedings: Proceedings, trains: Iterable[Train], find: Callable[[Train], Change | None]
) -> list[Train]:
    """Gives the changed trains. Where there is room for some twins only, none gets it, since no name may decide."""
    ledger, changed = proceedings.ledger, []
    for twins in twins_among(trains):
        held, made = {train: ledger.paths[train] for train in twins if train in ledger.paths}, []
        for train in twins:
            if train in held:
                ledger.remove(train)
            if change := find(train):
                made.append(change)
                ledger.add(*change[1:])
            elif train in held:
                ledger.add(train, held[train])
        if all(train.request.id in ledger.by_id for train in twins):
            for applied, train, _ in made:
                proceedings.apply(train, applied)
                changed.append(train)
        elif made:
            for _, train, _ in made:
                ledger.remove(train)
            ledger.reset(ledger.paths | held)
    return changed


def standard_window(train: Train) -> tuple[int, int]:
    terms = train.terms
    return max(terms.earliest, -terms.standard_min), min(terms.latest, terms.standard_min)


def on_alternative(
    proceedings: Proceedings, train: Train, capacities: Iterable[Capacity], standard: bool
) -> Change | None:
    request = train.request
    if request.alternative is None or request.settled or train.terms.lost_path:
        return None
    other = proceedings.variant(request.on_alternative(proceedings.scenario.network))
    if other is None or other.terms.phase is not train.terms.phase:
        return None
    permitted = [capacity for capacity in capacities if capacity in proceedings.capacities(other)]
    path = proceedings.fit(other, permitted, standard_window(other) if standard else None)
    return (Applied.ALTERNATIVE, other, path) if path else None


def apply_agreed_leftovers(proceedings: Proceedings, trains: list[Train]) -> None:
    """After a phase's rounds, a rejected request gets the first that fits of what it has agreed to accept."""

    def find(train: Train) -> Change | None:
        # In the first phase an alternative has had its chance on its own type's caps, where rank decides.
        first = train.terms.phase is Phase.FIRST
        capacities = [Capacity.BORROWED] if first else [Capacity.OWN, Capacity.BORROWED, Capacity.EXTRA, Capacity.ADHOC]
        if change := on_alternative(proceedings, train, capacities, standard=False):
            return change
        if train.request.accepts_some_days and (found := on_some_days(proceedings, train)):
            return Applied.SOME_DAYS, *found
        if train.request.accepts_shortened and (found := on_part_of_route(proceedings, train)):
            return Applied.SHORTENED, *found
        return None

    waiting = (train for train in trains if train not in proceedings.ledger.paths and not train.request.settled)
    apply_changes(proceedings, [train for train in waiting if train.request.id not in proceedings.bidding.open], find)
