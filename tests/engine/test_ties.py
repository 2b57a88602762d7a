"""How far the search for ties goes."""

import numpy as np
import pytest

from allocator.engine.effort import Work
from allocator.engine.exact.model import CpSatModel
from allocator.engine.problem import Floor
from allocator.engine.ties import TieSearch
from tests.engine.arrays import OUT, QUICK, apart, at_most, path, problem


@pytest.mark.parametrize(("trades", "found", "complete"), [(3, 3, True), (4, 3, False)])
def test_a_part_whose_ties_outlast_its_work_is_not_called_complete(monkeypatch, trades, found, complete):
    """In each trade one path equals two others, which no direct swap shows. Each takes two of the six solves."""
    maximise = CpSatModel.maximise

    def at_full_time(model, objective, work, *arguments, **options):
        spent = work.solver_time
        answer = maximise(model, objective, work, *arguments, **options)
        work.solver_time = spent + QUICK.solver_time
        return answer

    monkeypatch.setattr(CpSatModel, "maximise", at_full_time)
    paths = [path(value * (trade + 1) * 7**trade) for trade in range(trades) for value in (2, 1, 1)]
    knapsacks = [at_most(1, [3 * trade, 3 * trade + other], 0, 0) for trade in range(trades) for other in (1, 2)]
    whole = problem(paths, knapsacks)
    shifts, everyone = np.array([0, OUT, OUT] * trades), np.ones(len(paths), dtype=bool)
    values = whole.paths["value"]
    whole = whole.with_floors((Floor(values, int(values[::3].sum())),))

    ties, is_complete = TieSearch(whole, everyone, everyone, shifts, Work(QUICK)).run()
    assert (len(ties), is_complete) == (found, complete)
    assert all(tie == [tie[0], tie[0] + 1, tie[0] + 2] for tie in ties)


@pytest.mark.parametrize(
    ("shared_limit", "bystander_shifts", "joined"),
    [(1, (3, 6), True), (2, (3, 5), True), (2, (3, 6), False)],
    ids=["a knapsack excludes", "the minutes exclude", "a third path makes room"],
)
def test_two_ties_are_one_only_if_their_other_choices_cannot_both_run(shared_limit, bystander_shifts, joined):
    """Path 1 may replace 0, and 3 may replace 2. Beside 1, path 3 must move to where the bystander is."""
    paths = [path(2), path(2), path(5), path(5, (0, 3)), path(11, bystander_shifts)]
    knapsacks = [
        at_most(1, [0, 1], 0, 0),
        (1, [(2, 0, 0, 1), (3, 0, 3, 1)]),
        (shared_limit, [(1, 0, 0, 1), (3, 0, 3, 1)]),
    ]
    whole = problem(paths, knapsacks, [apart(1, 3, 3), apart(3, 4, 3)])
    whole = whole.with_floors((Floor(whole.paths["value"], 18),))
    shifts, everyone = np.array([0, OUT, 0, OUT, 3]), np.ones(len(paths), dtype=bool)

    ties, is_complete = TieSearch(whole, everyone, everyone, shifts, Work(QUICK)).run()
    assert is_complete
    assert sorted(map(sorted, ties)) == ([[0, 1], [0, 1, 2, 3], [2, 3]] if joined else [[0, 1], [2, 3]])
