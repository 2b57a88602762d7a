"""The compiled search, which an effort that leaves CP-SAT no room forces on small problems."""

import numpy as np
import pytest

from allocator.engine.costs import displacement_tiers
from allocator.engine.decompose import subproblem
from allocator.engine.effort import Work
from allocator.engine.heuristic.local_search import improved_placement, improved_selection, with_newcomers
from allocator.engine.presolve import pruned
from tests.engine.arrays import (
    COMPILED,
    OUT,
    answer,
    apart,
    broken_links,
    displacement,
    is_valid,
    needlessly_shifted,
    path,
    problem,
    random_problem,
    some_timetable,
    worth,
    wronged,
)

SEEDS = range(20)


def crowded(seed, **keys):
    return pruned(random_problem(seed, size=30, reach=4, values=1000, **keys))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_result_is_valid_and_keeps_the_guarantees(seed):
    whole = crowded(seed, ranks=3, linked=True)
    shifts = answer(whole, COMPILED).shifts
    assert is_valid(whole, shifts)
    assert wronged(whole, shifts) == []
    assert needlessly_shifted(whole, shifts) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_a_bound_is_never_below_the_optimum_and_a_proof_means_the_optimum(seed):
    whole = crowded(seed)
    solution, exact = answer(whole, COMPILED), answer(whole)
    for (_, group), (_, best) in zip(solution.groups, exact.groups, strict=True):
        (found,), (optimum,) = group.ranks, best.ranks
        assert optimum.proven
        assert found.value <= optimum.value <= found.bound
        assert found.value == optimum.value or not found.proven


@pytest.mark.parametrize("seed", range(5))
def test_the_result_repeats_with_any_number_of_threads(seed):
    whole = pruned(random_problem(seed, size=80, reach=3, ranks=2, values=1000))
    first, *others = (answer(whole, COMPILED, jobs) for jobs in (1, 1, 2, 5))
    assert len(first.groups) > 1
    assert [other.shifts.tolist() for other in others] == [first.shifts.tolist()] * 3


@pytest.mark.parametrize("temperature", [0, 1000])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_selection_is_never_worse_than_its_start_and_keeps_the_required_paths(seed, temperature):
    whole = crowded(seed)
    start = some_timetable(whole, seed)
    required = (start != OUT) & (np.arange(len(whole)) % 3 == 0)
    possible, gain = whole.possible, whole.paths["value"] * ~required
    local, shifts = subproblem(whole.requiring(required), possible), start.copy()
    gap, steps = int(gain[start == OUT].sum()), COMPILED.steps * len(local)
    shifts[possible] = improved_selection(
        local, gain[possible], start[possible], gap, steps, Work(COMPILED), None, temperature
    )
    assert is_valid(whole, shifts)
    assert (shifts[required] != OUT).all()
    assert worth(whole, shifts) >= worth(whole, start)


@pytest.mark.parametrize("cautious", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_placement_is_never_worse_than_its_start_and_keeps_its_links(seed, cautious):
    whole = crowded(seed, linked=True)
    start = some_timetable(whole, seed)
    local, start = subproblem(whole.requiring(start != OUT), start != OUT), start[start != OUT]
    shifts = improved_placement(local, displacement_tiers(local), start, cautious, Work(COMPILED))
    assert is_valid(local, shifts) and OUT not in shifts
    assert broken_links(local, shifts) <= broken_links(local, start)
    assert displacement(local, shifts)[1:] <= displacement(local, start)[1:]


def test_it_makes_room_for_as_many_newcomers_as_fit_and_loses_nobody():
    paths = [path(1, [0, 1]), path(1, [1, 2]), path(1, [5]), path(1, [0]), path(1, [5])]
    whole = problem(paths, separations=[apart(a, b, 1) for b in range(5) for a in range(b)])
    shifts = with_newcomers(whole, np.array([0, 1, 5, OUT, OUT]), [3, 4], Work(COMPILED))
    assert shifts.tolist() == [1, 2, 5, 0, OUT]


def test_it_drops_one_path_for_two_that_are_worth_more_together():
    whole = problem([path(500), path(300), path(299)], separations=[apart(0, 1, 1), apart(0, 2, 1)])
    assert answer(whole, COMPILED).shifts.tolist() == [OUT, 0, 0]


def test_it_moves_a_row_of_paths_to_fit_one_more():
    paths = [path(9 - at, [at, at + 1], target=at) for at in range(4)] + [path(1, [0])]
    whole = problem(paths, separations=[apart(a, b, 1) for b in range(5) for a in range(b)])
    assert answer(whole, COMPILED).shifts.tolist() == [1, 2, 3, 4, 0]


def test_it_finds_the_optimum_of_nearly_all_tiny_problems():
    problems = [pruned(random_problem(seed, values=1000)) for seed in range(50)]
    best = sum(worth(whole, answer(whole, COMPILED).shifts) == worth(whole, answer(whole).shifts) for whole in problems)
    assert best >= 48
