"""A shifted offer says what rules out its requested time."""

import csv

import pytest

import allocator
from allocator.report.explanations import read_explanation
from tests.kit import write_rows, write_scenario
from tests.procedure.cases import FREE, MONDAY, andernach, caps, closure, run, run_borrowing, table, train

HOLDER = andernach("RIVAL4711", "10:10", 900, applicant="Secret Railways")
MOVER = andernach("b", "10:40", room=FREE)
FULL_HOUR = f"20 minutes later: the long-distance paths at Andernach are taken from 10:00 to 10:59 on {MONDAY}."


def test_only_a_shifted_offer_has_a_shift_reason_and_none_has_a_reason():
    result = run(HOLDER, MOVER)
    assert (result["b"].shift_reason, result["b"].reason) == (FULL_HOUR, "")
    assert result["RIVAL4711"].shift_reason == ""


@pytest.mark.parametrize(
    ("columns", "dates"),
    [
        ({"days": "Tu"}, "on Tuesdays"),
        ({"days": "Mo+Fr"}, "on Mondays and Fridays"),
        ({}, "every day"),
        ({"days": "Tu", "until": "2026-07-28"}, "on 2026-07-21 and 2026-07-28"),
        ({"days": "Tu", "excluded_days": "2026-08-04"}, "on 2026-07-21, 2026-07-28 and 2026-08-11"),
    ],
)
def test_weekdays_stand_alone_only_if_the_hour_is_full_in_every_week(columns, dates):
    holder = andernach("a", "14:30", 900, "GV", **{"until": "2026-08-16"} | columns)
    mover = andernach("b", "14:11", type="GV", until="2026-08-16", room=FREE)
    text = run(holder, mover, toml=caps(GV=1))["b"].shift_reason
    assert text == f"12 minutes earlier: the freight paths at Andernach are taken from 14:00 to 14:59 {dates}."


def test_the_headway_is_named_as_an_assumption_and_without_the_other_train():
    text = run(HOLDER, andernach("b", "10:12", type="GV", room=FREE))["b"].shift_reason
    assert text.startswith("1 minute later: at Andernach")
    assert all(word in text for word in ("headway", "10:10", "assumption"))
    assert not any(word in text for word in ("RIVAL4711", "Secret"))


def test_a_cap_of_zero_is_not_called_taken():
    assert "there are no long-distance paths" in run(MOVER, toml=caps([10], FV=0))["b"].shift_reason


def test_a_closure_is_named():
    assert "track works" in run(MOVER, toml=closure(["KRE", "KSIZ"], "10:00-10:30"))["b"].shift_reason


def test_a_borrower_that_took_the_room_afterwards_is_no_cause():
    freight = andernach("b", "10:58", type="GV", room=(0, 9))
    trains = andernach("a", "10:58", 900), freight, andernach("c", "10:20", type="NV")
    result = run_borrowing(*trains, toml=caps([10], NV=0, GV=1))
    assert result["c"].capacity == "borrowed"
    assert "headway" in result["b"].shift_reason


def test_a_connection_is_named():
    feeder = andernach("b", "10:40", room=FREE, connects_to="c")
    onward = train("c", "NV", "KKO 11:00 > KKOL 11:05", room=(0, 30))
    assert "would break its connection at Koblenz" in run(HOLDER, feeder, onward)["c"].shift_reason


def test_a_related_request_says_that_it_moves_with_the_others():
    related = {"applicant": "One", "related": "r", "room": FREE}
    result = run(HOLDER, andernach("b", "10:40", **related), andernach("c", "10:40", on="2026-07-21", **related))
    assert result["b"].shift_reason == FULL_HOUR
    assert "related requests" in result["c"].shift_reason


def test_a_contract_keeps_its_shift_reason(signed):
    result = run(andernach("c", "15:00", phase=2), contracts=signed(run(HOLDER, MOVER)))
    assert result["b"].shift_reason == FULL_HOUR


def test_a_contract_that_is_moved_says_so(signed):
    contracts = signed(run(andernach("a", "10:58")))
    consent = table("[[notices]]", id="a", move_late_min=2)
    result = run(andernach("b", "10:30", phase=2), contracts=contracts, toml=consent)
    assert result["a"].shift_reason.startswith("2 minutes later: its holder agreed")


def test_a_users_own_column_of_that_name_in_stored_offers_is_not_taken_for_a_reason(tmp_path):
    stored = {"id": "b", "status": "offered", "shift_min": 20, "capacity": "own", "shift_reason": "ask Anna"}
    result = run(MOVER, contracts=[str(write_rows(tmp_path / "stored.csv", [stored]))])
    assert result["b"].shift_reason == ""
    assert any("shift_reason" in warning for warning in result.allocation.scenario.warnings)


def test_the_files_hold_it_beside_a_carried_column_of_that_name(tmp_path):
    out = tmp_path / "out"
    allocator.allocate(write_scenario(tmp_path, [HOLDER, MOVER | {"shift_reason": "mine"}])).write(out)
    with open(out / "offers.csv", encoding="utf-8-sig", newline="") as file:
        row = {row["id"]: row for row in csv.DictReader(file)}["b"]
    assert (row["shift_reason"], row["request_shift_reason"]) == (FULL_HOUR, "mine")
    assert ("Shift reason", FULL_HOUR) in read_explanation(out, "b")
