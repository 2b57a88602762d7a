import numpy as np
import pytest

from allocator.engine.control import Control
from allocator.engine.presolve import pruned
from allocator.engine.problem import FIXED
from allocator.engine.solve import solve
from tests.engine.arrays import (
    OUT,
    QUICK,
    answer,
    apart,
    at_most,
    displacement,
    is_proven,
    is_valid,
    path,
    problem,
    random_problem,
    timetables,
    worth,
)

FREE = range(-5, 6)


def selection(shifts):
    return frozenset(at for at, shift in enumerate(shifts) if shift != OUT)


@pytest.mark.parametrize("seed", range(120))
def test_selection_ties_and_placement_equal_those_of_brute_force(seed):
    whole = pruned(random_problem(seed, ranks=1 + seed % 2, values=3, linked=seed % 3 == 0))
    solution, valid = answer(whole), timetables(whole)
    shifts = solution.shifts.tolist()
    assert is_valid(whole, shifts)
    assert is_proven(solution) and solution.placed.all()
    assert worth(whole, shifts) == max(worth(whole, other) for other in valid)

    same_paths = [other for other in valid if selection(other) == selection(shifts)]
    assert displacement(whole, shifts) == min(displacement(whole, other) for other in same_paths)

    first = frozenset(np.flatnonzero(whole.paths["rank"] == whole.paths["rank"].min()).tolist())
    best = [selection(other) & first for other in valid if worth(whole, other)[0] == worth(whole, shifts)[0]]
    tied = {at for tie in solution.ties for at in tie.tolist()}
    assert tied & first == frozenset.union(*best) - frozenset.intersection(*best)


def test_two_paths_beat_one_that_is_worth_less_than_both():
    whole = problem([path(5), path(3), path(3)], separations=[apart(0, 1, 1), apart(0, 2, 1)])
    assert answer(whole).shifts.tolist() == [OUT, 0, 0]


def test_a_higher_rank_moves_for_a_lower_one_but_never_leaves():
    whole = problem([path(1, [0, 1]), path(9, [0], rank=1), path(8, [1], rank=1)], [], [apart(0, 1, 1), apart(0, 2, 1)])
    assert answer(whole).shifts.tolist() == [1, 0, OUT]


@pytest.mark.parametrize(("bid", "ties"), [(0, [[0, 1]]), (1, [])])
def test_a_bid_ends_a_tie(bid, ties):
    solution = answer(problem([path(5), path(5, bid=bid)], [at_most(1, [0, 1], 0, 0)]))
    assert [sorted(tie) for tie in solution.ties] == ties
    assert selection(solution.shifts) == {bid}


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        ([path(1, FREE, passenger=True), path(1, FREE)], [0, 3]),
        ([path(1, FREE), path(1, FREE, passenger=True)], [3, 0]),
        ([path(1, FREE, standard=3, passenger=True), path(1, FREE, standard=1)], [2, 1]),
    ],
)
def test_the_standard_tolerance_counts_first_and_then_the_minutes_of_passenger_paths(paths, expected):
    assert np.abs(answer(problem(paths, separations=[apart(0, 1, 3)])).shifts).tolist() == expected


@pytest.mark.parametrize(
    ("link", "expected"),
    [((0, 1, 5), [0, 5]), ((0, 1, 6), [0, 0]), ((1, 0, 2), [0, -2]), ((FIXED, 1, 2), [0, 2]), ((1, FIXED, 2), [0, -2])],
)
def test_a_link_is_kept_where_it_can_be_and_never_costs_a_path(link, expected):
    assert answer(problem([path(), path(1, FREE)], links=[link])).shifts.tolist() == expected


@pytest.mark.parametrize("room", [0, 17, 39])
def test_a_path_with_more_than_30_intervals_is_placed_best(room):
    minutes = [(1, [(0, shift, shift, 1), (1, shift, shift, 1)]) for shift in range(40)]
    paths = [path(1, range(40), target=room), path(1, range(40), target=room, passenger=True)]
    shifts = answer(problem(paths, minutes)).shifts
    assert np.abs(shifts - room).tolist() == [1, 0]


@pytest.mark.parametrize("seed", range(20))
def test_the_same_problem_after_its_own_solution_changes_nothing(seed):
    whole = pruned(random_problem(seed, size=8, ranks=2))
    first = answer(whole)
    whole.paths["earlier"] = np.arange(len(whole))
    assert solve(whole, QUICK, Control(), earlier=first).shifts.tolist() == first.shifts.tolist()


def test_a_problem_without_paths_has_an_empty_solution():
    solution = answer(problem([]))
    assert (len(solution.shifts), solution.groups) == (0, [])
