"""This module finds the step of the cascade on which a request lost.

It gives out the paths again in the order of the cascade. At the checkpoint of each step, the ledger holds every path
that beats the request on that step or an earlier one. The request lost at the first checkpoint at which it has no
room, even if the paths that were timed together with it move. A step is one test of priority here, as in `decided_by`,
and not a stage of `procedure/steps`.
"""

from collections.abc import Container, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from allocator.domain.limits import Ban, Closure, MeetingBan, Quota, Resource
from allocator.domain.rulebook import Criterion
from allocator.domain.scenario import Scenario
from allocator.domain.vocabulary import Capacity, Phase, Step
from allocator.explain.room import RoomSearch
from allocator.procedure.eligibility import needs_decision, permitted_window
from allocator.procedure.order import receipt
from allocator.rules.claims import Obstacle, Train
from allocator.rules.kinds.turning import Tether
from allocator.rules.ledger import Grant, Ledger
from allocator.rules.shifts import Shifts

OWN_TYPES = "own-types"
"""A borrower loses on this step if the own-type paths left nothing."""

_Position = tuple[Any, ...]
"""A position in the cascade is a phase, a stage, a receipt and a rank, or a beginning of these, which sorts earlier."""

# These sort before and after the phases.
_CONTRACTS: _Position = ("0",)
_END: _Position = ("~",)

# These are the stages of a phase.
_OWN_TYPE, _BORROWING, _PARTIAL_PATHS = range(3)

_VERDICTS: dict[str, str] = {
    Step.NO_CAPACITY: "That holds whatever else runs.",
    Step.EARLIER_PHASE: "Contracts or the paths of an earlier phase hold that capacity.",
    Step.RECEIPT: "It lost on the order of receipt.",
    Step.FEE: "It lost on the fee: the requests of its rank that were chosen have a higher sum of fees (Regelentgelt).",
    Step.BID: "It was tied on rank and fee, and lost the auction.",
    Step.TURN_ROUND: "It lost to no rival: it does not fit with the other train of its own turn-round, as offered.",
}


class Attempt(NamedTuple):
    """A train tried for a path on this capacity."""

    train: Train
    capacity: Capacity


class Loss(NamedTuple):
    """An attempt failed on this step, when these obstacles and the paths behind them left it no room."""

    step: str
    obstacles: list[Obstacle]
    winners: set[Train]


class _Checkpoint(NamedTuple):
    position: _Position
    step: str
    attempt: Attempt


class _Turn(NamedTuple):
    position: _Position
    train: Train


def losses_of(
    attempts: Iterable[Attempt], paths: Mapping[Train, Grant], scenario: Scenario, partial: Container[str] = ()
) -> dict[Attempt, Loss]:
    """Finds how each attempt lost against these paths, and leaves out one that has room even at the end.

    `partial` has the ids of the requests that got only some days or a part of their route, after their phase's rounds.
    """
    checkpoints = [checkpoint for attempt in attempts for checkpoint in _checkpoints(attempt, scenario)]
    if not checkpoints:
        return {}
    checkpoints.sort(key=lambda checkpoint: checkpoint.position)
    turns = [_turn(train, path, partial) for train, path in paths.items() if not train.meets_no_limit]
    turns.sort(key=lambda turn: turn.position, reverse=True)  # The next one is popped from the end.

    ledger = Ledger(checkpoints[0].attempt.train.horizon)
    losses: dict[Attempt, Loss] = {}
    avoidable: dict[Attempt, Loss] = {}  # Moves would avoid these, so they stand only if no later step decides.
    paths_at_last_check: dict[Attempt, int] = {}
    for position, step, attempt in checkpoints:
        while turns and turns[-1].position < position:
            train = turns.pop().train
            ledger.add(train, paths[train])
        if attempt in losses or paths_at_last_check.get(attempt) == len(ledger.paths):
            continue
        paths_at_last_check[attempt] = len(ledger.paths)
        if ledger.free(attempt.train, attempt.capacity):
            continue
        if position == _END and attempt in avoidable:
            continue
        loss = _loss(step, attempt, ledger)
        is_last_step = position == _END or (step == Step.FEE and attempt not in avoidable)
        if not is_last_step and _moves_make_room(attempt, ledger, partial):
            avoidable.setdefault(attempt, loss)
        else:
            losses[attempt] = loss
    return avoidable | losses


def _moves_make_room(attempt: Attempt, ledger: Ledger, partial: Container[str]) -> bool:
    """Tells whether the attempt would fit if the paths moved whose times were still open at its turn."""
    phase = attempt.train.terms.phase
    if phase is Phase.ADHOC:
        return False

    def may_move(other: Train) -> bool:
        terms = other.terms
        if terms.phase is not phase or terms.earliest == terms.latest:
            return False
        if not needs_decision(other) or other.request.id in partial:
            return False
        if phase is Phase.SECOND:
            return True
        # Related paths have one shift, so none moves alone.
        return ledger.paths[other].capacity is attempt.capacity and not other.request.related

    return RoomSearch(ledger, may_move).finds_room(attempt.train, attempt.capacity)


def _stage(capacity: Capacity) -> int:
    return _BORROWING if capacity is Capacity.BORROWED else _OWN_TYPE


def _turn(train: Train, path: Grant, partial: Container[str]) -> _Turn:
    if not needs_decision(train):
        return _Turn(_CONTRACTS, train)
    stage = _PARTIAL_PATHS if train.request.id in partial else _stage(path.capacity)
    return _Turn((train.terms.phase, stage, receipt(train), *train.terms.rank), train)


def _checkpoints(attempt: Attempt, scenario: Scenario) -> Iterator[_Checkpoint]:
    phase = attempt.train.terms.phase
    yield _Checkpoint((), Step.NO_CAPACITY, attempt)
    position: _Position = (phase,)
    yield _Checkpoint(position, Step.EARLIER_PHASE, attempt)
    position += (_stage(attempt.capacity),)
    yield _Checkpoint(position, OWN_TYPES, attempt)
    position += (receipt(attempt.train),)
    yield _Checkpoint(position, Step.RECEIPT, attempt)
    for (name, _, _), standing in zip(scenario.criteria, attempt.train.terms.rank, strict=True):
        position += (standing,)
        yield _Checkpoint(position, name, attempt)
    just_after_its_rank = (*position, ())
    yield _Checkpoint(just_after_its_rank, Step.FEE, attempt)
    yield _Checkpoint(_END, Step.FEE if phase is Phase.FIRST else Step.RECEIPT, attempt)


def _loss(step: str, attempt: Attempt, ledger: Ledger) -> Loss:
    """Collects the obstacles. Other trains' spans count only around the shifts that nothing else rules out."""
    window = permitted_window(attempt.train)
    obstacles = list(ledger.closed_or_full(attempt.train, attempt.capacity, *window))
    remaining = Shifts.between(*window).without(obstacles)
    if remaining:
        obstacles += ledger.too_close(attempt.train, *remaining.bounds)
    winners = {holder for obstacle in obstacles for holder in ledger.holders(obstacle)}
    if own := _without_rivals(obstacles, Shifts.between(*window), ledger):
        return Loss(Step.TURN_ROUND, own, set())
    return Loss(step, obstacles, winners)


def _without_rivals(obstacles: list[Obstacle], window: Shifts, ledger: Ledger) -> list[Obstacle]:
    """Returns the train's own turn-rounds and the limits that nobody holds, if it takes both to bar the window."""
    tethers = [obstacle for obstacle in obstacles if isinstance(obstacle.limit, Tether)]
    if not tethers:
        return []
    unheld = [obstacle for obstacle in obstacles if not ledger.holders(obstacle)]
    if window.without(unheld + tethers):
        return []
    return unheld + tethers


def lost_on(loss: Loss, scenario: Scenario) -> str:
    """Says on which step a request lost."""
    for index, (name, criterion, _) in enumerate(scenario.criteria):
        if name == loss.step:
            source = f" ({criterion.source})" if criterion.source else ""
            text = f"It lost on {criterion.name}{source}."
            if criterion.assumed and _rests_on_assumption(loss, criterion, index):
                text += f" Assumed: {criterion.assumed}"
            return text
    return _VERDICTS[loss.step]


def _rests_on_assumption(loss: Loss, criterion: Criterion, index: int) -> bool:
    """Where the caps set a criterion aside, its assumption matters only outside the tunnels.

    There it matters if the criterion decided where it does not hold, or if a winner was put first for passing a cap.
    """
    if not criterion.capped_first:
        return True
    rules = [obstacle.limit.rule for obstacle in loss.obstacles]
    outside_tunnels = [rule for rule in rules if not isinstance(rule, MeetingBan | Closure | Ban)]
    if not outside_tunnels:
        return False
    holds_there = all(isinstance(rule, Resource | Quota) and not rule.ranks_as_caps for rule in outside_tunnels)
    if not (holds_there and criterion.first):
        return True
    in_first_class = (winner.request for winner in loss.winners if winner.terms.rank[index] == (0,))
    return not all(criterion.first[0].include(request) for request in in_first_class)
