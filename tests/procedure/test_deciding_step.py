"""A path that could have moved aside is not the cause of a loss."""

import pytest

from tests.procedure.cases import andernach, run

DEMOTED_RIVAL = andernach("S", "10:40", 200, demoted="yes")


def demoted(fee=100):
    return andernach("R", "10:10", fee, demoted="yes")


def freight(id, time, room):
    return andernach(id, time, 500, "GV", room=room)


@pytest.mark.parametrize(("late", "step", "limit"), [(3, "fee", "FV cap"), (2, "reliability", "headway")])
def test_a_better_rank_decides_only_if_it_cannot_move_aside(late, step, limit):
    others = freight("H", "10:10", (0, late)), DEMOTED_RIVAL
    offer = run(demoted(), *others)["R"]
    assert offer.decided_by == step
    assert limit in offer.reason
    wins_with_a_higher_fee = run(demoted(900), *others)["R"].status == "offered"
    assert wins_with_a_higher_fee == (step == "fee")


@pytest.mark.parametrize(("late", "step"), [(3, "fee"), (2, "reliability")])
def test_a_path_may_push_the_next_one_along(late, step):
    chain = freight("H", "10:10", (0, 3)), freight("I", "10:13", (0, late))
    assert run(demoted(), DEMOTED_RIVAL, *chain)["R"].decided_by == step


@pytest.mark.parametrize(("late", "step"), [(1, "fee"), (0, "reliability")])
def test_two_paths_may_have_to_move_apart(late, step):
    both_sides = freight("H", "10:08", (1, 0)), freight("I", "10:12", (0, late))
    assert run(demoted(), DEMOTED_RIVAL, *both_sides)["R"].decided_by == step


def test_a_path_of_an_earlier_phase_does_not_move_aside():
    late_request = andernach("R", "10:10", phase=2)
    assert run(late_request, freight("H", "10:10", (10, 10)))["R"].decided_by == "earlier-phase"
