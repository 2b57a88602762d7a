import numpy as np
import pytest

from allocator.engine.bounds.lagrangian import lagrangian_bound
from allocator.engine.bounds.subgradient import lagrangian_multipliers
from allocator.engine.effort import Work
from tests.engine.arrays import QUICK, at_most, path, problem


def multipliers_of(whole):
    return lagrangian_multipliers(whole, whole.paths["value"], Work(QUICK))


@pytest.mark.parametrize(("limit", "left_out", "taken"), [(1, 7000, 9000), (2, 4000, 7000), (3, 1000, 4000)])
def test_a_scarce_knapsack_costs_between_the_best_path_left_out_and_the_last_one_taken(limit, left_out, taken):
    whole = problem([path(value) for value in (9000, 7000, 4000, 1000)], [at_most(limit, range(4), 0, 0)])
    assert left_out <= multipliers_of(whole)[0] <= taken


def test_a_knapsack_with_room_to_spare_costs_less_than_a_cent():
    whole = problem([path(9000), path(7000)], [at_most(1, [0, 1], 0, 0), at_most(3, [0, 1], 0, 0)])
    scarce, ample = multipliers_of(whole)
    assert ample < 1 < scarce


def test_a_cost_is_due_only_at_the_shifts_that_take_a_scarce_knapsack():
    whole = problem([path(9000), path(7000), path(500, [0, 1, 2])], [at_most(1, range(3), 0, 0)])
    costs = lagrangian_bound(whole, whole.paths["value"], Work(QUICK)).costs
    assert 7000 <= costs[2][0] <= 9000
    assert costs[2][1:].tolist() == [0, 0]


def test_the_multipliers_are_the_same_each_time():
    whole = problem([path(value, [0, 1]) for value in range(100, 130)], [at_most(4, range(30), s, s) for s in (0, 1)])
    assert np.array_equal(multipliers_of(whole), multipliers_of(whole))
