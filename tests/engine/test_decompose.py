from itertools import product

import numpy as np
import pytest

from allocator.engine.arrays import component_labels
from allocator.engine.decompose import components, subproblem, without_separations
from allocator.engine.presolve import binding_columns, pruned
from allocator.engine.problem import FIXED, Floor
from tests.engine.arrays import (
    OUT,
    apart,
    at_most,
    broken_links,
    is_valid,
    path,
    problem,
    random_problem,
    some_timetable,
    timetables,
)

SEEDS = range(40)


@pytest.mark.parametrize(
    ("uses", "limits", "expected"),
    [
        ([[1], [1]], [1], [0]),
        ([[1], [1]], [2], []),
        ([[1, 1], [1, 1]], [1, 1], [0]),
        ([[1, 1], [1, 1], [0, 1]], [1, 1], [1]),
        ([[1, 1], [1, 1], [0, 1]], [1, 2], [0]),
        ([[1, 0], [1, 1], [0, 1]], [1, 1], [0, 1]),
    ],
)
def test_a_knapsack_stays_only_if_it_can_bind_and_no_other_implies_it(uses, limits, expected):
    assert binding_columns(np.array(uses, bool), np.ones(len(uses), int), np.array(limits)).tolist() == expected


@pytest.mark.parametrize("seed", SEEDS)
def test_the_binding_columns_admit_the_same_selections_as_all(seed):
    random = np.random.default_rng(seed)
    uses, weights, limits = random.random((7, 9)) < 0.7, random.integers(1, 3, 7), random.integers(2, 7, 9)
    fits = (np.array(list(product([0, 1], repeat=7))) * weights) @ uses <= limits
    assert (fits.all(axis=1) == fits[:, binding_columns(uses, weights, limits)].all(axis=1)).all()


def test_knapsacks_that_differ_only_beyond_the_64th_term_both_stay():
    uses = np.ones((130, 2), bool)
    uses[100, 0] = uses[129, 1] = False
    assert binding_columns(uses, np.ones(130, int), np.array([5, 5])).tolist() == [0, 1]


def test_pruning_drops_what_just_cannot_bind_and_keeps_what_just_can():
    paths = [path(shifts=[0, 1]), path(shifts=[3, 4])]
    knapsacks = [(limit, [(0, 0, 1, 1), (1, 3, 4, 1)]) for limit in (2, 1)]
    left = pruned(problem(paths, knapsacks, [apart(0, 1, 2), apart(0, 1, 3)]))
    assert left.limits.tolist() == [1]
    assert left.separations.tolist() == [list(apart(0, 1, 3))]


def test_a_term_heavier_than_its_knapsack_bars_its_shifts():
    left = pruned(problem([path(shifts=range(4))], [(1, [(0, 1, 2, 2)])]))
    assert left.allowed[0].tolist() == [True, False, False, True]
    assert not len(left.terms)


@pytest.mark.parametrize("seed", SEEDS)
def test_pruning_keeps_the_valid_timetables(seed):
    whole = random_problem(seed)
    assert timetables(pruned(whole)) == timetables(whole)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_free_paths_have_the_timetables_and_links_that_the_fixed_ones_leave(seed):
    whole = random_problem(seed, linked=True)
    others, free = some_timetable(whole, seed), np.random.default_rng(seed).permutation(5) < 3
    local = subproblem(whole, free, others)
    expected = [np.array(shifts) for shifts in timetables(whole) if (shifts == others)[~free].all()]
    assert local.paths["origin"].tolist() == np.flatnonzero(free).tolist()
    assert timetables(local) == [tuple(shifts[free]) for shifts in expected]
    among_the_fixed = len(broken_links(whole, np.where(free, OUT, others)))
    for shifts in expected:
        assert len(broken_links(local, shifts[free])) == len(broken_links(whole, shifts)) - among_the_fixed


def test_a_floor_counts_what_the_fixed_paths_bring():
    whole = problem([path(), path(), path()]).with_floors((Floor(np.array([2, 3, 4]), 6),))
    (floor,) = subproblem(whole, np.array([True, False, False]), np.array([OUT, OUT, 0])).floors
    assert (floor.weights.tolist(), floor.least) == ([2], 2)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_parts_combine_into_exactly_the_valid_timetables(seed):
    whole = pruned(random_problem(seed, size=6, reach=1))
    pieces = components(whole)
    order = np.argsort(np.concatenate([piece.paths["origin"] for piece in pieces]))
    combined = [tuple(np.concatenate(each)[order]) for each in product(*map(timetables, pieces))]
    assert sorted(combined) == timetables(whole)


def test_knapsacks_separations_links_and_floors_each_join_paths_but_a_fixed_partner_does_not():
    links = [(4, 5, 0), (FIXED, 8, 0), (9, FIXED, 0)]
    whole = problem([path()] * 10, [at_most(1, [0, 1], 0, 0)], [apart(2, 3, 1)], links)
    pieces = components(whole.with_floors((Floor(np.isin(np.arange(10), [6, 7]) * 1, 1),)))
    assert [piece.paths["origin"].tolist() for piece in pieces] == [[0, 1], [2, 3], [4, 5], [6, 7], [8], [9]]
    assert [piece.links.tolist() for piece in pieces[2:]] == [[[0, 1, 0]], [], [[FIXED, 0, 0]], [[0, FIXED, 0]]]
    assert [len(piece.floors) for piece in pieces] == [0, 0, 0, 1, 0, 0]


def test_a_long_chain_gets_the_label_of_its_lowest_node():
    chain = np.random.default_rng(1).permutation(np.arange(1, 50))
    assert component_labels(51, chain[1:], chain[:-1]).tolist() == [0] + [1] * 49 + [50]


def test_without_separations_only_the_knapsacks_hold():
    relaxed = without_separations(problem([path()] * 3, [at_most(2, [0, 1, 2], 0, 0)], [apart(0, 1, 1)]))
    assert is_valid(relaxed, [0, 0, OUT])
    assert not is_valid(relaxed, [0, 0, 0])


def test_a_single_pair_among_many_joins_two_dense_groups():
    pairs = [(a, b) for group in (range(40), range(40, 80)) for a in group for b in group]
    assert set(component_labels(80, *np.array(pairs).T).tolist()) == {0, 40}
    assert set(component_labels(80, *np.array([*pairs, (0, 0), (39, 79)]).T).tolist()) == {0}
