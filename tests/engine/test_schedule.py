import numpy as np
import pytest

from allocator.engine.heuristic.schedule import Schedule
from tests.engine.arrays import OUT, apart, at_most, fitting, is_valid, path, problem, random_problem, some_timetable

SEEDS = range(60)


def schedule_of(seed):
    whole = random_problem(seed, size=8, reach=3)
    return whole, Schedule(whole, some_timetable(whole, seed))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_free_shifts_are_those_at_which_the_path_fits(seed):
    whole, schedule = schedule_of(seed)
    for at in range(len(whole)):
        schedule.move(at, OUT)
        free = whole.shifts_of(at)[schedule.free_shifts(at)].tolist()
        assert free == fitting(whole, schedule.shifts, at)
        schedule.move(at, free[-1] if free else OUT)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_replaceable_paths_are_those_whose_removal_makes_room(seed):
    whole, schedule = schedule_of(seed)
    schedule.first_fit(range(len(whole)))
    among = np.arange(len(whole)) != seed % len(whole)
    assert is_valid(whole, schedule.shifts)
    for at in np.flatnonzero(schedule.shifts == OUT):
        expected = [other for other in np.flatnonzero(among) if fitting(whole, schedule.shifts, at, without=[other])]
        assert schedule.replaceable(at, among) == expected


def test_each_path_takes_the_nearest_shift_and_the_later_of_two():
    paths = [path(shifts=range(-3, 4))] * 4
    whole = problem(paths, separations=[apart(a, b, 3) for b in range(4) for a in range(b)])
    assert Schedule(whole, whole.all_absent()).first_fit(range(4)).shifts.tolist() == [0, 3, -3, OUT]


def test_a_path_is_restored_to_its_shift_before_a_displaced_one_can_take_it():
    whole = problem([path(shifts=range(4))] * 3, [at_most(1, range(3), shift, shift) for shift in range(4)])
    schedule = Schedule(whole, np.array([0, OUT, OUT])).restore([1, 2], np.array([0, 0, 1]))
    assert schedule.shifts.tolist() == [0, 2, 1]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_hopeless_path_does_not_fit_even_without_all_weaker_ones(seed):
    whole, schedule = schedule_of(seed)
    strength = whole.paths["value"]
    for at in np.flatnonzero(schedule.hopeless(strength) & (schedule.shifts == OUT)):
        assert fitting(whole, schedule.shifts, at, without=np.flatnonzero(strength < strength[at])) == []


@pytest.mark.parametrize(("value", "shifts", "hopeless"), [(5, [0], True), (6, [0], False), (5, [0, 1], False)])
def test_a_path_is_hopeless_only_if_no_holder_is_weaker_at_any_of_its_shifts(value, shifts, hopeless):
    whole = problem([path(5), path(value, shifts)], [at_most(1, [0, 1], 0, 0)])
    assert Schedule(whole, np.array([0, OUT])).hopeless(whole.paths["value"])[1] == hopeless
