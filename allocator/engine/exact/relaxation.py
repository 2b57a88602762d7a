"""Without most of its separations a problem falls into far easier parts, whose best selections give a bound."""

from dataclasses import replace

import numpy as np

from allocator.engine.constraints import ends_of
from allocator.engine.decompose import components, placement_problem
from allocator.engine.effort import Work
from allocator.engine.exact.model import CpSatModel, LinearSum
from allocator.engine.exact.timing import neighbourhood
from allocator.engine.problem import ABSENT, Ints, Mask, Problem

_FIRST_NEIGHBOURHOOD_SIZE = 10
_NEIGHBOURHOOD_GROWTH = 4  # per round
_FEW_SEPARATIONS = 2000


class Relaxation:
    """This relaxation starts without separations, and takes them in as lazy constraints, round by round.

    It only ever takes in those between `easy` paths, since the others would make their part too hard.
    `can_be_whole` says whether CP-SAT may be given all separations at once instead.
    """

    def __init__(self, problem: Problem, easy: Mask, work: Work) -> None:
        self._problem = problem
        self._easy = easy
        self._active = np.zeros(len(problem.separations), dtype=bool)
        self._active_in_last_round = 0
        self._rounds = 0
        self._most_tightenings = work.effort.tightenings
        self.can_be_whole = 0 < len(problem.separations) <= work.effort.model_size
        # A small problem is better solved whole than tightened step by step.
        if self.can_be_whole and len(problem.separations) <= _FEW_SEPARATIONS:
            self._most_tightenings = 0

    def next_round(self, problem: Problem) -> list[Problem]:
        """Begin a round, and return the parts of the relaxed problem. It may require other paths than at first."""
        self._rounds += 1
        self._active_in_last_round = int(self._active.sum())
        return components(replace(problem, separations=problem.separations[self._active], links=problem.links[:0]))

    def tighten(self, wanted: Ints, reached: Ints, solved: Mask | None = None) -> None:
        """Take in the separations around each wanted path that found no minute; if given, only among the `solved`."""
        among = self._easy if solved is None else self._easy & solved
        wanted = np.where(among, wanted, ABSENT)
        whereabouts = np.where(among & (reached != ABSENT), reached, wanted)
        size = _FIRST_NEIGHBOURHOOD_SIZE + _NEIGHBOURHOOD_GROWTH * self._rounds
        for path in np.flatnonzero((wanted != ABSENT) & (reached == ABSENT)).tolist():
            near = neighbourhood(self._problem, whereabouts, [path], size)
            self._active |= near[ends_of(self._problem.separations)].all(axis=1)

    @property
    def is_worth_another_round(self) -> bool:
        """Another round is worth its work if separations have joined since the last, and the effort allows it."""
        return self._rounds <= self._most_tightenings and self._active.sum() > self._active_in_last_round


def with_fewest_moves(part: Problem, before: Ints, after: Ints, work: Work) -> Ints:
    """Return the selection of `after`, with as many paths as possible in the intervals that they had before."""
    selected = after != ABSENT
    model = CpSatModel(placement_problem(part, selected))
    staying: LinearSum = []
    for path, shift in enumerate(before[selected].tolist()):
        staying += model.is_within(path, shift, shift)
    result = model.maximise(staying, work, model.hint(after[selected]), time_share=0.3)
    shifts = after.copy()
    if result.shifts is not None:
        shifts[selected] = result.shifts
    return shifts
