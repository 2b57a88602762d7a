import json
from dataclasses import replace

import openpyxl
import pytest

import allocator
from allocator.api.verified import verified_allocation
from allocator.domain.allocation import Group, RankResult
from allocator.report import applicants
from allocator.report.file_names import folder_names
from tests.api.small import files_in, rows_of, train, write_small


def run(folder, changes=None, more=(), **options):
    allocator.allocate(write_small(folder, changes, more)).write(folder / "out", **options)
    return folder / "out"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return run(tmp_path_factory.mktemp("small"))


def test_the_summary_has_counts_groups_and_what_was_not_checked(out):
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    assert summary["counts"] == {"offered": 2, "auction": 2, "rejected": 1, "implausible": 1, "cancelled": 0}
    assert (summary["format"], summary["version"], summary["proven"]) == (1, allocator.__version__, True)
    assert (summary["paths"], summary["fees_eur"]) == (3, 2100)
    groups = {(g["size"], g["fees_eur"], g["upper_bound_eur"], g["gap"]) for g in summary["groups"]}
    assert {(2, 900, 900, 0), (2, 500, 500, 0)} <= groups
    assert all(group["selection_proven"] and group["placement_proven"] for group in summary["groups"])
    assert summary["input_hash"] and summary["assumptions"]


def test_an_unproven_group_is_reported_by_its_first_unproven_rank(tmp_path):
    allocation = verified_allocation(allocator.load_scenario(write_small(tmp_path)), "quick", 1).allocation
    ranks = (
        RankResult("a", 1, 100, 100, True),
        RankResult("b", 1, 9800, 10000, False),
        RankResult("c", 1, 0, 900, False),
    )
    group = Group("own-type", "Andernach", ("cheap", "dear", "0815"), ranks, False)
    unproven = allocator.Result(replace(allocation, groups=(group,)))
    assert "fees 98.00 € in rank 2 of its 3, upper bound 100.00 €, gap 2.00%" in str(unproven)
    assert "Not proven means" in str(unproven)
    assert "Not proven means" not in str(allocator.Result(allocation))
    [data] = unproven.summary["groups"]
    assert (unproven.summary["proven"], data["gap"], data["fees_of_all_ranks_eur"]) == (False, 0.02, 99)
    assert [rank["gap"] for rank in data["ranks"]] == [0, 0.02, 1]


def auction_rows(out):
    columns = ("id", "state", "rivals", "opening_price_eur", "bid_eur", "status", "pays_eur")
    return [tuple(row[column] for column in columns) for row in rows_of(out / "auctions.csv")]


def test_an_open_auction_has_rivals_and_opening_prices_and_nobody_pays(out):
    assert auction_rows(out) == [
        ("twin-a", "open", "twin-b", "500.00", "", "auction", ""),
        ("twin-b", "open", "twin-a", "500.00", "", "auction", ""),
    ]


def test_a_settled_auction_says_who_pays_what(tmp_path):
    out = run(tmp_path, {"twin-a": {"bid_eur": 600}, "twin-b": {"bid_eur": 650}})
    assert auction_rows(out) == [
        ("twin-a", "settled", "twin-b", "500.00", "600.00", "rejected", ""),
        ("twin-b", "settled", "twin-a", "500.00", "650.00", "offered", "650.00"),
    ]


def test_remaining_is_the_cap_less_the_paths(out):
    place = ("KRE-KKOLN", "2026-07-13")
    rows = [row for row in rows_of(out / "remaining.csv") if (row["section"], row["date"]) == place]
    left = {(int(row["hour"]), row["type"]): int(row["remaining"]) for row in rows}
    assert len(rows) == len(left) == 24 * 4
    assert (left[10, "FV"], left[11, "FV"], left[3, "GV"], left[2, "GV"]) == (0, 1, 6, 7)


def test_bottlenecks_and_proposals_name_the_loser(out):
    spots = {(row["section"], row["hour"], row["type"]): row for row in rows_of(out / "bottlenecks.csv")}
    spot = spots["KRE-KKOLN", "10", "FV"]
    assert (spot["estimated_gain_eur"], spot["requests"]) == ("100.00", "cheap")
    assert spot["method"]
    assert ("cheap", "time") in {(row["id"], row["kind"]) for row in rows_of(out / "proposals.csv")}


def test_tables_for_excel_can_be_read_back_and_go_with_the_next_run(tmp_path):
    out = run(tmp_path, also=["xlsx", "excel-de"])
    assert rows_of(out / "offers.excel-de.csv", delimiter=";")[1]["fee_eur"] == "100,00"
    assert openpyxl.load_workbook(out / "offers.xlsx").active.freeze_panes
    for name in ("offers.csv", "offers.excel-de.csv", "offers.xlsx"):
        assert allocator.verify(tmp_path / "scenario.toml", out / name) == []
    assert not [name for name in files_in(run(tmp_path)) if "xlsx" in name or "excel-de" in name]


def test_an_applicant_sees_nothing_of_the_others(tmp_path):
    onward = train("onward", "Köln Cargo", 0, 0, 50, route="KKO 10:40 > FBGN 11:20", max_late_min=0)
    changes = {
        "dear": {"connects_to": "onward", "connection_min": 10, "remark": "beats cheap", "max_late_min": 60},
        "cheap": {"status": "loses to dear", "connects_to": "onward"},
    }
    out = run(tmp_path, changes, [onward, train("third", "Red Rail", 11, 0, 800)])
    own = {
        "blue-rail": {"Blue Rail", "cheap", "turner", "twin-b"},
        "red-rail": {"Red Rail", "dear", "twin-a", "third"},
        "koeln-cargo": {"Köln Cargo", "0815", "onward"},
    }
    assert {path.name for path in (out / "applicants").iterdir()} == set(own)
    for folder, names in own.items():
        text = b"".join(files_in(out / "applicants" / folder).values()).decode()
        assert {name for name in set().union(*own.values()) if name in text} == names
    assert "other_id" not in rows_of(out / "applicants" / "blue-rail" / "proposals.csv")[0]


def test_blank_applicants_count_as_different_ones(tmp_path, monkeypatch):
    blank = {"cheap": {"applicant": ""}, "dear": {"applicant": ""}}
    monkeypatch.setattr(applicants, "MOST_WITHOUT_APPLICANT", 2)
    out = run(tmp_path, blank)
    for name in blank:
        assert [row["id"] for row in rows_of(out / "applicants" / f"request-{name}" / "offers.csv")] == [name]
    monkeypatch.setattr(applicants, "MOST_WITHOUT_APPLICANT", 1)
    assert not list(run(tmp_path, blank).glob("applicants/request-*"))
    assert "2 requests name no" in applicants.export_warnings(allocator.load_scenario(tmp_path / "scenario.toml"))[0]


def test_folder_names_are_safe_and_distinct():
    texts = ["../Süd/Bahn", "A", "a", "a 2", "CON", "..", "鉄道", "x" * 300, "x" * 301]
    expected = ["sued-bahn", "a", "a-2", "a-2-2", "con-2", "unnamed", "unnamed-2", "x" * 90, "x" * 90 + "-2"]
    assert folder_names(texts) == expected
