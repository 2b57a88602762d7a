"""An id that has lost its leading zeros never makes a second train in silence."""

import pytest

from allocator.domain.errors import InputError
from allocator.formats.scenario.loading import load_scenario
from tests.kit import write_rows, write_scenario

TRAIN = {"type": "GV", "days": "Mo-Fr", "route": "KK 10:00 > KKO 11:30", "fee_eur": "1000"}
OFFER = TRAIN | {"status": "offered", "shift_min": "0", "capacity": "own"}


def with_contracts(folder, requests, contracts):
    write_rows(folder / "contracts.csv", [OFFER | {"id": name} for name in contracts])
    rows = [TRAIN | {"id": name} for name in requests]
    return load_scenario(write_scenario(folder, rows, contracts=["contracts.csv"]))


@pytest.mark.parametrize("requested, held, file", [("0815", "815", "contracts"), ("815", "0815", "requests")])
def test_a_contract_and_its_request_must_agree_in_their_zeros(tmp_path, requested, held, file):
    with pytest.raises(InputError, match=rf"{file}.csv, row 2, column id: '815': expected '0815'. A spreadsheet"):
        with_contracts(tmp_path, [requested], [held])


@pytest.mark.parametrize("requests, contracts", [(["0815"], ["815", "0815"]), (["0815", "815"], ["815"])])
def test_a_file_with_both_ids_has_two_trains(tmp_path, requests, contracts):
    scenario = with_contracts(tmp_path, requests, contracts)
    assert (set(scenario.by_id), scenario.warnings) == ({"0815", "815"}, ())


@pytest.mark.parametrize("keys", [{"withdraw": ["815"]}, {"cancel": ["815"]}, {"notices": [{"id": "815"}]}])
def test_a_scenario_that_names_the_id_without_its_zeros_is_told_so(tmp_path, keys):
    with pytest.raises(InputError, match="'0815', with its leading zeros"):
        load_scenario(write_scenario(tmp_path, [TRAIN | {"id": "0815"}], **keys))


@pytest.mark.parametrize("name, warnings", [("815", 1), ("0815", 0), ("816", 0)])
def test_a_what_if_that_misses_the_row_it_would_replace_gets_a_warning(tmp_path, name, warnings):
    base = write_scenario(tmp_path / "base", [TRAIN | {"id": "0815"}])
    scenario = load_scenario(write_scenario(tmp_path, [TRAIN | {"id": name}], extends=base))
    assert sum("runs beside '0815'" in warning for warning in scenario.warnings) == warnings
