import pytest

from allocator.engine.bounds.lagrangian import lagrangian_bound
from allocator.engine.decompose import without_separations
from allocator.engine.effort import Work
from tests.engine.arrays import OUT, QUICK, at_most, path, problem, random_problem, some_timetable, timetables, worth


def bound_of(problem):
    return lagrangian_bound(problem, problem.paths["value"], Work(QUICK)).bound


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_is_never_below_the_optimum(seed):
    whole = without_separations(random_problem(seed, values=10 ** (1 + seed % 9)))
    required = (some_timetable(whole, seed) != OUT) & (seed % 2 == 1)
    complete = (
        shifts for shifts in timetables(whole) if OUT not in [s for s, r in zip(shifts, required, strict=True) if r]
    )
    best = max(worth(whole, shifts) for shifts in complete)[0]
    assert best <= bound_of(whole.requiring(required)) <= whole.paths["value"].sum()


def test_the_bound_is_that_of_the_linear_programme():
    """Of three paths that exclude each other in pairs, it takes half of each."""
    triangle = problem([path(1_000_000)] * 3, [at_most(1, pair, 0, 0) for pair in ([0, 1], [1, 2], [0, 2])])
    assert 1_500_000 <= bound_of(triangle) <= 1_500_500


def test_a_required_path_takes_its_room_from_the_bound():
    whole = problem([path(1000, required=True), path(9000)], [at_most(1, [0, 1], 0, 0)])
    assert 1000 <= bound_of(whole) <= 1005
