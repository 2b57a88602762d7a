"""The explanations tell planners why each request got its result.

They are kept with the results, so the command `explain` needs no scenario.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from allocator.domain.allocation import Allocation, Proposal
from allocator.domain.days import Days
from allocator.domain.errors import InputError, suggestion
from allocator.domain.offer import Offer
from allocator.domain.request import Request
from allocator.domain.terms import Rank, Terms
from allocator.domain.vocabulary import Phase
from allocator.domain.words import counted, euro_text
from allocator.formats.requests.days import days_columns
from allocator.report.summary import NOT_PROVEN, group_sentence

EXPLANATIONS = "explanations.jsonl"

Facts = list[tuple[str, str]]
"""Each fact is a heading and a text."""

_PHASES = {Phase.FIRST: "first phase", Phase.SECOND: "second phase", Phase.ADHOC: "ad hoc"}


def write_explanations(allocation: Allocation, folder: Path) -> None:
    """Write the facts on every request into a folder of results, one request to a line."""
    with (folder / EXPLANATIONS).open("w", encoding="utf-8", newline="\n") as file:
        for request_id, facts in _facts_by_request(allocation):
            file.write(json.dumps({"id": request_id, "facts": facts}) + "\n")


def read_explanation(folder: Path, request_id: str) -> Facts:
    """Read the facts on one request from a folder of results. Raise InputError if they are not there."""
    path = folder / EXPLANATIONS
    if not path.is_file():
        raise InputError(f"{folder}: this is no folder with the results of a run. {_advice_on_folder(folder)}")
    other_ids = []
    try:
        with path.open(encoding="utf-8") as file:
            for line in file:
                entry = json.loads(line)
                if entry["id"] == request_id:
                    return [(str(heading), str(text)) for heading, text in entry["facts"]]
                other_ids.append(str(entry["id"]))
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: this file is damaged. Run the scenario again.") from error
    raise InputError(f"{folder}: no request has the id {request_id!r}.{suggestion(request_id, other_ids)}")


def _advice_on_folder(folder: Path) -> str:
    results_inside = [found.parent for found in folder.glob(f"*/{EXPLANATIONS}")]
    if results_inside:
        return f"Name one scenario's folder, such as {min(results_inside)}."
    return "Name the --out of `allocator run`."


def _facts_by_request(allocation: Allocation) -> Iterator[tuple[str, Facts]]:
    ranks = _ranks_in_words(allocation)
    background = _background_facts(allocation)
    for request, offer in zip(allocation.scenario.requests, allocation.offers, strict=True):
        terms = allocation.terms[request.id]
        facts = [
            *_request_facts(request),
            ("Rank", f"{_PHASES[terms.phase]}, {ranks[terms.rank]}"),
            ("Tolerance", _tolerance_text(terms)),
            *_outcome_facts(request, offer),
            *background.get(request.id, ()),
        ]
        yield request.id, [(heading, text) for heading, text in facts if text]


def _background_facts(allocation: Allocation) -> dict[str, Facts]:
    """Return the details, proposals and conflict groups of the requests that have any."""
    facts: defaultdict[str, Facts] = defaultdict(list)
    for request_id, texts in allocation.explanations.items():
        facts[request_id] += [("Details", text) for text in texts]
    for proposal in allocation.proposals:
        facts[proposal.id].append(("Proposals", _proposal_text(proposal)))
    unproven: set[str] = set()
    for group in allocation.groups:
        fact = ("Conflict group", group_sentence(group))
        for member in group.members:
            facts[member].append(fact)
        if not group.proven:
            unproven.update(group.members)
    for member in unproven:
        facts[member].append(("Conflict group", NOT_PROVEN))
    return facts


def _request_facts(request: Request) -> Facts:
    kind = ", ".join([f"{request.type} {request.kind}", *sorted(request.segments)])
    route = str(request.route)
    if request.times_estimated:
        route += " (estimated times)"
    fee = euro_text(request.fee_cents)
    if request.fee_estimated:
        fee += " (estimated)"
    return [
        ("Request", f"{request.id}, {kind}, by {request.applicant or 'an unnamed applicant'}"),
        ("Route", route),
        ("Days", _days_text(request.all_days)),
        ("Fee", fee),
    ]


def _outcome_facts(request: Request, offer: Offer) -> Facts:
    facts = [("Outcome", _outcome_text(request, offer))]
    if offer.route and offer.route != request.route:
        facts.append(("Offered route", str(offer.route)))
    if offer.days and offer.days != request.days:
        facts.append(("Offered days", _days_text(offer.days)))
    facts.append(("Shift reason", offer.shift_reason))
    facts.append(("Track", offer.track))
    if offer.pays_cents is not None and offer.pays_cents != request.fee_cents:
        facts.append(("Pays", euro_text(offer.pays_cents)))
    facts += [("Tie", offer.tie), ("Decided by", offer.decided_by), ("Reason", offer.reason), ("Notes", offer.notes)]
    return facts


def _outcome_text(request: Request, offer: Offer) -> str:
    parts = [offer.status.value]
    if offer.shift is not None:
        parts.append(f"shifted by {offer.shift:+} min" if offer.shift else "at the requested time")
        parts.append("beyond the standard tolerance" if offer.extended else "within the standard tolerance")
        parts.append(f"on {offer.capacity} capacity")
    if offer.applied:
        parts.append(f"with the agreed change '{offer.applied}'")
    if request.earlier_offer:
        parts.append("from an earlier run")
    return ", ".join(parts)


@lru_cache(maxsize=4096)
def _days_text(days: Days) -> str:
    if len(days) == 1:
        return str(days.first)
    columns = days_columns(days)
    text = f"{columns['days']} from {columns['first_day']} to {columns['last_day']}"
    if columns["excluded_days"]:
        text += f", not {columns['excluded_days']}"
    if columns["extra_days"]:
        text += f", also {columns['extra_days']}"
    return f"{text} ({counted(len(days), 'day')})"


def _tolerance_text(terms: Terms) -> str:
    if terms.earliest == terms.latest == 0:
        return "none: the time is fixed"
    return f"shifts from {terms.earliest:+} to {terms.latest:+} min; the standard is ±{terms.standard_min} min"


def _proposal_text(proposal: Proposal) -> str:
    if not proposal.other_id:
        return proposal.text
    return f"{proposal.text} [{proposal.other_id} would be shifted by {proposal.other_shift or 0:+} min]"


def _ranks_in_words(allocation: Allocation) -> dict[Rank, str]:
    ranks = sorted({terms.rank for terms in allocation.terms.values()})
    criteria = [criterion.name for _, criterion, _ in allocation.scenario.criteria]
    words = {}
    for number, rank in enumerate(ranks, start=1):
        words[rank] = f"rank {number} of {len(ranks)} in this scenario"
        behind_on = [name for name, own, best in zip(criteria, rank, ranks[0], strict=True) if own > best]
        if behind_on:
            words[rank] += f"; behind the first on {', and on '.join(behind_on)}"
    return words
