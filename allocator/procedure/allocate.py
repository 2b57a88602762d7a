"""This is the procedure, from the contracts to the last ad hoc request."""

import os
from types import MappingProxyType
from typing import NamedTuple

from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Phase
from allocator.engine.control import Control
from allocator.engine.effort import EFFORTS
from allocator.procedure.lineup import Lineup
from allocator.procedure.outcome import Implausibility, Outcome
from allocator.procedure.rounds import History, Progress, Rounds
from allocator.procedure.steps.contracts import enter_contracts
from allocator.procedure.steps.first_phase import first_phase
from allocator.procedure.steps.later_phases import later_phase
from allocator.procedure.steps.plausibility import rule_breakers
from allocator.procedure.steps.quotas import decide_quotas
from allocator.procedure.steps.seniority import favour_earlier_receipts
from allocator.rules.ledger import Ledger


class Decided(NamedTuple):
    """A run gives its outcome, and the history of its rounds, from which a what-if can start."""

    outcome: Outcome
    history: History


class Screened(NamedTuple):
    """Before the first round, the ledger holds the contracts and the implausible requests are known."""

    lineup: Lineup
    ledger: Ledger
    implausible: dict[str, Implausibility]


def decide(
    scenario: Scenario,
    effort: str = "normal",
    jobs: int | None = None,
    progress: Progress | None = None,
    base: History | None = None,
) -> Decided:
    """Runs the procedure on a scenario, or raises BrokenContracts.

    A what-if starts from the history of its base. Giving that as `base` only saves the time of running it.
    """
    if scenario.base is None:
        base = {}
    elif base is None:
        base = decide(scenario.base, effort, jobs, progress).history
    rounds = Rounds(EFFORTS[effort], Control(jobs or os.cpu_count() or 1), progress, base)

    lineup = Lineup.as_requested(scenario)
    ledger = enter_contracts(lineup)
    implausible = rule_breakers(scenario)

    first = first_phase(lineup, set(implausible), ledger, rounds)
    implausible |= first.over_quota
    second = later_phase(Phase.SECOND, first.lineup, set(implausible), first.bidding, ledger, rounds)
    implausible |= second.over_quota
    ad_hoc = later_phase(Phase.ADHOC, second.lineup, set(implausible), second.bidding, ledger, rounds)
    implausible |= ad_hoc.over_quota
    favour_earlier_receipts(ad_hoc.lineup, ledger)

    outcome = Outcome(
        lineup=ad_hoc.lineup,
        paths=MappingProxyType(ledger.paths),
        implausible=MappingProxyType(implausible),
        bidding=ad_hoc.bidding,
        groups=first.groups + second.groups + ad_hoc.groups,
        at_stake=first.at_stake | second.at_stake | ad_hoc.at_stake,
    )
    return Decided(outcome, rounds.history)


def screen(scenario: Scenario) -> Screened:
    """Runs the procedure up to the own-type round, or raises BrokenContracts."""
    lineup = Lineup.as_requested(scenario)
    ledger = enter_contracts(lineup)
    implausible = rule_breakers(scenario)
    trains = lineup.competing(Phase.FIRST, implausible)
    quotas = decide_quotas(trains, ledger.paths, lineup.links, Rounds(EFFORTS["normal"]))
    return Screened(lineup, ledger, implausible | quotas.losers)
