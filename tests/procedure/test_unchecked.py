"""A leg written with ~ counts against no limit, and that is said wherever it may matter."""

import json

import pytest

import allocator
from tests.kit import write_rows, write_scenario
from tests.procedure.cases import FREE, run, train

OVER_THE_RHINE = "Köln Eifeltor 08:00 ~ Mainz-Bischofsheim 11:00"


def test_two_trains_in_one_minute_are_flagged_everywhere(tmp_path):
    rows = [train("a", "GV", OVER_THE_RHINE), train("b", "GV", OVER_THE_RHINE)]
    result = allocator.allocate(write_scenario(tmp_path, rows), jobs=1)
    result.write(tmp_path / "out")
    said = "every tie is found. 2 requests are unchecked"
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["unchecked"] == ["a", "b"]
    assert said in str(result) and said in (tmp_path / "out" / "report.html").read_text()
    assert all("the caps at Andernach" in note for note in result.offers.notes)


def test_on_the_network_the_same_trains_are_kept_apart():
    route = OVER_THE_RHINE.replace("~", ">")
    result = run(train("a", "GV", route, room=FREE), train("b", "GV", route, room=FREE))
    assert abs(result.shifts["a"] - result.shifts["b"]) >= 3
    assert result.allocation.unchecked == ()


@pytest.mark.parametrize(
    ("type", "route", "limit"),
    [
        ("FV", "Berlin Hbf 08:00 ~ München Hbf 12:30", "the tunnels"),
        ("GV", "Gremberg 08:00 ~ Mannheim Rbf 12:00", "the closure of the right bank"),
        ("GV", "Rotterdam 02:00 ~ Basel 14:00", "the caps at Andernach"),
        ("GV", "Siegen 08:00 ~ Hanau 10:00", "the caps at Butzbach"),
        ("NV", "Köln 08:00 ~ Koblenz 08:20", "the caps at Andernach"),
        ("FV", "KK 10:00 ~ FMZ 11:45", "the caps at Roisdorf"),
        ("GV", "Köln Werk Nirgendwo 08:00 ~ Mannheim Rbf 12:00", "the caps at Uhlerborn"),
        ("GV", "Nirgendwo 08:00 ~ KK 10:00 > KKW 10:05", "without knowing where Nirgendwo lies"),
    ],
)
def test_a_leg_that_may_pass_a_limit_is_flagged(type, route, limit):
    result = run(train("a", type, route))
    assert limit in result["a"].notes and result.allocation.unchecked == ("a",)


@pytest.mark.parametrize(
    ("type", "route"),
    [
        ("FV", "Hamburg 08:00 ~ Köln 12:00"),
        ("GV", "Hamburg 02:00 ~ Köln 12:00"),
        ("FV", "Berlin Hbf 08:00 ~ KK 12:30 > KKO 13:30 > FMZ 14:30 ~ Wien Hbf 22:00"),
        ("NV", "München 08:00 ~ Nirgendwo 09:20"),
        ("FV", "KKO 08:00 ~ Luxembourg 10:30"),
        ("FV", "KK 10:00 ~ FF 11:05"),
        ("GV", "Nirgendwo 09:58 ~ Hamburg Hbf 10:00"),
    ],
)
def test_a_leg_that_is_far_from_all_limits_or_too_fast_for_them_is_not(type, route):
    result = run(train("a", type, route))
    assert (result["a"].notes, result.allocation.unchecked) == ("", ())


def test_no_spelling_escapes_the_mainz_quota():
    result = run(
        train("first", "NV", "Darmstadt Hbf 10:00 ~ FMB 10:25 > FMZ 10:35-10:37 > FW 10:50", 500),
        train("spelt", "NV", "Darmstadt Hauptbahnhof 10:12 ~ FMB 10:36 > FMZ 10:46-10:48 > FW 11:00"),
        train("beyond", "NV", "Aschaffenburg Hbf 09:30 ~ FMB 10:42 > FMZ 10:52-10:54 > FW 11:06"),
        train("elsewhere", "NV", "Frankfurt Hbf 10:00 ~ FMB 10:30 > FMZ 10:40-10:42 > FW 10:55"),
    )
    assert result.having("implausible") == {"spelt"}
    assert result.allocation.unchecked == ("beyond",)
    assert "the quota for regional trains Darmstadt" in result["beyond"].notes


@pytest.mark.parametrize(
    ("start", "status", "unchecked"),
    [("Aschaffenburg Hbf 09:30", "offered", ("b",)), ("Aschaffenburg Hbf 09:30 > Darmstadt Hbf", "implausible", ())],
)
def test_a_way_that_just_misses_a_point_of_the_quota_is_flagged(start, status, unchecked):
    result = run(
        train("a", "NV", "Darmstadt Hbf 10:00 > FMZ 10:35-10:37 > FW 10:50", 500),
        train("b", "NV", f"{start} > FMB 10:42 > FMZ 10:52-10:54 > FW 11:06"),
    )
    assert (result["b"].status, result.allocation.unchecked) == (status, unchecked)


def test_a_contract_that_names_a_closed_place_is_flagged(tmp_path):
    contract = train("a", "GV", "Troisdorf 01:15 ~ Neuwied 02:00", days="Mo", status="offered", shift_min=0)
    path = write_rows(tmp_path / "offers.csv", [contract | {"capacity": "own"}])
    result = run(contracts=[path])
    assert result.allocation.unchecked == ("a",) and "the closure of the right bank" in result["a"].notes
