"""A whole run, from the contracts to the offers."""

import os
from dataclasses import dataclass, fields, replace

from allocator.domain.allocation import Allocation, Proposal
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Applied, Phase
from allocator.engine.control import Control
from allocator.engine.effort import EFFORTS
from allocator.explain.assumptions import assumptions, not_checked
from allocator.explain.offers import Offers
from allocator.explain.proposals import Coordination
from allocator.explain.reasons import reasons_for
from allocator.explain.sections import BOTTLENECK_METHOD, bottlenecks, section_uses
from allocator.explain.way_notes import WayNotes
from allocator.procedure.contracts import enter_contracts
from allocator.procedure.first_phase import first_phase
from allocator.procedure.later_phases import later_phase
from allocator.procedure.plausibility import sort_out
from allocator.procedure.proceedings import Proceedings, is_cancelled
from allocator.procedure.rounds import History, Progress, Rounds
from allocator.rules.claims import Train


@dataclass(frozen=True, eq=False)
class Worked:
    """An allocation, with what a what-if needs to start from it."""

    allocation: Allocation
    history: History


def allocate(
    scenario: Scenario,
    effort: str = "normal",
    jobs: int | None = None,
    progress: Progress | None = None,
    base: Worked | None = None,
) -> Worked:
    """`base` only saves the time of running `scenario.base`."""
    if scenario.base and _inputs(scenario) == _inputs(scenario.base):
        base = base or allocate(scenario.base, effort, jobs, progress)
        return Worked(replace(base.allocation, scenario=scenario), base.history)
    rounds = decide(scenario, effort, jobs, progress, base.history if base else None)
    if progress:
        progress("reasons and proposals", 1, None)
    return Worked(_explained(rounds.proceedings, effort), rounds.history)


def _inputs(scenario: Scenario) -> list[object]:
    """Those that can change a result."""
    labels = ("name", "base", "warnings", "input_hash", "input_files")
    return [getattr(scenario, field.name) for field in fields(scenario) if field.name not in labels]


def decide(
    scenario: Scenario, effort: str, jobs: int | None, progress: Progress | None, base: History | None
) -> Rounds:
    if scenario.base is None:
        base = {}
    elif base is None:
        base = decide(scenario.base, effort, jobs, progress, None).history
    proceedings = Proceedings(scenario)
    rounds = Rounds(proceedings, EFFORTS[effort], Control(jobs or os.cpu_count() or 1), progress, base)
    enter_contracts(proceedings)
    sort_out(proceedings)
    first_phase(rounds)
    later_phase(rounds, Phase.SECOND)
    later_phase(rounds, Phase.ADHOC)
    return rounds


def _explained(proceedings: Proceedings, effort: str) -> Allocation:
    scenario, paths, bidding = proceedings.scenario, proceedings.ledger.paths, proceedings.bidding
    taking_part = (
        t for name, t in proceedings.trains.items() if proceedings.is_open(t) and name not in proceedings.implausible
    )
    not_firm = [train for train in taking_part if train not in paths or train.request.id in bidding.open]
    partly = [name for name, change in proceedings.applied.items() if change is not Applied.ALTERNATIVE]
    reasons = reasons_for(not_firm + [proceedings.requested[name] for name in partly], proceedings)
    _mark_next_in_line(proceedings, not_firm)
    auctions = bidding.auctions()
    labels = {name: auction.label for auction in auctions for name in auction.members}
    way_notes = WayNotes(scenario)
    offers = Offers(proceedings, reasons, labels, way_notes)
    hopeful = [train for train in not_firm if train.request.id not in bidding.waived]
    return Allocation(
        scenario=scenario,
        effort=effort,
        offers=tuple(map(offers.of, proceedings.trains.values())),
        terms={name: train.terms for name, train in proceedings.trains.items()},
        groups=tuple(proceedings.groups),
        proposals=_proposals(proceedings, hopeful),
        auctions=tuple(auctions),
        sections=tuple(section_uses(proceedings)),
        bottlenecks=tuple(bottlenecks(proceedings, [train for train in hopeful if train not in paths])),
        bottleneck_method=BOTTLENECK_METHOD,
        explanations={name: reason.explanation for name, reason in reasons.items() if reason.explanation},
        assumptions=assumptions(scenario),
        not_checked=not_checked(scenario),
        unchecked=_unchecked(proceedings, way_notes),
    )


def _proposals(proceedings: Proceedings, hopeful: list[Train]) -> tuple[Proposal, ...]:
    coordination = Coordination(proceedings)
    proposals = [proposal for train in hopeful for proposal in coordination.proposals(train)]
    closures = {closed.id for closed in proceedings.scenario.closed_lines}
    for name, (rule, _) in proceedings.implausible.items():
        if rule in closures and not is_cancelled(proceedings.trains[name].request):
            proposals += coordination.diversions(proceedings.trains[name])
    return tuple(sorted(proposals, key=lambda proposal: proposal.id))


def _unchecked(proceedings: Proceedings, way_notes: WayNotes) -> tuple[str, ...]:
    """Leaves out a request that was cancelled, or to which an earlier run gave no path."""
    requests = (train.request for train in proceedings.trains.values())
    live = (r for r in requests if not is_cancelled(r) and (r.settled is None or r.settled.holds_path))
    return tuple(request.id for request in live if way_notes.is_unchecked(request))


def _mark_next_in_line(proceedings: Proceedings, not_firm: list[Train]) -> None:
    """Those that would fit if an auction's members all waived their requests."""
    ledger = proceedings.ledger
    if provisional := {train: ledger.remove(train) for train in not_firm if train in ledger.paths}:
        rejected = (train for train in not_firm if train.request.id not in proceedings.bidding.waived)
        proceedings.at_stake |= {t.request.id for t in rejected if proceedings.fit(t, proceedings.capacities(t))}
        ledger.reset(ledger.paths | provisional)
