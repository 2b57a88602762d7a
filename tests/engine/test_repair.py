import numpy as np
import pytest

from allocator.engine.control import Control
from allocator.engine.heuristic.repair import equal_swaps, pulled_to_targets, repaired
from tests.engine.arrays import (
    OUT,
    at_most,
    broken_links,
    is_valid,
    needlessly_shifted,
    path,
    problem,
    random_problem,
    some_timetable,
    worth,
    wronged,
)

SEEDS = range(50)


@pytest.mark.parametrize("seed", SEEDS)
def test_after_repair_nothing_is_wasted_and_rank_and_value_are_respected(seed):
    whole = random_problem(seed, size=9, ranks=3)
    start = some_timetable(whole, seed)
    shifts = repaired(whole, start, Control())
    assert is_valid(whole, shifts)
    assert wronged(whole, shifts) == []
    assert worth(whole, shifts) >= worth(whole, start)


@pytest.mark.parametrize(
    ("holder", "replaced"),
    [
        (path(4), True),
        (path(5), False),
        (path(9, rank=1), True),
        (path(1, rank=-1), False),
        (path(1, required=True), False),
        (path(5, bid=-1), True),
    ],
)
def test_a_holder_gives_way_only_to_a_higher_rank_value_or_bid(holder, replaced):
    whole = problem([holder, path(5)], [at_most(1, [0, 1], 0, 0)])
    assert repaired(whole, np.array([0, OUT]), Control()).tolist() == ([OUT, 0] if replaced else [0, OUT])


def test_only_paths_of_equal_rank_and_value_can_swap():
    whole = problem([path(5), path(6), path(5), path(4), path(5, rank=1)], [at_most(2, range(5), 0, 0)])
    assert list(equal_swaps(whole, np.array([0, 0, OUT, OUT, OUT]))) == [[2, 0]]


@pytest.mark.parametrize("seed", SEEDS)
def test_pulling_to_targets_leaves_no_needless_shift_and_loses_no_path_or_link(seed):
    whole = random_problem(seed, size=8, reach=4, linked=True)
    start = some_timetable(whole, seed)
    shifts = pulled_to_targets(whole, start)
    assert is_valid(whole, shifts)
    assert needlessly_shifted(whole, shifts) == []
    assert ((shifts == OUT) == (start == OUT)).all()
    assert (np.abs(shifts) <= np.abs(start)).all()
    assert broken_links(whole, shifts) <= broken_links(whole, start)
