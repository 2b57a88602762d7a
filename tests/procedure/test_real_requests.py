"""Constructed requests between real places, as a planner types them."""

from pathlib import Path

import pytest

from allocator.formats.scenario.loading import load_scenario
from tests.procedure.cases import Result

CASES = Path(__file__).parent.parent / "cases" / "real-relations"
LEFT_BANK = {"KROI", "KAND", "FUR"}
SIEG = {"KBLB", "ESIE", "FBZ"}
LIMITED = LEFT_BANK | SIEG | {"UTHE", "KNE"}


@pytest.fixture(scope="module")
def results():
    return [Result(load_scenario(CASES / name)) for name in ("requests.csv", "von-nach.csv")]


def test_each_train_passes_the_limits_of_the_way_that_a_railway_person_would_choose(results):
    requests = [request for result in results for request in result.allocation.scenario.requests]
    passed = {request.id: request.run.way.point_set & LIMITED for request in requests}
    on_the_left_bank = [
        "41501",
        "50321",
        "51617",
        "51618",
        "25413",
        "60412",
        "2013",
        "43711",
        "41001",
        "41002",
        "41005",
    ]
    assert passed == dict.fromkeys(on_the_left_bank, LEFT_BANK) | {
        "28511": {"KROI", "KAND"},
        "48801": {"KROI", "KAND"},
        "47710": SIEG,
        "41003": SIEG,
        "505": {"UTHE"},
        "50177": set(),
        "50179": set(),
        "41004": {"KNE"},
    }


def test_no_train_reverses_unless_its_points_make_it(results):
    requests = [request for result in results for request in result.allocation.scenario.requests]
    reversals = {request.id: request.run.way.reversals for request in requests if request.run.way.reversals}
    assert reversals == {"48801": {"KKO"}}


def test_only_the_train_over_the_closed_bank_is_refused_and_none_is_unchecked(results):
    assert [set(result.offers) - result.having("offered") for result in results] == [set(), {"41004"}]
    assert [result.allocation.unchecked for result in results] == [(), ()]
