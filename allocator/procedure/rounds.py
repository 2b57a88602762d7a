"""One round: trains go to the engine, and come back with paths, ties and bounds."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from allocator.domain.allocation import Group, RankResult
from allocator.domain.terms import Rank
from allocator.domain.vocabulary import Capacity, Phase
from allocator.engine.control import Control
from allocator.engine.effort import Effort
from allocator.engine.problem import ABSENT, NEW, Ints
from allocator.engine.solution import GroupAnswer, Solution
from allocator.engine.solve import solve
from allocator.procedure.auction import Tie, joined
from allocator.procedure.proceedings import Proceedings
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant, Ledger
from allocator.rules.translation.problem import Candidate, problem_of

Progress = Callable[[str, float, float | None], None]
History = dict[str, list[tuple[dict[Hashable, int], Solution]]]
"""For each round, each time that it ran: the position of each path, and the solution."""


@dataclass(frozen=True)
class Round:
    paths: dict[Train, Grant]
    ties: list[Tie]
    at_stake: set[str]
    groups: list[Group]


def entries_of(trains: Sequence[Train], capacity: Capacity, proceedings: Proceedings) -> list[Candidate]:
    """For trains in order. Related ones enter as one, and singly just below their rank."""
    related: dict[tuple[str, str], list[Train]] = {}
    for train in trains:
        if train.request.related and train.terms.phase is Phase.FIRST:
            related.setdefault((train.request.applicant, train.request.related), []).append(train)
    wholes = [members for members in related.values() if len(members) > 1]
    in_whole = {train for members in wholes for train in members}
    ranks = {rank: 2 * at for at, rank in enumerate(sorted({train.terms.rank for train in trains}))}
    entries = [
        Candidate(
            trains=tuple(members),
            capacity=capacity,
            window=(max(t.terms.earliest for t in members), min(t.terms.latest for t in members)),
            rank=max(ranks[t.terms.rank] for t in members) + (len(members) == 1 and members[0] in in_whole),
            bid=sum(proceedings.bidding.bid(t.request.id, capacity) for t in members),
            standard=min(t.terms.standard_min for t in members),
        )
        for members in [*wholes, *([train] for train in trains)]
    ]
    return sorted(entries, key=lambda entry: (entry.rank, -entry.fee))


@dataclass
class Rounds:
    """A round that runs again, or in a what-if, starts from its earlier solution."""

    proceedings: Proceedings
    effort: Effort
    control: Control = field(default_factory=Control)
    progress: Progress | None = None
    base: History = field(default_factory=dict)
    history: History = field(default_factory=dict)

    def run(self, name: str, entries: list[Candidate], ledger: Ledger) -> Round:
        links = {link for entry in entries for name in entry.ids for link in self.proceedings.links.get(name, ())}
        problem, past = problem_of(entries, ledger, links), self.history.setdefault(name, [])
        precedents = self.base.get(name, [])[len(past) :] or past[-1:]
        positions, earlier = precedents[0] if precedents else ({}, None)
        keys = [tuple((t.request.id, t.request.route, t.request.days) for t in entry.trains) for entry in entries]
        problem.paths["earlier"] = [positions.get(key, NEW) for key in keys]
        report = self.progress
        tick = (lambda share, gap: report(f"{name} round", share, gap)) if report else None
        solution = solve(problem, self.effort, self.control, tick, earlier)
        past.append(({key: at for at, key in enumerate(keys)}, solution))
        return self.read(name, entries, solution)

    def read(self, name: str, entries: list[Candidate], solution: Solution) -> Round:
        def names(paths: Iterable[int]) -> list[str]:
            return [name for path in paths for name in entries[path].ids]

        paths = {
            train: Grant(entry.capacity, shift)
            for entry, shift in zip(entries, solution.shifts.tolist(), strict=True)
            for train in (entry.trains if shift != ABSENT else ())
        }
        return Round(
            paths=paths,
            ties=joined(map(names, solution.ties)),
            at_stake={name for members, answer in solution.groups for name in names(members[answer.at_stake])},
            groups=[self._group(name, entries, *group) for group in solution.groups if len(group[0]) > 1],
        )

    def _group(self, name: str, entries: list[Candidate], members: Ints, answer: GroupAnswer) -> Group:
        trains = list(dict.fromkeys(train for path in members for train in entries[path].trains))
        limits = Counter(
            place for train in trains for place in dict.fromkeys(claim[0].name for claim in train.counts or train.spans)
        )
        places = [place for place, _ in limits.most_common(3)] + ["others"] * (len(limits) > 3)
        ranks = [max(t.terms.rank for t in entries[members[outcome.members[0]]].trains) for outcome in answer.ranks]
        results = tuple(
            RankResult(self._rank_words(at, ranks), len(outcome.members), outcome.value, outcome.bound, outcome.proven)
            for at, outcome in enumerate(answer.ranks)
        )
        ids = tuple(sorted(train.request.id for train in trains))
        return Group(name, "; ".join(places) or "connections", ids, results, bool(np.all(answer.placed)))

    def _rank_words(self, at: int, ranks: list[Rank]) -> str:
        criteria = zip(self.proceedings.scenario.criteria, ranks[0], ranks[at], strict=True)
        lower = [name for (name, _, _), best, own in criteria if own > best]
        return f"rank {at + 1}" + (f" (lower on {', '.join(lower)})" if lower else "")
