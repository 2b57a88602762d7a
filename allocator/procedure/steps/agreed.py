"""A request that does not fit gets a change that its applicant has agreed to beforehand."""

from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

from allocator.domain.vocabulary import Applied, Capacity, Phase
from allocator.procedure.eligibility import standard_window
from allocator.procedure.lineup import AgreedChange, Lineup
from allocator.procedure.order import identical_sets
from allocator.procedure.placer import Placer
from allocator.procedure.variants import on_part_of_route, on_some_days
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant, Ledger


class FittingChange(NamedTuple):
    """With a change of this kind a request becomes this train, which fits on this path."""

    kind: Applied
    train: Train
    path: Grant


class Changed(NamedTuple):
    """Changes lead to this lineup, in which these trains are new."""

    lineup: Lineup
    trains: list[Train]


FindChange = Callable[[Placer, Train], FittingChange | None]


def apply_changes(trains: Iterable[Train], find: FindChange, lineup: Lineup, ledger: Ledger) -> Changed:
    """Gives each of the trains, which must be in order, the change that `find` finds, and enters its new path."""
    changed = []
    for identical in identical_sets(trains):
        for change in _enter_for_all_or_none(identical, find, lineup, ledger):
            lineup = lineup.with_change(AgreedChange(change.kind, change.train))
            changed.append(change.train)
    return Changed(lineup, changed)


def _enter_for_all_or_none(
    identical: list[Train], find: FindChange, lineup: Lineup, ledger: Ledger
) -> list[FittingChange]:
    """Enters changes only if each of the identical trains then has a path, since no name may decide among them."""
    placer = Placer(lineup, ledger)
    held = {train: ledger.paths[train] for train in identical if train in ledger.paths}
    changes = []
    for train in identical:
        if train in held:
            ledger.remove(train)
        change = find(placer, train)
        if change:
            changes.append(change)
            ledger.add(change.train, change.path)
        elif train in held:
            ledger.add(train, held[train])

    if not changes or all(train.request.id in ledger.by_id for train in identical):
        return changes
    for change in changes:
        ledger.remove(change.train)
    ledger.reset(ledger.paths | held)
    return []


def on_alternative(
    placer: Placer, train: Train, capacities: Iterable[Capacity], within_standard: bool
) -> FittingChange | None:
    """Finds a path on one of these capacities for the train's agreed alternative route, if it has one."""
    request = train.request
    if request.alternative is None or request.earlier_offer or train.terms.lost_path:
        return None
    rerouted = placer.variant(request.on_alternative(placer.lineup.scenario.network))
    if rerouted is None or rerouted.terms.phase is not train.terms.phase:
        return None
    permitted = [capacity for capacity in capacities if capacity in placer.capacities(rerouted)]
    window = standard_window(rerouted) if within_standard else None
    path = placer.fit(rerouted, permitted, window)
    if path is None:
        return None
    return FittingChange(Applied.ALTERNATIVE, rerouted, path)


def change_rejected(trains: Iterable[Train], lineup: Lineup, in_auction: Container[str], ledger: Ledger) -> Lineup:
    """Gives each of the trains that a phase's rounds rejected the first of its agreed changes that fits."""
    rejected = [train for train in trains if train not in ledger.paths and train.request.id not in in_auction]
    new_requests = [train for train in rejected if not train.request.earlier_offer]
    return apply_changes(new_requests, _first_change_that_fits, lineup, ledger).lineup


def _first_change_that_fits(placer: Placer, train: Train) -> FittingChange | None:
    if train.terms.phase is Phase.FIRST:
        # The alternative has had its chance on its own type's caps, where rank decides.
        capacities = [Capacity.BORROWED]
    else:
        capacities = [Capacity.OWN, Capacity.BORROWED, Capacity.EXTRA, Capacity.ADHOC]
    if change := on_alternative(placer, train, capacities, within_standard=False):
        return change
    if train.request.accepts_some_days and (fit := on_some_days(placer, train)):
        return FittingChange(Applied.SOME_DAYS, fit.train, fit.path)
    if train.request.accepts_shortened and (fit := on_part_of_route(placer, train)):
        return FittingChange(Applied.SHORTENED, fit.train, fit.path)
    return None
