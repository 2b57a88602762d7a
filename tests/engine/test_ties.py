"""How far the search for ties goes."""

import numpy as np
import pytest

from allocator.engine.model import Model
from allocator.engine.problem import Floor
from allocator.engine.ties import TieSearch
from allocator.engine.work import Work
from tests.engine.arrays import OUT, QUICK, at_most, path, problem


@pytest.mark.parametrize(("trades", "found", "complete"), [(3, 3, True), (4, 3, False)])
def test_a_part_whose_ties_outlast_its_work_is_not_called_complete(monkeypatch, trades, found, complete):
    """In each trade one path equals two others, which no direct swap shows. Each takes two of the six solves."""
    maximise = Model.maximise

    def at_full_time(model, objective, work, *arguments, **options):
        spent = work.solver_time
        answer = maximise(model, objective, work, *arguments, **options)
        work.solver_time = spent + QUICK.solver_time
        return answer

    monkeypatch.setattr(Model, "maximise", at_full_time)
    paths = [path(value * (trade + 1) * 7**trade) for trade in range(trades) for value in (2, 1, 1)]
    quotas = [at_most(1, [3 * trade, 3 * trade + other], 0, 0) for trade in range(trades) for other in (1, 2)]
    whole = problem(paths, quotas)
    shifts, everyone = np.array([0, OUT, OUT] * trades), np.ones(len(paths), dtype=bool)
    values = whole.paths["value"]
    whole = whole.changed(floors=(Floor(values, int(values[::3].sum())),))

    ties, is_complete = TieSearch(whole, everyone, everyone, shifts, Work(QUICK)).ties()
    assert (len(ties), is_complete) == (found, complete)
    assert all(tie == [tie[0], tie[0] + 1, tie[0] + 2] for tie in ties)
