"""The agreed alternative of a train that would win is used before another loses (TÜLS 3.1 (2) before (5))."""

import pytest

from tests.procedure.cases import FREE, TUESDAY, andernach, caps, run

DETOUR = "KRE 09:56 ~ Mayen Ost 10:30 ~ KKO 11:00"


def willing(id, time, fee, **columns):
    return andernach(id, time, fee, alternative_route=DETOUR, **columns)


def rerouted(result):
    return {name for name, offer in result.offers.items() if offer.applied == "alternative"}


@pytest.mark.parametrize("fee", [800, 900])
def test_a_winner_or_a_tied_train_gives_way(fee):
    for a_time, b_time in (("10:10", "10:40"), ("10:40", "10:10")):
        result = run(willing("a", a_time, 900), andernach("b", b_time, fee))
        assert (result.having("offered"), rerouted(result)) == ({"a", "b"}, {"a"})


@pytest.mark.parametrize(("time", "moved"), [("10:56", {"a"}), ("10:57", set())])
def test_a_winner_gives_way_before_the_extended_tolerance_but_after_the_standard_one(time, moved):
    assert rerouted(run(willing("a", "10:10", 900), andernach("b", time, room=FREE))) == moved


def test_a_winner_stays_if_the_loser_would_lose_anyway():
    result = run(
        willing("a", "10:10", 900), andernach("b", "10:40", until=TUESDAY), andernach("c", "10:20", 900, on=TUESDAY)
    )
    assert (result.having("rejected"), rerouted(result)) == ({"b"}, set())


def test_a_winner_stays_if_the_loser_has_an_alternative_of_its_own():
    assert rerouted(run(willing("a", "10:10", 900), willing("b", "10:40", 100))) == {"b"}


def test_a_winner_stays_if_its_alternative_does_not_fit():
    a = andernach("a", "10:10", 900, alternative_route="KRE 11:00 > KAND 11:14 > KKO 11:28")
    result = run(a, andernach("b", "10:40"), andernach("c", "11:30", 1))
    assert (result.having("offered"), rerouted(result)) == ({"a", "c"}, set())


def test_the_winners_of_different_days_give_way_together():
    winners = willing("monday", "10:10", 900), willing("tuesday", "10:10", 900, on=TUESDAY)
    assert rerouted(run(*winners, andernach("b", "10:40", until=TUESDAY))) == {"monday", "tuesday"}


def test_only_the_cheaper_of_two_winners_gives_way():
    result = run(
        willing("dear", "10:10", 900), willing("cheap", "10:20", 800), andernach("b", "10:40"), toml=caps(FV=2)
    )
    assert (len(result.having("offered")), rerouted(result)) == (3, {"cheap"})


def test_identical_requests_give_way_together():
    assert rerouted(run(willing("a", "10:10", 900), willing("b", "10:10", 900))) == {"a", "b"}
