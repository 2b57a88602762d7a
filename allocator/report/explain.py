"""Why each request got its result, for planners. It is kept with the results, so `explain` needs no scenario."""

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
"""A heading and a text each."""

_PHASES = {Phase.FIRST: "first phase", Phase.SECOND: "second phase", Phase.ADHOC: "ad hoc"}


def write_explanations(allocation: Allocation, folder: Path) -> None:
    with (folder / EXPLANATIONS).open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(json.dumps({"id": name, "facts": facts}) + "\n" for name, facts in _all_facts(allocation))


def read_explanation(folder: Path, request_id: str) -> Facts:
    path, known = folder / EXPLANATIONS, []
    if not path.is_file():
        inner = sorted(found.parent for found in folder.glob(f"*/{EXPLANATIONS}"))
        advice = f"Name one scenario's folder, such as {inner[0]}." if inner else "Name the --out of `allocator run`."
        raise InputError(f"{folder}: this is no folder with the results of a run. {advice}")
    try:
        with path.open(encoding="utf-8") as file:
            for entry in map(json.loads, file):
                if entry["id"] == request_id:
                    return [(str(heading), str(text)) for heading, text in entry["facts"]]
                known.append(str(entry["id"]))
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: this file is damaged. Run the scenario again.") from error
    raise InputError(f"{folder}: no request has the id {request_id!r}.{suggestion(request_id, known)}")


def _all_facts(allocation: Allocation) -> Iterator[tuple[str, Facts]]:
    ranks = _ranks_in_words(allocation)
    more: defaultdict[str, Facts] = defaultdict(list)
    for name, texts in allocation.explanations.items():
        more[name] += [("Details", text) for text in texts]
    for proposal in allocation.proposals:
        more[proposal.id].append(("Proposals", _proposal_text(proposal)))
    for group in allocation.groups:
        fact = ("Conflict group", group_sentence(group))
        for member in group.members:
            more[member].append(fact)
    for member in {member for group in allocation.groups if not group.proven for member in group.members}:
        more[member].append(("Conflict group", NOT_PROVEN))
    for request, offer in zip(allocation.scenario.requests, allocation.offers, strict=True):
        terms = allocation.terms[request.id]
        facts = [
            *_request_facts(request),
            ("Rank", f"{_PHASES[terms.phase]}, {ranks[terms.rank]}"),
            ("Tolerance", _tolerance_text(terms)),
            *_outcome_facts(request, offer),
            *more.get(request.id, ()),
        ]
        yield request.id, [(heading, text) for heading, text in facts if text]


def _request_facts(request: Request) -> Facts:
    kind = ", ".join([f"{request.type} {request.kind}", *sorted(request.segments)])
    return [
        ("Request", f"{request.id}, {kind}, by {request.applicant or 'an unnamed applicant'}"),
        ("Route", f"{request.route}{' (estimated times)' if request.times_estimated else ''}"),
        ("Days", _days_text(request.all_days)),
        ("Fee", f"{euro_text(request.fee_cents)}{' (estimated)' if request.fee_estimated else ''}"),
    ]


def _outcome_facts(request: Request, offer: Offer) -> Facts:
    outcome = [offer.status.value]
    if offer.shift is not None:
        outcome.append(f"shifted by {offer.shift:+} min" if offer.shift else "at the requested time")
        outcome.append(f"{'beyond' if offer.extended else 'within'} the standard tolerance")
        outcome.append(f"on {offer.capacity} capacity")
    if offer.applied:
        outcome.append(f"with the agreed change '{offer.applied}'")
    if request.settled:
        outcome.append("from an earlier run")
    return [
        ("Outcome", ", ".join(outcome)),
        ("Offered route", str(offer.route) if offer.route and offer.route != request.route else ""),
        ("Offered days", _days_text(offer.days) if offer.days and offer.days != request.days else ""),
        ("Track", offer.track),
        ("Pays", "" if offer.pays_cents in (None, request.fee_cents) else euro_text(offer.pays_cents or 0)),
        ("Tie", offer.tie),
        ("Decided by", offer.decided_by),
        ("Reason", offer.reason),
        ("Notes", offer.notes),
    ]


@lru_cache(maxsize=4096)
def _days_text(days: Days) -> str:
    if len(days) == 1:
        return str(days.first)
    columns = days_columns(days)
    parts = [f"{columns['days']} from {columns['first_day']} to {columns['last_day']}"]
    parts += [
        f"{word} {columns[key]}" for word, key in (("not", "excluded_days"), ("also", "extra_days")) if columns[key]
    ]
    return f"{', '.join(parts)} ({counted(len(days), 'day')})"


def _tolerance_text(terms: Terms) -> str:
    if terms.earliest == terms.latest == 0:
        return "none: the time is fixed"
    return f"shifts from {terms.earliest:+} to {terms.latest:+} min; the standard is ±{terms.standard_min} min"


def _proposal_text(proposal: Proposal) -> str:
    other = f" [{proposal.other_id} would be shifted by {proposal.other_shift or 0:+} min]" if proposal.other_id else ""
    return proposal.text + other


def _ranks_in_words(allocation: Allocation) -> dict[Rank, str]:
    ranks = sorted({terms.rank for terms in allocation.terms.values()})
    names = [criterion.name for _, criterion, _ in allocation.scenario.criteria]
    words = {}
    for place, rank in enumerate(ranks, 1):
        behind = [name for name, own, first in zip(names, rank, ranks[0], strict=True) if own > first]
        why = f"; behind the first on {', and on '.join(behind)}" if behind else ""
        words[rank] = f"rank {place} of {len(ranks)} in this scenario{why}"
    return words
