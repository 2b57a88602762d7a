"""A later phase serves its requests one by one, and together only those that are equal on receipt, rank and fee."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import NamedTuple

from allocator.domain.vocabulary import Capacity, Phase
from allocator.engine.problem import ABSENT
from allocator.procedure.bidding import Bidding, Tie, merged_ties
from allocator.procedure.eligibility import standard_window
from allocator.procedure.lineup import Lineup
from allocator.procedure.order import receipt
from allocator.procedure.outcome import ConflictGroup
from allocator.procedure.placer import Placer
from allocator.procedure.rounds import Rounds, candidates_of
from allocator.procedure.steps.agreed import FittingChange, apply_changes, on_alternative
from allocator.procedure.steps.movable import MovablePaths, moving_candidate
from allocator.rules.claims import Train
from allocator.rules.ledger import Ledger

_ROUND_NAMES = {Phase.SECOND: "second phase", Phase.ADHOC: "ad hoc"}
_CAPACITIES = {Phase.SECOND: (Capacity.OWN, Capacity.BORROWED), Phase.ADHOC: (Capacity.EXTRA, Capacity.ADHOC)}
_MOST_MOVED_AT_ONCE = 60


class Served(NamedTuple):
    """This is what a queue decided besides its paths."""

    lineup: Lineup
    ties: dict[Capacity, list[Tie]]
    groups: list[ConflictGroup]  # only those in which a request was left out


class _Turn(NamedTuple):
    equals: list[Train]
    capacity: Capacity


class Queue:
    """A queue is one pass through a later phase. `movable` are the earlier paths that may move to make room."""

    def __init__(
        self, phase: Phase, lineup: Lineup, bidding: Bidding, movable: Iterable[Train], ledger: Ledger, rounds: Rounds
    ) -> None:
        self._phase = phase
        self._lineup = lineup
        self._bidding = bidding
        self._ledger = ledger
        self._rounds = rounds
        self._ties: dict[Capacity, list[Tie]] = {capacity: [] for capacity in _CAPACITIES[phase]}
        self._groups: list[ConflictGroup] = []
        self._movable = MovablePaths(ledger)
        for train in movable:
            self._movable.add(train)

    def serve(self, trains: list[Train]) -> Served:
        """Serves trains that are in order, and enters their paths in the ledger."""
        turns = self._turns(trains)
        for done, turn in enumerate(turns):
            if self._rounds.progress:
                self._rounds.progress(_ROUND_NAMES[self._phase], done / len(turns), None)
            self._admit(self._waiting(turn.equals, turn.capacity), turn.capacity)
        while self._movable:
            improved = self._movable.move_back(self._placer) or self._fill_a_gap(turns)
            if not improved:
                break
        ties = {capacity: merged_ties(found) for capacity, found in self._ties.items()}
        return Served(self._lineup, ties, self._groups)

    @property
    def _placer(self) -> Placer:
        return Placer(self._lineup, self._ledger)

    def _turns(self, trains: list[Train]) -> list[_Turn]:
        """In the second phase all try their own caps before any borrows. Ad hoc, each tries all before the next."""
        sets_of_equals = [list(equals) for _, equals in groupby(trains, _precedence)]
        capacities = _CAPACITIES[self._phase]
        if self._phase is Phase.SECOND:
            return [_Turn(equals, capacity) for capacity in capacities for equals in sets_of_equals]
        return [_Turn(equals, capacity) for equals in sets_of_equals for capacity in capacities]

    def _waiting(self, trains: list[Train], capacity: Capacity) -> list[Train]:
        without_path = (train for train in trains if train.request.id not in self._ledger.by_id)
        return [train for train in without_path if capacity in self._placer.capacities(train)]

    def _admit(self, equals: list[Train], capacity: Capacity) -> None:
        """Gives paths to as many as fit. The engine is asked last: if moving others could help, or equals compete."""
        find = partial(_alternative_if_needed, capacity)
        self._lineup, rerouted = apply_changes(equals, find, self._lineup, self._ledger)
        self._let_move(rerouted)
        waiting = self._waiting(equals, capacity)
        hopeful = [train for train in waiting if self._movable.could_make_room(train, capacity)]
        if not self._place_all_or_none(hopeful, capacity):
            self._solve(hopeful, capacity)
        self._let_move(train for train in hopeful if train in self._ledger.paths)

    def _let_move(self, trains: Iterable[Train]) -> None:
        if self._phase is Phase.SECOND:  # An ad hoc path is firm at once.
            for train in trains:
                self._movable.add(train)

    def _place_all_or_none(self, trains: list[Train], capacity: Capacity) -> bool:
        placed = []
        for train in trains:
            if path := self._placer.fit(train, [capacity]):
                self._ledger.add(train, path)
                placed.append(train)
        if len(placed) == len(trains):
            return True
        for train in placed:
            self._ledger.remove(train)
        return False

    def _solve(self, equals: list[Train], capacity: Capacity) -> None:
        """Lets the engine select among the equals while it moves the paths around them."""
        links = self._lineup.links
        around = self._movable.around(equals, links, _MOST_MOVED_AT_ONCE)
        moving = {train: self._ledger.remove(train) for train in around[:_MOST_MOVED_AT_ONCE]}
        candidates = [moving_candidate(train, path) for train, path in moving.items()]
        candidates += candidates_of(equals, capacity, self._bidding.bids(capacity))
        start = [path.shift for path in moving.values()] + [ABSENT] * len(equals)

        decided = self._rounds.run_small(_ROUND_NAMES[self._phase], candidates, self._ledger, links, start)
        for train, path in decided.paths.items():
            self._ledger.add(train, path)
        self._ties[capacity] += decided.ties
        for group in decided.groups:
            requested_cents = sum(train.request.fee_cents for train in equals if train.request.id in group.ids)
            if sum(rank.fees_cents for rank in group.ranks) >= requested_cents:
                continue
            if len(moving) < len(around):  # Moving more paths at once might have made room.
                group = _unproven(group, requested_cents)
            self._groups.append(group)

    def _fill_a_gap(self, turns: list[_Turn]) -> bool:
        """Serves again the first turn for which moved paths have left room, and tells whether there was one."""
        for equals, capacity in turns:
            fitting = [train for train in self._waiting(equals, capacity) if self._ledger.free(train, capacity)]
            if fitting:
                self._admit(fitting, capacity)
                return True
        return False


def _precedence(train: Train) -> tuple[object, ...]:
    return receipt(train), train.terms.rank, train.request.fee_cents


def _alternative_if_needed(capacity: Capacity, placer: Placer, train: Train) -> FittingChange | None:
    """Finds the agreed alternative if that fits within the standard tolerance and the request itself does not."""
    if not train.request.alternative or placer.fit(train, [capacity], standard_window(train)):
        return None
    return on_alternative(placer, train, [capacity], within_standard=True)


def _unproven(group: ConflictGroup, bound_cents: int) -> ConflictGroup:
    ranks = tuple(replace(rank, bound_cents=bound_cents, proven=False) for rank in group.ranks)
    return replace(group, ranks=ranks)
