"""This module turns the outcome of the procedure into an allocation, with its offers, reasons and proposals."""

from allocator.domain.allocation import Allocation
from allocator.explain.assumptions import assumptions, not_checked
from allocator.explain.auctions import auctions_of, next_in_line
from allocator.explain.bottlenecks import BOTTLENECK_METHOD, bottlenecks
from allocator.explain.groups import described_group
from allocator.explain.implausibility import implausibility_reasons
from allocator.explain.notes import Notes
from allocator.explain.offers import Offers
from allocator.explain.proposals import proposals_for
from allocator.explain.reasons import reasons_for
from allocator.explain.sections import section_uses
from allocator.explain.way_notes import WayNotes
from allocator.procedure.eligibility import is_cancelled
from allocator.procedure.outcome import Outcome
from allocator.rules.ledger import Ledger


def explain(outcome: Outcome, effort: str) -> Allocation:
    """Words an outcome, which was decided with this effort."""
    scenario = outcome.scenario
    # The outcome has no ledger. Whoever tries something out in this one puts each path back.
    scratch = Ledger(outcome.horizon, outcome.paths.items())
    not_firm = outcome.without_firm_path()
    hopeful = [train for train in not_firm if train.request.id not in outcome.bidding.waived]
    rejected = [train for train in hopeful if train not in outcome.paths]

    reasons = reasons_for(not_firm, outcome, scratch)
    implausible = implausibility_reasons(outcome.implausible, outcome.lineup)
    auctions = auctions_of(outcome.bidding)
    at_stake = outcome.at_stake | next_in_line(hopeful, outcome, scratch)
    way_notes = WayNotes(scenario)
    offers = Offers(outcome, reasons | implausible, auctions, Notes(outcome, at_stake, way_notes))
    return Allocation(
        scenario=scenario,
        effort=effort,
        offers=tuple(offers.of(train) for train in outcome.lineup),
        terms={train.request.id: train.terms for train in outcome.lineup},
        groups=tuple(described_group(group, scenario) for group in outcome.groups),
        proposals=tuple(proposals_for(hopeful, outcome, scratch)),
        auctions=tuple(auctions),
        sections=tuple(section_uses(outcome, scratch)),
        bottlenecks=tuple(bottlenecks(rejected, outcome.lineup, scratch)),
        bottleneck_method=BOTTLENECK_METHOD,
        explanations={name: reason.explanation for name, reason in reasons.items() if reason.explanation},
        assumptions=assumptions(scenario),
        not_checked=not_checked(scenario),
        unchecked=_unchecked(outcome, way_notes),
    )


def _unchecked(outcome: Outcome, way_notes: WayNotes) -> tuple[str, ...]:
    """Lists the requests that may pass a limit uncounted, unless they were cancelled or rejected by an earlier run."""
    found = []
    for train in outcome.lineup:
        request = train.request
        rejected_earlier = request.earlier_offer is not None and not request.earlier_offer.holds_path
        if not is_cancelled(request) and not rejected_earlier and way_notes.is_unchecked(request):
            found.append(request.id)
    return tuple(found)
