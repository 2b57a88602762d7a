import csv
from pathlib import Path

import pytest

from allocator.formats.scenario.loading import load_scenario
from tests.procedure.cases import Result

CASES = Path(__file__).parents[1] / "cases"


@pytest.mark.parametrize("name", ["own-type", "borrowing"])
def test_worked_example_gives_its_expected_offers(name):
    result = Result(load_scenario(CASES / name / "scenario.toml"))
    with (CASES / name / "expected.csv").open(encoding="utf-8") as file:
        expected = {row.pop("id"): row for row in csv.DictReader(file)}

    found = {}
    for id, offer in result.offers.items():
        values = {"status": offer.status, "shift_min": offer.shift, "capacity": offer.capacity}
        texts = {column: "" if value is None else str(value) for column, value in values.items()}
        found[id] = {column: "*" if expected[id][column] == "*" else text for column, text in texts.items()}
    assert found == expected
    assert result.allocation.proven
