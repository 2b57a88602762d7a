"""Files of version 1.1 that use its new columns. They are never edited."""

from pathlib import Path

import allocator
from tests.kit import scenario_of

FOLDER = Path(__file__).parent / "format-1.1"


def test_stored_offers_still_answer_their_requests():
    assert allocator.verify(FOLDER / "scenario.toml", FOLDER / "offers.csv") == []


def test_as_contracts_they_keep_their_ways_and_days():
    contracts = scenario_of([], contracts=[FOLDER / "offers.csv"]).by_id
    passed = {name: request.run.way.point_set & {"KAND", "FBZ", "KNL"} for name, request in contracts.items()}
    assert passed == {"12501": {"KNL"}, "60001": {"KAND"}, "60002": {"FBZ"}, "60003": {"KNL"}}
    assert (len(contracts["60001"].days), len(contracts["60001"].unexamined)) == (111, 149)
