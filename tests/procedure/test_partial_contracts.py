"""A path for some of the requested days keeps the fee of those days when it becomes a contract."""

import csv
import json

import pytest

import allocator
from tests.kit import write_rows, write_scenario
from tests.procedure.cases import MONDAY, table, train

BILLED = table("[rulebook.rhine-2026.charges.booking]", name="booking", eur=7)


def requests(fee=1500):
    route = "KK 10:00 > KKO 11:30"
    return [
        train("A", "GV", route, 2000, MONDAY, "2026-07-23"),
        train("B", "GV", route, fee, MONDAY, "2026-07-24", partial="days"),
    ]


def written(folder, rows, toml="", **keys):
    """Runs a scenario, and returns its sum of fees and B's row."""
    scenario = write_scenario(folder, rows, toml, **keys)
    allocator.allocate(scenario).write(folder / "out")
    assert allocator.verify(scenario, offers_of(folder)) == []
    fees = json.loads((folder / "out/summary.json").read_text(encoding="utf-8"))["fees_eur"]
    return fees, rows_of(folder)[1]


def offers_of(folder):
    return folder / "out/offers.csv"


def rows_of(folder):
    return list(csv.DictReader(offers_of(folder).read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize(("fee", "toml", "total"), [(1500, "", 2300), (1500, BILLED, 2300), (1500.04, "", 2300.01)])
def test_the_sum_of_fees_stays_from_run_to_run(tmp_path, fee, toml, total):
    assert written(tmp_path / "1", requests(fee), toml)[0] == total
    for earlier, later in ["12", "23"]:
        fees, row = written(tmp_path / later, [], toml, contracts=[offers_of(tmp_path / earlier)])
        assert (fees, float(row["fee_eur"])) == (total, fee)


def test_without_a_price_the_request_tells_the_share(tmp_path):
    written(tmp_path / "1", requests())
    contracts = write_rows(tmp_path / "contracts.csv", [row | {"pays_eur": ""} for row in rows_of(tmp_path / "1")])
    assert written(tmp_path / "2", requests(), contracts=[contracts])[0] == 2300


def test_cancelling_costs_a_share_of_the_days_held(tmp_path):
    written(tmp_path / "1", requests())
    toml = table("[rulebook.rhine-2026.cancellations.late]", within_hours=24, percent=40)
    toml += table("[[notices]]", id="B", cancelled=True)
    _, row = written(tmp_path / "2", [], toml, contracts=[offers_of(tmp_path / "1")])
    assert row["pays_eur"] == "120.00"
