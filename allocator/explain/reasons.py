"""This module says why a request has no firm offer: in words for its applicant, and with names for a planner."""

from typing import NamedTuple

from allocator.domain.clock import MINUTE, clock_text
from allocator.domain.vocabulary import Applied, Capacity, Step
from allocator.domain.words import euro_text, listed
from allocator.explain.auctions import state_of_open_tie
from allocator.explain.losses import OWN_TYPES, Attempt, Loss, losses_of, lost_on
from allocator.explain.obstacles import conflict_text, cover
from allocator.procedure.bidding import Tie
from allocator.procedure.eligibility import capacities_of, permitted_window
from allocator.procedure.outcome import Outcome
from allocator.rules.claims import Obstacle, Train
from allocator.rules.ledger import Ledger

_MOST_NAMED = 8
_WAIVED = "It was tied on rank and fee, and it and its remaining rivals declined to bid, which waives them."
_WHAT_COMES_NEXT = {
    "open": "It goes to auction (Höchstpreisverfahren); a bid must exceed its fee of {fee}.",
    "equal-bids": "The top bids are equal too, so the auction needs another round.",
    "operator-decides": "The rules provide no further test, so the operator decides between them.",
    "applicant-chooses": "All tied requests are yours, so no bids are taken: please choose which to keep.",
}
_NOTHING_TO_BORROW = (Step.NO_CAPACITY, Step.EARLIER_PHASE, Step.TURN_ROUND, OWN_TYPES)


class Reason(NamedTuple):
    """A reason has a text for the applicant, and an explanation for planners, which may name rivals."""

    decided_by: str  # a Step, or the id of a ranking criterion or of a rule
    text: str
    explanation: tuple[str, ...] = ()


def reasons_for(not_firm: list[Train], outcome: Outcome, ledger: Ledger) -> dict[str, Reason]:
    """Gives reasons for the trains without a firm path, and for the requests that got only a part of their wish."""
    lineup = outcome.lineup
    partial = [name for name, change in lineup.changes.items() if change.kind is not Applied.ALTERNATIVE]
    trains = not_firm + [lineup.requested[name] for name in partial]
    reasons = _Reasons(outcome, ledger, _losses(trains, set(partial), outcome))
    return {train.request.id: reasons.of(train) for train in trains}


def _losses(trains: list[Train], partial: set[str], outcome: Outcome) -> dict[Attempt, Loss]:
    scenario = outcome.scenario
    without_path = [train for train in trains if train not in outcome.paths]
    attempts = [Attempt(train, capacity) for train in without_path for capacity in capacities_of(train, scenario)]
    losses = losses_of(attempts, outcome.paths, scenario, partial)
    for attempt, loss in losses.items():
        if outcome.bidding.decided(attempt.train.request.id, attempt.capacity):
            losses[attempt] = loss._replace(step=Step.BID)
    return losses


class _Reasons:
    def __init__(self, outcome: Outcome, ledger: Ledger, losses: dict[Attempt, Loss]) -> None:
        self._lineup = outcome.lineup
        self._scenario = outcome.scenario
        self._bidding = outcome.bidding
        self._ledger = ledger
        self._losses = losses
        self._contested: dict[Tie, list[Obstacle]] = {}
        self._all_contested: dict[Tie, list[Obstacle]] = {}
        for tie in set(self._bidding.open_ties.values()):
            of_losers = self._obstacles_of_losers(tie)
            self._contested[tie] = [obstacle for obstacles in of_losers for obstacle in cover(obstacles)]
            self._all_contested[tie] = [obstacle for obstacles in of_losers for obstacle in obstacles]

    def of(self, train: Train) -> Reason:
        """Gives the reason of a train that is tied, waived or rejected."""
        name = train.request.id
        if name in self._bidding.open_ties:
            return self._tied(train, self._bidding.open_ties[name])
        if name in self._bidding.waived:
            return Reason(Step.WAIVER, _WAIVED)
        return self._rejected(train)

    def _main_loss(self, train: Train) -> Loss | None:
        """Returns the loss on the train's own caps, or for ad hoc traffic on the ad hoc capacity."""
        capacities = capacities_of(train, self._scenario)
        main = next(capacity for capacity in capacities if capacity is not Capacity.EXTRA)
        return self._losses.get(Attempt(train, main))

    def _rejected(self, train: Train) -> Reason:
        loss = self._main_loss(train)
        assert loss, "a rejected request has no room"
        met_a_cap = any(map(_is_full_cap, cover(loss.obstacles)))
        borrowing = self._losses.get(Attempt(train, Capacity.BORROWED))

        sentences = [_window_text(train), conflict_text(loss.obstacles, self._ledger)]
        if met_a_cap and borrowing and borrowing.step not in _NOTHING_TO_BORROW and loss.step == Step.NO_CAPACITY:
            decided_by = borrowing.step  # Its own type never had room, so the contest was in borrowing.
        else:
            decided_by = loss.step
            sentences.append(lost_on(loss, self._scenario))
        if extra := self._losses.get(Attempt(train, Capacity.EXTRA)):
            sentences.append(f"No extra path is free either. {conflict_text(extra.obstacles, self._ledger)}")
        if met_a_cap:
            sentences.append(self._borrowing_text(train, loss, borrowing))
        return Reason(decided_by, " ".join(filter(None, sentences)), self._explanation(loss.obstacles))

    def _borrowing_text(self, train: Train, main: Loss, borrowing: Loss | None) -> str:
        if borrowing is None:
            others_may = self._scenario.settings.borrowing and Capacity.OWN in capacities_of(train, self._scenario)
            if train.terms.demoted and others_may:
                return "A demoted request may not borrow from other traffic types."
            return ""
        if borrowing.step in _NOTHING_TO_BORROW:
            conflict = conflict_text(borrowing.obstacles, self._ledger)
            return f"Borrowing from other traffic types does not help. {conflict}"
        competed = "It also competed for what the other traffic types left."
        if borrowing.step == main.step:
            return f"{competed} It lost there on the same step."
        return f"{competed} {lost_on(borrowing, self._scenario)}"

    def _explanation(self, obstacles: list[Obstacle]) -> tuple[str, ...]:
        lines = []
        for obstacle in sorted(cover(obstacles), key=lambda obstacle: obstacle.first):
            line = f"{_shifts_text(obstacle)}: {conflict_text([obstacle], self._ledger, in_full=True, among=obstacles)}"
            holders = sorted(self._ledger.holders(obstacle), key=_dearest_first)
            if holders:
                line += f" Held by {_named(holders)}."
            lines.append(line)
        return tuple(lines)

    def _obstacles_of_losers(self, tie: Tie) -> list[list[Obstacle]]:
        """Lists what keeps out each member of a tie that has no provisional path."""
        members = sorted((self._lineup[name] for name in tie), key=lambda train: train.request.content())
        losses = list(filter(None, map(self._main_loss, members)))
        return [loss.obstacles for loss in losses[:_MOST_NAMED]]

    def _tied(self, train: Train, tie: Tie) -> Reason:
        if loss := self._main_loss(train):
            obstacles = among = loss.obstacles
        else:
            contested = self._contested[tie]
            held = [obstacle for obstacle in contested if train in self._ledger.holders(obstacle)]
            obstacles = held or contested
            among = self._all_contested[tie]
        what_comes_next = _WHAT_COMES_NEXT[state_of_open_tie(tie, self._bidding)]
        sentences = [
            "It is tied with other requests on rank and on the sum of fees, and not all of them fit.",
            conflict_text(obstacles, self._ledger, among=among),
            what_comes_next.format(fee=euro_text(train.request.fee_cents)),
        ]
        if train in self._ledger.paths:
            sentences.append("Until then its path is provisional.")
        rivals = [self._lineup[name] for name in sorted(tie - {train.request.id})]
        return Reason(Step.FEE, " ".join(filter(None, sentences)), (f"Tied with {_named(rivals)}.",))


def _is_full_cap(obstacle: Obstacle) -> bool:
    return obstacle.limit.is_hourly_cap


def _dearest_first(train: Train) -> tuple[int, str]:
    return -train.request.fee_cents, train.request.id


def _window_text(train: Train) -> str:
    first, last = permitted_window(train)
    departure = train.request.route.departure
    if first == last == 0:
        return f"No path at the fixed departure time {clock_text(departure)}."
    since = clock_text(departure + first * MINUTE)
    until = clock_text(departure + last * MINUTE)
    return f"No path with a departure from {since} to {until} (shifts of {first} to {last} min)."


def _shifts_text(obstacle: Obstacle) -> str:
    if obstacle.first == obstacle.last:
        return f"Shift {obstacle.first} min"
    return f"Shifts {obstacle.first} to {obstacle.last} min"


def _named(trains: list[Train]) -> str:
    names = []
    for train in trains[:_MOST_NAMED]:
        request = train.request
        details = filter(None, (request.applicant, request.type, euro_text(request.fee_cents)))
        names.append(f"{request.id} ({', '.join(details)})")
    if len(trains) > _MOST_NAMED:
        names.append(f"{len(trains) - _MOST_NAMED} more")
    return listed(names)
