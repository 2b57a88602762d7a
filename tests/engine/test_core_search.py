"""Lagrangian costs only guide the search, so even wrong ones must do no harm."""

from random import Random

import numpy as np
import pytest

from allocator.engine.effort import Work
from allocator.engine.heuristic.core_search import search_growing_cores
from allocator.engine.presolve import pruned
from tests.engine.arrays import COMPILED, OUT, apart, is_valid, path, problem, random_problem, some_timetable, worth


def search(whole, start, costs, settled=()):
    gain = whole.paths["value"] * ~whole.paths["required"]
    settled = np.isin(np.arange(len(whole)), settled)
    return search_growing_cores(whole, gain, start, settled, int(gain.sum()), costs, Work(COMPILED), None)


@pytest.mark.parametrize("seed", range(20))
def test_any_costs_lead_to_a_valid_selection_with_the_required_paths_and_no_less_gain(seed):
    whole, random = pruned(random_problem(seed, size=30, reach=4, values=1000)), Random(seed)
    start = some_timetable(whole, seed)
    required = (start != OUT) & (np.arange(len(whole)) % 3 == 0)
    costs = {
        at: np.array([random.randrange(1500) for _ in whole.allowed[at]])
        for at in np.flatnonzero(whole.possible).tolist()
        if random.random() < 0.8
    }
    shifts = search(whole.requiring(required), start, costs)
    assert is_valid(whole, shifts)
    assert (shifts[required] != OUT).all()
    assert worth(whole, shifts) >= worth(whole, start)


def test_a_choice_that_the_costs_rule_out_is_taken_in_the_end_if_it_fits():
    whole = problem([path(900), path(500, [0, 1])], separations=[apart(0, 1, 1)])
    costs = {0: np.array([0]), 1: np.array([0, 5000])}
    assert search(whole, whole.all_absent(), costs).tolist() == [0, 1]


@pytest.mark.parametrize(("settled", "expected"), [([], [0, 5]), ([1], [0, OUT])])
def test_a_path_that_a_proof_left_out_stays_out(settled, expected):
    whole = problem([path(900), path(500, [5])])
    assert search(whole, whole.all_absent(), {}, settled).tolist() == expected
