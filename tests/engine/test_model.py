import numpy as np
import pytest

from allocator.engine.effort import Work
from allocator.engine.exact.model import CpSatModel
from allocator.engine.problem import Floor
from tests.engine.arrays import OUT, QUICK, apart, at_most, is_valid, path, problem, random_problem, timetables, worth


def best(problem):
    model = CpSatModel(problem)
    return model.maximise(model.selected_weight(problem.paths["value"]), Work(QUICK))


def assert_optimal(problem):
    answer, optimum = best(problem), max(worth(problem, shifts) for shifts in timetables(problem))
    assert answer.proven
    assert is_valid(problem, answer.shifts)
    assert worth(problem, answer.shifts) == [answer.bound] == optimum


@pytest.mark.parametrize("seed", range(40))
def test_the_model_finds_the_optimum(seed):
    assert_optimal(random_problem(seed))


@pytest.mark.parametrize(("minutes", "runs"), [(3, 2), (4, 1)])
def test_a_separation_admits_exactly_its_distance(minutes, runs):
    assert best(problem([path(), path(shifts=range(4))], separations=[apart(0, 1, minutes)])).bound == runs


@pytest.mark.parametrize("side", ["a_within", "b_within"])
@pytest.mark.parametrize(("window", "runs"), [((0, 2), 1), ((0, 1), 2), ((1, 2), 2)])
def test_a_separation_holds_only_within_its_windows(side, window, runs):
    assert best(problem([path(shifts=range(3))] * 2, separations=[apart(0, 1, 9, **{side: window})])).bound == runs


@pytest.mark.parametrize(("second_from", "runs"), [(3, 1), (4, 2)])
def test_two_separations_of_one_pair_leave_the_gap_between_them(second_from, runs):
    rows = [(0, 1, first, last, *apart(0, 1, 1)[4:]) for first, last in ((0, 2), (1, 1), (second_from, 6))]
    assert best(problem([path(), path(shifts=range(7))], separations=rows)).bound == runs


@pytest.mark.parametrize("separated", [False, True])
@pytest.mark.parametrize("count", [30, 31, 45])
def test_a_path_with_many_intervals_finds_the_only_one_with_room(count, separated):
    """Beyond 30 intervals the model changes its encoding."""
    for room in (0, 1, count // 2, count - 1):
        minutes = [(1, [(0, shift, shift, 1)]) for shift in range(count)]
        ranges = [(first, last) for first, last in ((0, room - 1), (room + 1, count - 1)) if first <= last]
        blocked = [(1, [(0, first, last, 1), (1, 0, 0, 1)]) for first, last in ranges]
        separations = [apart(0, 2, 1)] * separated
        whole = problem([path(shifts=range(count)), path(), path(shifts=[-1])], minutes + blocked, separations)
        assert whole.intervals_of[0].shape[1] == count
        assert best(whole).shifts.tolist() == [room, 0, -1]


@pytest.mark.parametrize(("least", "expected"), [(0, [OUT, 0]), (1, [0, OUT]), (2, None)])
def test_a_floor_is_reached_or_proven_out_of_reach(least, expected):
    whole = problem([path(1), path(5)], [at_most(1, [0, 1], 0, 0)]).with_floors((Floor(np.array([1, 0]), least),))
    answer = best(whole)
    assert answer.proven
    assert (None if answer.shifts is None else answer.shifts.tolist()) == expected
