"""Trains that have no part in a conflict change neither its ties nor the claim that they are proven."""

import pytest

from allocator.engine import ties
from tests.kit import scenario_of
from tests.procedure.cases import Result, andernach, caps, later, table, train

CROWD = 70  # so many freight trains have more separations than a quick search gives to CP-SAT at once


def run_among_freight(count, *requests):
    freight = [andernach(f"g{n}", later("04:00", 12 * n), 100 + n, "GV", room=(600, 600)) for n in range(count)]
    toml = table("[settings]", borrowing=False) + caps(GV=60)
    return Result(scenario_of([*requests, *freight], toml), effort="quick")


def two_hours(b2_time):
    """The a's compete for hour 10 and the b's for hour 11. Before 11:02, b2 is too close behind a2."""
    return [
        andernach("a1", "10:20", 500),
        andernach("a2", "10:59", 500),
        train("b1", "FV", "KRE 10:30 > KAND 11:40 > KKO 11:54", 700),
        andernach("b2", b2_time, 700),
    ]


def labels(result):
    return {result[name].tie for name in ("a1", "a2", "b1", "b2")}


@pytest.mark.parametrize("count", [0, CROWD])
@pytest.mark.parametrize(("b2_time", "auctions"), [("11:01", 1), ("11:02", 2)])
def test_two_ties_are_one_auction_exactly_if_they_depend_on_each_other(count, b2_time, auctions):
    result = run_among_freight(count, *two_hours(b2_time))
    assert result.having("auction") == {"a1", "a2", "b1", "b2"}
    assert len(labels(result)) == auctions
    assert result.allocation.proven


def test_the_bids_of_some_do_not_settle_an_auction_among_many_trains():
    a1, a2, b1, b2 = two_hours("11:00")
    result = run_among_freight(CROWD, a1 | {"bid_eur": "510"}, a2 | {"bid_eur": "520"}, b1, b2)
    assert result.having("auction") == {"a1", "a2", "b1", "b2"}


def test_ties_of_which_it_is_unknown_whether_they_are_one_are_not_proven(monkeypatch):
    monkeypatch.setattr(ties, "is_infeasible_near", lambda *_: False)
    assert not run_among_freight(CROWD, *two_hours("11:00")).allocation.proven
