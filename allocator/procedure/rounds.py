"""In a round, trains go to the engine and come back with paths, ties and bounds."""

from collections.abc import Callable, Container, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from allocator.domain.vocabulary import Capacity, Phase
from allocator.engine.control import Control
from allocator.engine.effort import Effort
from allocator.engine.problem import ABSENT, NEW, Ints, Problem
from allocator.engine.solution import GroupAnswer, Solution
from allocator.engine.solve import solve
from allocator.procedure.bidding import Tie, merged_ties
from allocator.procedure.links import Links
from allocator.procedure.outcome import ConflictGroup, RankSelection
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant, Ledger
from allocator.rules.translation.problem import Candidate, problem_of

Progress = Callable[[str, float, float | None], None]
"""A progress function is told the stage, the share of it that is done, and the gap to the bound if there is one."""


class SolvedRound(NamedTuple):
    """A solution is kept with the position of each candidate in it, so that a similar round can start from it."""

    positions: dict[Hashable, int]
    solution: Solution


History = dict[str, list[SolvedRound]]
"""A history lists, under the name of each round, every time that it ran."""


@dataclass(frozen=True)
class Round:
    """This is what one round decided."""

    paths: dict[Train, Grant]
    ties: list[Tie]
    at_stake: set[str]  # the requests whose result depends on how a tie is broken
    groups: list[ConflictGroup]
    lost_together: set[Train]  # the members of the related sets that were neither selected nor tied


@dataclass(frozen=True)
class Rounds:
    """This object runs rounds on the engine. One that runs again, or in a what-if, starts from its earlier solution."""

    effort: Effort
    control: Control = field(default_factory=Control)
    progress: Progress | None = None
    base: History = field(default_factory=dict)  # of the scenario that a what-if starts from
    history: History = field(default_factory=dict)

    def run(self, name: str, candidates: list[Candidate], ledger: Ledger, links: Links) -> Round:
        """Selects and times the candidates in the room that the ledger leaves. It does not enter their paths."""
        problem = _problem(candidates, ledger, links)
        keys = [_identity(candidate) for candidate in candidates]
        positions, earlier = self._precedent(name) or ({}, None)
        problem.paths["earlier"] = [positions.get(key, NEW) for key in keys]
        solution = solve(problem, self.effort, self.control, self._reporter(name), earlier)
        solved = SolvedRound({key: position for position, key in enumerate(keys)}, solution)
        self.history.setdefault(name, []).append(solved)
        return _read(name, candidates, solution)

    def run_small(
        self, name: str, candidates: list[Candidate], ledger: Ledger, links: Links, start: Sequence[int]
    ) -> Round:
        """Runs one of a later phase's many small rounds from these shifts, with less effort and without history."""
        problem = _problem(candidates, ledger, links)
        solution = solve(problem, self.effort.for_one_more(), self.control, start=np.array(start))
        return _read(name, candidates, solution)

    def _precedent(self, name: str) -> SolvedRound | None:
        """Finds the same run of this round in the base, or failing that its last run here."""
        past = self.history.get(name, [])
        in_base = self.base.get(name, [])
        if len(past) < len(in_base):
            return in_base[len(past)]
        return past[-1] if past else None

    def _reporter(self, name: str) -> Callable[[float, float | None], None] | None:
        progress = self.progress
        if progress is None:
            return None
        return lambda share, gap: progress(f"{name} round", share, gap)


def candidates_of(
    trains: Sequence[Train], capacity: Capacity, bids: Mapping[str, int], alone: Container[Train] = ()
) -> list[Candidate]:
    """Makes a round's candidates of trains that are in order.

    Related trains enter as one candidate. Each also enters alone, just below its rank, in case they do not all fit.
    Those in `alone` enter like any other train.
    """
    ranks = sorted({train.terms.rank for train in trains})
    levels = {rank: 2 * position for position, rank in enumerate(ranks)}  # the odd levels lie just below a rank

    def candidate(members: Sequence[Train], levels_down: int = 0) -> Candidate:
        terms = [train.terms for train in members]
        return Candidate(
            trains=tuple(members),
            capacity=capacity,
            window=(max(each.earliest for each in terms), min(each.latest for each in terms)),
            rank=max(levels[each.rank] for each in terms) + levels_down,
            bid=sum(bids.get(train.request.id, 0) for train in members),
            standard=min(each.standard_min for each in terms),
        )

    related_sets = _related_sets(train for train in trains if train not in alone)
    related = {train for members in related_sets for train in members}
    candidates = [candidate(members) for members in related_sets]
    for train in trains:
        candidates.append(candidate([train], levels_down=1 if train in related else 0))
    return sorted(candidates, key=lambda each: (each.rank, -each.fee))


def _related_sets(trains: Iterable[Train]) -> list[list[Train]]:
    by_label: dict[tuple[str, str], list[Train]] = {}
    for train in trains:
        request = train.request
        if request.related and train.terms.phase is Phase.FIRST:
            by_label.setdefault((request.applicant, request.related), []).append(train)
    return [members for members in by_label.values() if len(members) > 1]


def _problem(candidates: list[Candidate], ledger: Ledger, links: Links) -> Problem:
    names = (name for candidate in candidates for name in candidate.ids)
    return problem_of(candidates, ledger, links.touching(names))


def _identity(candidate: Candidate) -> Hashable:
    """Returns what a candidate is recognised by in another run."""
    return tuple((train.request.id, train.request.route, train.request.days) for train in candidate.trains)


def _read(name: str, candidates: list[Candidate], solution: Solution) -> Round:
    def ids(positions: Iterable[int]) -> list[str]:
        return [request_id for position in positions for request_id in candidates[position].ids]

    paths = {}
    for candidate, shift in zip(candidates, solution.shifts.tolist(), strict=True):
        if shift != ABSENT:
            paths.update(dict.fromkeys(candidate.trains, Grant(candidate.capacity, shift)))
    at_stake = set()
    groups = []
    for members, answer in solution.groups:
        at_stake.update(ids(members[answer.at_stake]))
        if len(members) > 1:
            groups.append(_conflict_group(name, candidates, members, answer))
    return Round(paths, merged_ties(map(ids, solution.ties)), at_stake, groups, _lost_together(candidates, solution))


def _lost_together(candidates: list[Candidate], solution: Solution) -> set[Train]:
    tied = {position for tie in solution.ties for position in tie.tolist()}
    lost: set[Train] = set()
    for position, candidate in enumerate(candidates):
        if len(candidate.trains) > 1 and solution.shifts[position] == ABSENT and position not in tied:
            lost.update(candidate.trains)
    return lost


def _conflict_group(name: str, candidates: list[Candidate], members: Ints, answer: GroupAnswer) -> ConflictGroup:
    trains = dict.fromkeys(train for position in members for train in candidates[position].trains)
    selections = []
    for result in answer.ranks:
        first_of_rank = candidates[members[result.members[0]]]
        rank = max(train.terms.rank for train in first_of_rank.trains)
        selections.append(RankSelection(rank, len(result.members), result.value, result.bound, result.proven))
    return ConflictGroup(name, tuple(trains), tuple(selections), placement_proven=bool(np.all(answer.placed)))
