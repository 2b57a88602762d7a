"""Interchangeable paths: most are left out of the search, and none out of a tie."""

from allocator.api.allocation import allocate
from tests.kit import scenario_of

ROUTE = "KKAS 10:08 > KRE 10:44 > KKO 11:18 > FBGK 12:13 > FMM 12:39"


def run(fees):
    rows = [{"id": f"r{at:03}", "type": "GV", "route": ROUTE, "fee_eur": fee} for at, fee in enumerate(fees)]
    return allocate(scenario_of(rows), "quick").allocation


def test_two_hundred_identical_requests_are_one_proven_tie():
    allocation = run([500] * 200)
    assert allocation.proven
    assert {(offer.status, offer.tie) for offer in allocation.offers} == {("auction", allocation.auctions[0].label)}


def test_of_many_requests_for_one_time_the_dearest_win():
    allocation = run(range(1000, 940, -1))
    statuses = [offer.status for offer in allocation.offers]
    assert allocation.proven
    assert statuses == sorted(statuses) and set(statuses) == {"offered", "rejected"}
