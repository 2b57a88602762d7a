"""The whole product on one direction of Rhine freight, which is too dense to prove."""

from random import Random

import pytest

from allocator.api.allocation import allocate
from allocator.formats.offers.table import offers_table
from allocator.verification.faults import find_faults
from benchmarks.demand import generate
from tests.kit import scenario_of

ROWS = [train.row() for train in generate(seed=1) if train.id.startswith("rhine-out")]


def allocated(rows, jobs):
    return allocate(scenario_of(rows), "quick", jobs).allocation


@pytest.fixture(scope="module")
def first():
    return allocated(ROWS, jobs=1)


def test_it_passes_verification(first):
    assert {"offered", "rejected"} <= {offer.status for offer in first.offers}
    assert find_faults(first.scenario, first.offers) == []


def test_it_is_reported_as_not_proven_with_a_bound_above_its_fees(first):
    ranks = [rank for group in first.groups for rank in group.ranks]
    assert not first.proven
    assert all(rank.fees_cents <= rank.bound_cents for rank in ranks)
    assert any(rank.fees_cents < rank.bound_cents for rank in ranks)


def test_neither_the_order_of_the_rows_nor_the_number_of_jobs_changes_an_offer(first):
    other = allocated(Random(1).sample(ROWS, len(ROWS)), jobs=3)
    assert offers_table(other.scenario, other.offers, other.terms) == offers_table(
        first.scenario, first.offers, first.terms
    )


def test_renaming_changes_no_status(first):
    names = dict(zip((row["id"] for row in ROWS), map(str, Random(2).sample(range(10_000), len(ROWS))), strict=True))
    other = allocated([row | {"id": names[row["id"]]} for row in ROWS], jobs=2)
    assert {offer.id: offer.status for offer in other.offers} == {
        names[offer.id]: offer.status for offer in first.offers
    }


def test_a_bid_decides_its_tie_in_an_unproven_group_and_changes_no_other_status(first):
    winner = max(
        (r for r, o in zip(first.scenario.requests, first.offers, strict=True) if o.capacity == "own"),
        key=lambda r: r.fee_cents,
    )
    twin = next(row for row in ROWS if row["id"] == winner.id) | {"max_early_min": "0", "max_late_min": "0"}
    rows = [row for row in ROWS if row["id"] != winner.id]
    tied = allocated([*rows, *(twin | {"id": name, "applicant": name} for name in "ab")], jobs=2)
    before = {offer.id: offer for offer in tied.offers}
    assert (before["a"].status, before["b"].status) == ("auction", "auction")

    bids = {name: "1000000" if before[name].holds_path else "2000000" for name in "ab"}
    settled = allocated([*rows, *(twin | {"id": n, "applicant": n, "bid_eur": bids[n]} for n in "ab")], jobs=2)
    after = {offer.id: offer for offer in settled.offers}
    assert {bids[name]: after[name].status for name in "ab"} == {"1000000": "rejected", "2000000": "offered"}
    assert {name for name in before if before[name].shift != after[name].shift} == {"a", "b"}
