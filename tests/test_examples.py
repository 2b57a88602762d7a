"""The shipped scenarios show what they are meant to, and the guides' commands give what the guides say."""

from pathlib import Path

import pytest

from allocator.formats.scenario.loading import load_scenario, sweep_points
from tests.manual import follow, rows_of
from tests.procedure.cases import Result

ROOT = Path(__file__).parents[1]
SCENARIOS = ROOT / "scenarios"


def example(path, **options):
    return Result(load_scenario(SCENARIOS / path), **options)


def test_the_guide_to_rulebooks_gives_the_offers_that_it_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow("reference/rulebooks.md") == 1


def test_the_guide_to_a_year_gives_the_results_that_it_states(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow("guide/year.md") == 4
    tie = rows_of("year/1-first-phase/auctions.csv")
    assert {row["id"]: row["opening_price_eur"] for row in tie} == {"G4": "16800.00", "G5": "16800.00"}
    left = {
        (row["hour"], row["type"]): row["remaining"]
        for row in rows_of("year/3-second-phase/remaining.csv")
        if (row["section"], row["date"]) == ("KRE-KKOLN", "2026-08-04") and row["hour"] in ("10", "11")
    }
    assert {key: paths for key, paths in left.items() if paths != "0"} == {("11", "adhoc"): "1"}


@pytest.mark.parametrize("path", sorted(SCENARIOS.glob("*/*.toml")), ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_scenario_says_that_its_data_is_constructed(path):
    assert "constructed" in path.read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def rhine():
    return example("rhine/scenario.toml")


def test_the_rhine_example_shows_every_outcome(rhine):
    offers = rhine.offers.values()
    assert len(offers) > 300
    assert set(rhine.statuses.values()) == {"offered", "auction", "rejected", "implausible"}
    assert set(rhine.capacities.values()) == {"own", "borrowed", None}
    assert any(offer.extended for offer in offers)
    lost_on = {offer.decided_by for offer in offers if offer.status == "rejected"}
    assert {"fee", "reliability", "empty-runs", "special-line"} <= lost_on
    assert any("tunnel" in offer.reason for offer in offers if offer.status == "rejected")
    assert {proposal.kind for proposal in rhine.allocation.proposals} >= {"time", "days", "shortened", "route"}


@pytest.mark.parametrize("path", ["rhine/scenario.toml", "year/scenario.toml"])
def test_an_example_runs_on_the_network_throughout_and_gives_no_warning(path):
    assert load_scenario(SCENARIOS / path).warnings == ()
    tables = [rows_of(table) for table in (SCENARIOS / path).parent.glob("*.csv")]
    assert not any("~" in row.get("route", "") or "km" in row for rows in tables for row in rows)


def test_the_rhine_example_keeps_its_trains_off_the_closed_right_bank(rhine):
    diverted, naming, flexible = (rhine[id] for id in ("G45001", "G45002", "G45003"))
    assert (diverted.status, str(diverted.route)) == ("offered", "KG 02:20 > KB > KKO > FMB 05:15")
    assert (naming.status, naming.decided_by) == ("implausible", "right-bank")
    assert (flexible.status, flexible.applied) == ("offered", "alternative")


@pytest.mark.parametrize("name", ["more-freight", "night-works", "withdrawal"])
def test_each_rhine_what_if_changes_some_paths_and_leaves_most(rhine, name):
    result = example(f"rhine/what-if-{name}.toml", base=rhine.worked)
    changed = [id for id, shift in result.shifts.items() if shift != rhine.shifts[id]]
    assert 0 < len(changed) < len(rhine.offers) / 5


def test_the_rhine_sweep_has_six_scenarios():
    path = SCENARIOS / "rhine" / "sweep.toml"
    settings = [load_scenario(path, values).settings for values in sweep_points(path)]
    assert len({(found.headway_min, found.borrowing) for found in settings}) == 6


def test_minden():
    result = example("minden/scenario.toml")
    lost = {id: result[id].decided_by for id in result.having("rejected")}
    assert lost == {"aminghausen-night": "no-capacity", "scrap-evening": "fee", "ballast-sunday": "class"}
    assert result.shifts["aminghausen-dusk"] == -10
    assert example("minden/what-if-longer-hours.toml").having("rejected") == {"ballast-sunday"}


def test_werra():
    result = example("werra/scenario.toml")
    lost = {id: result[id].decided_by for id in result.having("rejected")}
    assert lost == {"bremerhaven": "received", "antwerp": "db-path", "leipzig": "use", "evening": "no-capacity"}
    assert result.having("implausible") == {"heavy"}
    assert example("werra/what-if-longer-hours.toml")["evening"].shift == 0


def test_werra_during_the_week():
    before, result = example("werra/scenario.toml"), example("werra/follow-up.toml")
    charges = {id: result[id].pays_cents for id in result.having("cancelled")}
    assert charges == {"duisburg": 72 * 2200 * 20 // 100, "saturday": 52 * 2200 * 40 // 100}
    # Its five hours on both tracks are first free when salt-boxes leaves, at 14:30.
    assert result.shifts == before.shifts | {"duisburg": None, "saturday": None, "rotterdam": 510}
