"""Which requests take no part."""

from collections.abc import Iterable
from dataclasses import replace

from allocator.domain.allocation import Group
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Capacity, Phase
from allocator.engine.effort import EFFORTS
from allocator.explain.assumptions import not_checked
from allocator.explain.obstacles import conflict_text
from allocator.explain.steps import Question, lost_on, steps_lost
from allocator.procedure.contracts import enter_contracts
from allocator.procedure.proceedings import Proceedings, in_order
from allocator.procedure.rounds import Rounds, entries_of
from allocator.rules.breaches import breaches
from allocator.rules.claims import Obstacle, Train
from allocator.rules.ledger import Ledger


def check(scenario: Scenario) -> tuple[dict[str, str], tuple[str, ...]]:
    """The reason of each implausible request, and what could not be checked."""
    proceedings = Proceedings(scenario)
    enter_contracts(proceedings)
    sort_out(proceedings)
    decide_quotas(Rounds(proceedings, EFFORTS["normal"]))
    return {name: reason for name, (_, reason) in sorted(proceedings.implausible.items())}, not_checked(scenario)


def sort_out(proceedings: Proceedings) -> None:
    for name, train in proceedings.trains.items():
        if train.request.settled is None and (broken := breaches(train.request, proceedings.scenario)):
            proceedings.implausible[name] = (broken[0][0], " ".join(text for _, text in broken))


def _on_requested_times(trains: Iterable[Train]) -> dict[Train, Train]:
    """Each train that a quota counts, with that claim alone."""
    counted = ((train, [count for count in train.counts if not count.moves]) for train in trains)
    return {train: Train(train.request, train.terms, train.horizon, counts) for train, counts in counted if counts}


def decide_quotas(rounds: Rounds) -> list[Group]:
    """Anew each time, since a waiver frees a place. Bids wait for the own-type round, where a tie shows again."""
    proceedings, quotas = (
        rounds.proceedings,
        {name for book in rounds.proceedings.scenario.rulebooks for name in book.quotas},
    )
    proceedings.implausible = {name: why for name, why in proceedings.implausible.items() if why[0] not in quotas}
    trains = in_order(_on_requested_times(proceedings.competing(Phase.FIRST)).values())
    if not trains:
        return []
    contracts = {bare: proceedings.ledger.paths[t] for t, bare in _on_requested_times(proceedings.ledger.paths).items()}
    entries = [replace(entry, bid=0) for entry in entries_of(trains, Capacity.OWN, proceedings)]
    decided = rounds.run("quotas", entries, Ledger(trains[0].horizon, contracts.items()))
    tied = set().union(*decided.ties)
    losers = [Question(t, Capacity.OWN) for t in trains if t not in decided.paths and t.request.id not in tied]
    for (train, _), loss in steps_lost(losers, contracts | decided.paths, proceedings).items():
        _over_quota(proceedings, train, loss.obstacles, lost_on(loss, proceedings.scenario))
    return decided.groups


def sort_out_over_quota(proceedings: Proceedings, trains: Iterable[Train]) -> None:
    """In a later phase, a request is implausible if earlier ones have used up its quota."""
    for train, bare in _on_requested_times(trains).items():
        waiting = train not in proceedings.ledger.paths and train.request.id not in proceedings.bidding.open
        if waiting and (obstacles := proceedings.ledger.obstacles(bare, Capacity.OWN, 0, 0)):
            _over_quota(proceedings, train, obstacles, "")


def _over_quota(proceedings: Proceedings, train: Train, obstacles: list[Obstacle], step: str) -> None:
    limit = obstacles[0].limit
    sentences = (conflict_text(obstacles, proceedings.ledger), step, getattr(limit.rule, "advice", ""))
    proceedings.implausible[train.request.id] = (limit.id, " ".join(filter(None, sentences)))
