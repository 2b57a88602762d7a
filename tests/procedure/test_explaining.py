"""Explaining reads the outcome of the procedure, and changes nothing."""

from dataclasses import FrozenInstanceError, fields, replace

import numpy as np
import pytest

from allocator.explain.allocation import explain
from allocator.procedure.allocate import decide
from tests.kit import scenario_of
from tests.procedure.cases import TUESDAY, andernach, table


@pytest.fixture
def outcome():
    """It has an open auction with a request behind it, a blocker that could move, and an agreed change."""
    requests = [
        andernach("tied", "09:10"),
        andernach("tied too", "09:40"),
        andernach("next in line", "09:25", fee=50),
        andernach("blocker", "12:55", fee=300),
        andernach("blocked", "12:20"),
        andernach("on some days", "12:30", fee=50, until=TUESDAY, partial="days"),
    ]
    return decide(scenario_of(requests, table("[settings]", borrowing=False)), jobs=1).outcome


def state_of(outcome):
    """Copies what the outcome holds, in its order."""
    lineup, bidding = outcome.lineup, outcome.bidding
    mappings = outcome.paths, outcome.implausible, lineup.requested, lineup.changes, bidding.taken, bidding.open_ties
    claims = [(train.request, train.terms, list(train.counts), list(train.spans)) for train in lineup]
    sizes = [count.pool.sizes.tolist() for train in lineup for count in train.counts]
    return [list(mapping.items()) for mapping in mappings], claims, sizes, set(outcome.at_stake), outcome.groups


def test_the_case_makes_explaining_try_things_out(outcome):
    allocation = explain(outcome, "normal")
    offers = {offer.id: offer for offer in allocation.offers}
    assert "An open auction could change this result." in offers["next in line"].notes
    assert offers["on some days"].applied == "some-days"
    assert "blocker" in {proposal.other_id for proposal in allocation.proposals}


def test_explaining_leaves_the_outcome_unchanged(outcome):
    before = state_of(outcome)
    explain(outcome, "normal")
    assert state_of(outcome) == before


def test_explaining_twice_gives_the_same(outcome):
    first, second = explain(outcome, "normal"), explain(outcome, "normal")
    assert vars(replace(first, sections=())) == vars(replace(second, sections=()))
    for one, other in zip(first.sections, second.sections, strict=True):
        for field in fields(one):
            np.testing.assert_equal(getattr(one, field.name), getattr(other, field.name))


def test_an_outcome_refuses_changes(outcome):
    with pytest.raises(FrozenInstanceError):
        outcome.at_stake = frozenset()
    for mapping in (outcome.paths, outcome.implausible, outcome.lineup.changes, outcome.bidding.open_ties):
        with pytest.raises(TypeError):
            mapping["another"] = None
