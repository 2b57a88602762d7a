"""On which step of the cascade a request lost: paths are given out again in its order, until no room is left."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Applied, Capacity, Phase, Step
from allocator.procedure.proceedings import Proceedings, receipt
from allocator.rules.claims import Obstacle, Train
from allocator.rules.ledger import Grant, Ledger
from allocator.rules.shifts import Shifts

OWN_TYPES = "own-types"
"""A borrower's step if the own-type paths left nothing."""

_CONTRACTS, _END = "0", "~"  # these sort before and after the phases


class Question(NamedTuple):
    train: Train
    capacity: Capacity


class Loss(NamedTuple):
    step: str
    obstacles: list[Obstacle]
    winners: set[Train]


def _turn(train: Train, path: Grant, proceedings: Proceedings) -> tuple[Any, ...]:
    if not proceedings.is_open(train):
        return (_CONTRACTS,)
    partial = proceedings.applied.get(train.request.id) in (Applied.SOME_DAYS, Applied.SHORTENED)
    return (
        train.terms.phase,
        2 if partial else int(path.capacity is Capacity.BORROWED),
        receipt(train),
        *train.terms.rank,
    )


def _checkpoints(question: Question, scenario: Scenario) -> Iterator[tuple[tuple[Any, ...], str]]:
    """All paths whose turn sorts before a checkpoint beat the request on that step, or an earlier one."""
    train, borrows = question.train, int(question.capacity is Capacity.BORROWED)
    phase, rank = train.terms.phase, train.terms.rank
    yield (), Step.NO_CAPACITY
    yield (phase,), Step.EARLIER_PHASE
    yield (phase, borrows), OWN_TYPES
    yield (phase, borrows, receipt(train)), Step.RECEIPT
    for count, (name, _, _) in enumerate(scenario.criteria, start=1):
        yield (phase, borrows, receipt(train), *rank[:count]), name
    yield (phase, borrows, receipt(train), *rank, ()), Step.FEE
    yield (_END,), Step.FEE if phase is Phase.FIRST else Step.RECEIPT


def steps_lost(
    questions: Iterable[Question], paths: Mapping[Train, Grant], proceedings: Proceedings
) -> dict[Question, Loss]:
    """Leaves out a request that has room even at the end."""
    checkpoints = [
        (*point, question) for question in questions for point in _checkpoints(question, proceedings.scenario)
    ]
    limited = [(train, path) for train, path in paths.items() if not train.meets_no_limit] if checkpoints else []
    waiting = sorted(((_turn(*held, proceedings), held) for held in limited), key=lambda turn: turn[0], reverse=True)
    ledger, losses = Ledger(proceedings.ledger.horizon), {}
    asked: dict[Question, int] = {}
    for point, step, question in sorted(checkpoints, key=lambda checkpoint: checkpoint[0]):
        while waiting and waiting[-1][0] < point:
            ledger.add(*waiting.pop()[1])
        if question not in losses and asked.get(question) != len(waiting):
            asked[question], (train, capacity) = len(waiting), question
            if not ledger.free(train, capacity):
                first, last = train.terms.earliest, train.terms.latest
                full = list(ledger.closed_or_full(train, capacity, first, last))
                rest = Shifts.between(first, last).without(full)
                obstacles = full + list(ledger.too_close(train, *rest.bounds) if rest else ())
                winners = {holder for obstacle in obstacles for holder in ledger.holders(obstacle)}
                losses[question] = Loss(step, obstacles, winners)
    return losses


def lost_on(loss: Loss, scenario: Scenario) -> str:
    for at, (name, criterion, _) in enumerate(scenario.criteria):
        if name == loss.step:
            text = f"It lost on {criterion.name}" + (f" ({criterion.source})." if criterion.source else ".")
            # Where the assumption is which trains are in the first class, it matters only if it put a winner there.
            leading = (winner.request for winner in loss.winners if winner.terms.rank[at] == (0,))
            matters = not (criterion.capped_first and criterion.first) or not all(
                map(criterion.first[0].include, leading)
            )
            return f"{text} Assumed: {criterion.assumed}" if criterion.assumed and matters else text
    return _WORDS[loss.step]


_WORDS: dict[str, str] = {
    Step.NO_CAPACITY: "That holds whatever else runs.",
    Step.EARLIER_PHASE: "Contracts or the paths of an earlier phase hold that capacity.",
    Step.RECEIPT: "It lost on the order of receipt.",
    Step.FEE: "It lost on the fee: the requests of its rank that were chosen have a higher sum of fees (Regelentgelt).",
    Step.BID: "It was tied on rank and fee, and lost the auction.",
}
