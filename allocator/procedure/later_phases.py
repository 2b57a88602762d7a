"""The second phase and ad hoc traffic, both in order of receipt."""

from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np

from allocator.domain.allocation import Group
from allocator.domain.vocabulary import Capacity, Phase
from allocator.engine.problem import ABSENT
from allocator.engine.solve import solve
from allocator.procedure.agreed import Change, apply_agreed_leftovers, apply_changes, on_alternative, standard_window
from allocator.procedure.auction import Tie, joined
from allocator.procedure.contacts import Contacts, movable_window
from allocator.procedure.plausibility import sort_out_over_quota
from allocator.procedure.proceedings import receipt
from allocator.procedure.rounds import Rounds, entries_of
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant
from allocator.rules.shifts import Shifts
from allocator.rules.translation.problem import Candidate, problem_of

_NAMES = {Phase.SECOND: "second phase", Phase.ADHOC: "ad hoc"}
_MOST_MOVED_AT_ONCE = 60


def later_phase(rounds: Rounds, phase: Phase) -> None:
    proceedings = rounds.proceedings
    trains, ledger = proceedings.admit_unlimited(phase), proceedings.ledger
    if not trains:
        return
    given = dict(ledger.paths)
    while True:
        queue = _Queue(rounds, phase)
        queue.serve([train for train in trains if train.request.id not in proceedings.bidding.waived])
        if not proceedings.bidding.settle(queue.ties, ledger.by_id):
            break
        ledger.reset(given)
        for train in trains:
            proceedings.apply(train, None)
    proceedings.groups += queue.groups
    apply_agreed_leftovers(proceedings, proceedings.admit_unlimited(phase))
    sort_out_over_quota(proceedings, proceedings.admit_unlimited(phase))
    if tied := [proceedings.trains[name] for name in proceedings.bidding.open]:
        here = Contacts(trains)
        near = ((other, train) for train in tied for other in here.of(train))
        proceedings.at_stake |= {other.request.id for other, train in near if receipt(other) >= receipt(train)}


class _Queue:
    def __init__(self, rounds: Rounds, phase: Phase) -> None:
        self._rounds, self._phase = rounds, phase
        self._proceedings, self._ledger = rounds.proceedings, rounds.proceedings.ledger
        passes = (Capacity.OWN, Capacity.BORROWED) if phase is Phase.SECOND else (Capacity.EXTRA, Capacity.ADHOC)
        self.ties: dict[Capacity, list[Tie]] = {capacity: [] for capacity in passes}
        self.groups: list[Group] = []
        self._movable: dict[Train, None] = {}
        self._contacts = Contacts()
        # A contract that moved could leave room that a request rejected in this run's first phase should have had.
        if phase is Phase.SECOND and not any(self._proceedings.competing(Phase.FIRST)):
            consenting = [t for t in self._ledger.paths if t.request.settled and len(set(movable_window(t))) > 1]
            for train in sorted(consenting, key=lambda train: train.request.content()):
                self._may_move(train)

    def serve(self, trains: list[Train]) -> None:
        equals = [list(same) for _, same in groupby(trains, lambda t: (receipt(t), t.terms.rank, t.request.fee_cents))]
        if self._phase is Phase.SECOND:
            turns = [(batch, capacity) for capacity in self.ties for batch in equals]
        else:
            turns = [(batch, capacity) for batch in equals for capacity in self.ties]
        for done, (batch, capacity) in enumerate(turns):
            if self._rounds.progress:
                self._rounds.progress(_NAMES[self._phase], done / len(turns), None)
            self._admit(self._waiting(batch, capacity), capacity)
        while self._movable and (self._tidy() or any(self._fill(*turn) for turn in turns)):
            pass
        self.ties = {capacity: joined(ties) for capacity, ties in self.ties.items()}

    def _waiting(self, batch: list[Train], capacity: Capacity) -> list[Train]:
        waiting = (train for train in batch if train.request.id not in self._ledger.by_id)
        return [train for train in waiting if capacity in self._proceedings.capacities(train)]

    def _may_move(self, train: Train) -> None:
        if self._phase is Phase.SECOND and train not in self._movable:
            self._movable[train] = None
            self._contacts.add(train)

    def _admit(self, batch: list[Train], capacity: Capacity) -> None:
        """The solver is asked last: only if moving others could help, or equals compete."""
        for train in apply_changes(self._proceedings, batch, partial(self._alternative, capacity)):
            self._may_move(train)
        hopeful = [train for train in self._waiting(batch, capacity) if self._has_hope(train, capacity)]
        placed = []
        for train in hopeful:
            if path := self._proceedings.fit(train, [capacity]):
                self._ledger.add(train, path)
                placed.append(train)
        if len(placed) < len(hopeful):
            for train in placed:
                self._ledger.remove(train)
            self._solve(hopeful, capacity)
        for train in hopeful:
            if train in self._ledger.paths:
                self._may_move(train)

    def _alternative(self, capacity: Capacity, train: Train) -> Change | None:
        if not train.request.alternative or self._proceedings.fit(train, [capacity], standard_window(train)):
            return None
        return on_alternative(self._proceedings, train, [capacity], standard=True)

    def _has_hope(self, train: Train, capacity: Capacity) -> bool:
        """Whether it would fit if every path that may move were gone."""
        window, firm = movable_window(train), []
        for obstacle in self._ledger.obstacles(train, capacity, *window):
            dates = obstacle.dates
            for holder, held in self._ledger.holders(obstacle).items() if self._movable else ():
                dates &= ~held if holder in self._movable else -1
            if dates:
                firm.append(obstacle)
        return bool(Shifts.between(*window).without(firm))

    def _solve(self, batch: list[Train], capacity: Capacity) -> None:
        reached = dict.fromkeys(batch)
        for train in (queue := list(batch)):
            if len(queue) > len(batch) + _MOST_MOVED_AT_ONCE:
                break
            linked = (
                name
                for link in self._proceedings.links.get(train.request.id, ())
                for name in (link.arriving, link.departing)
            )
            others = [
                *self._contacts.of(train),
                *(t for t in map(self._ledger.by_id.get, linked) if t in self._movable),
            ]
            queue += [other for other in dict.fromkeys(others) if other and other not in reached]
            reached.update(dict.fromkeys(queue))
        held = {train: self._ledger.remove(train) for train in queue[len(batch) :][:_MOST_MOVED_AT_ONCE]}
        entries = [*map(_held_entry, held.items()), *entries_of(batch, capacity, self._proceedings)]
        links = {link for entry in entries for link in self._proceedings.links.get(entry.ids[0], ())}
        start = np.array([path.shift for path in held.values()] + [ABSENT] * len(batch))
        problem = problem_of(entries, self._ledger, links)
        solution = solve(problem, self._rounds.effort.for_one_more(), self._rounds.control, start=start)
        decided = self._rounds.read(_NAMES[self._phase], entries, solution)
        for train, path in decided.paths.items():
            self._ledger.add(train, path)
        self.ties[capacity] += decided.ties
        for group in decided.groups:
            if group.fees_cents < sum(t.request.fee_cents for t in batch if t.request.id in group.members):
                self.groups.append(group if len(queue) == len(entries) else _unproven(group, batch))

    def _tidy(self) -> bool:
        moved = False
        for train in self._movable:
            path, wish = self._ledger.remove(train), _wish(train)
            free = self._ledger.free(train, path.capacity, movable_window(train))
            nearest = self._proceedings.keeping_links(train, free, path.shift).nearest(wish)
            nearer = abs(nearest - wish) < abs(path.shift - wish)
            self._ledger.add(train, Grant(path.capacity, nearest) if nearer else path)
            moved |= nearer
        return moved

    def _fill(self, batch: list[Train], capacity: Capacity) -> bool:
        """Paths that moved for a later request may have left room for an earlier one."""
        fitting = [train for train in self._waiting(batch, capacity) if self._ledger.free(train, capacity)]
        self._admit(fitting, capacity)
        return bool(fitting)


def _wish(train: Train) -> int:
    return train.request.settled.shift or 0 if train.request.settled else 0


def _held_entry(held: tuple[Train, Grant]) -> Candidate:
    """Any move of a contract counts as beyond its standard tolerance."""
    train, path = held
    standard = 0 if train.request.settled else train.terms.standard_min
    return Candidate(
        (train,), path.capacity, movable_window(train), required=True, target=_wish(train), standard=standard
    )


def _unproven(group: Group, batch: list[Train]) -> Group:
    """Moving more paths at once might have made room."""
    fees = sum(train.request.fee_cents for train in batch if train.request.id in group.members)
    return replace(group, ranks=tuple(replace(rank, bound_cents=fees, proven=False) for rank in group.ranks))
