"""Why a request has no firm offer: in words for its applicant, and with names for a planner."""

from collections.abc import Mapping
from typing import NamedTuple

from allocator.domain.clock import clock_text
from allocator.domain.limits import Cap
from allocator.domain.vocabulary import Capacity, Step
from allocator.domain.words import euro_text, listed
from allocator.explain.obstacles import conflict_text, cover
from allocator.explain.steps import OWN_TYPES, Loss, Question, lost_on, steps_lost
from allocator.procedure.proceedings import Proceedings
from allocator.rules.claims import Obstacle, Pool, Train

_MOST_NAMED = 8
_NEXT = {
    "open": "It goes to auction (Höchstpreisverfahren); a bid must exceed its fee of {fee}.",
    "equal-bids": "The top bids are equal too, so the auction needs another round.",
    "applicant-chooses": "All tied requests are yours, so no bids are taken: please choose which to keep.",
}


class Reason(NamedTuple):
    step: str
    text: str
    explanation: tuple[str, ...] = ()


def reasons_for(trains: list[Train], proceedings: Proceedings) -> dict[str, Reason]:
    """For requests that are rejected, in an auction, or have an agreed change."""
    ledger, bidding = proceedings.ledger, proceedings.bidding
    waiting = [train for train in trains if train not in ledger.paths]
    questions = [Question(train, capacity) for train in waiting for capacity in proceedings.capacities(train)]
    losses = {
        question: loss._replace(step=Step.BID)
        if bidding.decided(question.train.request.id, question.capacity)
        else loss
        for question, loss in steps_lost(questions, ledger.paths, proceedings).items()
    }
    reasons, ties = {}, {tie: _contested(tie, losses, proceedings) for tie in set(bidding.open.values())}
    for train in trains:
        name = train.request.id
        if name in bidding.open:
            reasons[name] = _tied(train, ties[bidding.open[name]], losses, proceedings)
        elif name in bidding.waived:
            text = "It was tied on rank and fee, and it and its remaining rivals declined to bid, which waives them."
            reasons[name] = Reason(Step.WAIVER, text)
        else:
            reasons[name] = _rejected(train, losses, proceedings)
    return reasons


def _own_loss(train: Train, losses: Mapping[Question, Loss], proceedings: Proceedings) -> Loss | None:
    capacities = [c for c in proceedings.capacities(train) if c is not Capacity.EXTRA]
    return losses.get(Question(train, capacities[0]))


def _rejected(train: Train, losses: Mapping[Question, Loss], proceedings: Proceedings) -> Reason:
    scenario, ledger = proceedings.scenario, proceedings.ledger
    loss = _own_loss(train, losses, proceedings)
    assert loss, "a rejected request has no room"
    step = loss.step
    sentences = [_window_text(train), conflict_text(loss.obstacles, ledger), lost_on(loss, scenario)]
    if extra := losses.get(Question(train, Capacity.EXTRA)):
        sentences.append(f"No extra path is free either. {conflict_text(extra.obstacles, ledger)}")
    if any(isinstance(o.limit, Pool) and isinstance(o.limit.rule, Cap) for o in cover(loss.obstacles)):
        borrowing = losses.get(Question(train, Capacity.BORROWED))
        if borrowing and borrowing.step in (Step.NO_CAPACITY, Step.EARLIER_PHASE, OWN_TYPES):
            sentences.append(
                f"Borrowing from other traffic types does not help. {conflict_text(borrowing.obstacles, ledger)}"
            )
        elif borrowing:
            verdict = lost_on(borrowing, scenario)
            sentences.append("It also competed for what the other traffic types left.")
            sentences.append("It lost there on the same step." if borrowing.step == step else verdict)
            if step == Step.NO_CAPACITY:
                step, sentences[2] = borrowing.step, ""
        elif train.terms.demoted and scenario.settings.borrowing and Capacity.OWN in proceedings.capacities(train):
            sentences.append("A demoted request may not borrow from other traffic types.")
    return Reason(step, " ".join(filter(None, sentences)), _explanation(loss.obstacles, proceedings))


def _window_text(train: Train) -> str:
    first, last, route = train.terms.earliest, train.terms.latest, train.request.route
    if first == last == 0:
        return f"No path at the fixed departure time {clock_text(route.departure)}."
    since, until = (clock_text(route.departure + shift * 60) for shift in (first, last))
    return f"No path with a departure from {since} to {until} (shifts of {first} to {last} min)."


def _contested(tie: frozenset[str], losses: Mapping[Question, Loss], proceedings: Proceedings) -> list[Obstacle]:
    """What keeps the members without a path out."""
    waiting = sorted((proceedings.trains[name] for name in tie), key=lambda train: train.request.content())
    found = [loss for train in waiting if (loss := _own_loss(train, losses, proceedings))][:_MOST_NAMED]
    return [obstacle for loss in found for obstacle in cover(loss.obstacles)]


def _tied(train: Train, contested: list[Obstacle], losses: Mapping[Question, Loss], proceedings: Proceedings) -> Reason:
    ledger, tie = proceedings.ledger, proceedings.bidding.open[train.request.id]
    loss = _own_loss(train, losses, proceedings)
    obstacles = loss.obstacles if loss else [o for o in contested if train in ledger.holders(o)] or contested
    sentences = (
        "It is tied with other requests on rank and on the sum of fees, and not all of them fit.",
        conflict_text(obstacles, ledger),
        _NEXT[proceedings.bidding.state(tie)].format(fee=euro_text(train.request.fee_cents)),
        "Until then its path is provisional." if train in ledger.paths else "",
    )
    rivals = [proceedings.trains[name] for name in sorted(tie - {train.request.id})]
    return Reason(Step.FEE, " ".join(filter(None, sentences)), (f"Tied with {_named(rivals)}.",))


def _explanation(obstacles: list[Obstacle], proceedings: Proceedings) -> tuple[str, ...]:
    ledger, lines = proceedings.ledger, []
    for obstacle in sorted(cover(obstacles), key=lambda obstacle: obstacle.first):
        first, last = obstacle.first, obstacle.last
        shifts = f"Shift {first} min" if first == last else f"Shifts {first} to {last} min"
        holders = sorted(ledger.holders(obstacle), key=lambda train: (-train.request.fee_cents, train.request.id))
        line = f"{shifts}: {conflict_text([obstacle], ledger, in_full=True)}"
        lines.append(f"{line} Held by {_named(holders)}." if holders else line)
    return tuple(lines)


def _named(trains: list[Train]) -> str:
    names = []
    for request in (train.request for train in trains[:_MOST_NAMED]):
        details = filter(None, (request.applicant, request.type, euro_text(request.fee_cents)))
        names.append(f"{request.id} ({', '.join(details)})")
    return listed(names + [f"{len(trains) - len(names)} more"] * (len(trains) > len(names)))
