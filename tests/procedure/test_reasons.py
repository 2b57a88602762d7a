"""A reason gives place, time and step, and names no other applicant or train."""

import pytest

from tests.procedure.cases import MONDAY, TUESDAY, andernach, caps, closure, run, run_borrowing, train

RIVAL = {"id": "RIVAL4711", "applicant": "Secret Railways"}


def mentions(text, *words):
    return [word for word in words if word not in text] == []


def test_a_full_cap_is_named_with_direction_hour_date_and_type():
    result = run(andernach(time="10:10", fee=900, on=TUESDAY, **RIVAL), andernach("b", "10:30", until=TUESDAY))
    reason = result["b"].reason
    assert mentions(reason, "Remagen", "Koblenz-Lützel Nord", "10:00", TUESDAY, "FV", "fee")
    assert reason.index("Remagen") < reason.index("Koblenz-Lützel Nord")
    assert MONDAY not in reason
    assert result["RIVAL4711"].reason == ""


@pytest.mark.parametrize(
    ("columns", "step", "word"),
    [
        ({}, "fee", "fee"),
        ({"demoted": "yes"}, "reliability", "reliability"),
        ({"kind": "empty"}, "empty-runs", "empty"),
    ],
)
def test_the_step_of_the_cascade_is_named(columns, step, word):
    offer = run(andernach("a", "10:10", 900), andernach("b", "10:30", **columns))["b"]
    assert offer.decided_by == step
    assert word in offer.reason


def test_a_cap_of_zero_is_not_blamed_on_a_rival():
    offer = run(andernach("a", "10:10"), toml=caps(FV=0))["a"]
    assert offer.decided_by == "no-capacity"
    assert "fee" not in offer.reason


def test_a_tunnel_is_named_with_the_class_that_decided():
    offer = run(train("a", "NV", "UEL 10:00 > UE  P 10:06"), train("b", "GV", "UE  P 10:01 > UEL 10:11"))["a"]
    assert offer.decided_by == "class"
    assert mentions(offer.reason, "Augustaburg", "10:0", "GV")


def test_a_turning_track_is_named():
    result = run(train("a", "NV", "KT 10:00 > KHEN 10:10", 900), train("b", "NV", "KT 10:05 > KHEN 10:15"))
    assert mentions(result["b"].reason, "Hennef", "track", "assum")


def test_a_closure_is_named():
    assert "track works" in run(andernach("a", "10:10"), toml=closure(["KRE", "KSIZ"]))["a"].reason


@pytest.mark.parametrize(("time", "type", "assumed"), [("10:11", "GV", True), ("10:30", "FV", False)])
def test_a_reason_says_whether_it_rests_on_the_assumed_headway(time, type, assumed):
    reason = run(andernach("a", "10:10", 900), andernach("b", time, type=type))["b"].reason
    assert mentions(reason, "headway", "assum") == assumed


def test_a_tied_request_gets_a_reason_even_while_it_holds_the_path():
    result = run(andernach("a", "10:10"), andernach("b", "10:30"))
    assert all(mentions(offer.reason, "auction", "Remagen", "10:00") for offer in result.offers.values())


@pytest.mark.parametrize("fee", [100, 900])
def test_only_the_planner_learns_who_the_rival_is(fee):
    result = run(andernach(time="10:58", fee=fee, **RIVAL), andernach("b", "10:30"))
    for_applicant = " ".join([result["b"].reason, result["b"].notes, *(found.text for found in result.proposals("b"))])
    assert not any(secret in for_applicant for secret in RIVAL.values())
    assert "RIVAL4711" in " ".join(result.allocation.explanations["b"])


def test_every_limit_that_closes_a_part_of_the_tolerance_is_named():
    trains = andernach("a", "10:10", 900), andernach("g", "11:00", 900, "GV"), andernach("b", "10:58", room=(0, 3))
    assert mentions(run(*trains)["b"].reason, "FV cap", "10:00", "headway", "11:00", "GV")


def test_a_closure_by_opening_hours_is_named_with_its_time():
    request = train("a", "GV", "HBH 18:20 > WKT 18:30-21:30 > HBH 21:40", length_m=400)
    assert "20:00" in run(request, rulebooks=["werra"])["a"].reason


def test_a_track_held_for_a_turn_round_is_named_with_the_whole_time():
    arriving, leaving = (
        train("a", "NV", "KT 10:00 > KHEN 10:10", turns_into="b"),
        train("b", "NV", "KHEN 10:40 > KT 10:50"),
    )
    assert mentions(
        run(arriving, leaving, train("c", "NV", "KT 10:20 > KHEN 10:30", 150))["c"].reason, "10:10", "10:40"
    )


def test_a_cap_that_nobody_uses_is_not_called_used_up():
    assert "used up" not in run(andernach("a", "02:10"))["a"].reason  # hour 2 has no long-distance path


def test_a_cap_too_low_for_a_train_that_passes_twice_is_not_called_used_up():
    loop = train("a", "FV", "KRE 09:51 > KAND 10:05 > KWEH 10:10 > KNAM 10:20 > KAND 10:30 > KKO 10:44")
    assert "used up" not in run(loop)["a"].reason


def test_a_request_outbid_in_both_rounds_is_not_told_that_it_lost_on_the_fee():
    rivals = [andernach(id, f"10:{at}0", 500, bid_eur=900 - at) for at, id in enumerate("abc")]
    result = run_borrowing(*rivals, toml=caps(NV=1, GV=0))
    assert (result["b"].capacity, result["c"].status) == ("borrowed", "rejected")
    assert "lost the auction" in result["c"].reason
    assert "sum of fees" not in result["c"].reason


@pytest.mark.parametrize(("priority", "assumed"), [("", True), ("clock-face", False)])
def test_a_loss_on_class_says_so_if_the_winners_class_is_assumed(priority, assumed):
    capped = train("a", "NV", "KK 09:30 > KBM 10:00-10:10 > KK 10:40", 100, priority=priority)
    by_class = "[rulebook.rhine-2026.resources.mehlem-track-3]\nranks_as_caps = false\n"
    reason = run(capped, train("b", "NV", "KRE 09:50 > KBM 10:05-10:15 > KRE 10:30", 900), toml=by_class)["b"].reason
    assert "It lost on class" in reason
    assert ("first class" in reason) == assumed


@pytest.mark.parametrize(("received", "noted"), [("2026-07-21 08:00", True), ("2026-07-20 08:00", False)])
def test_a_request_received_after_its_first_day_gets_a_note(received, noted):
    assert ("received after" in run(andernach("a", "10:10", phase="adhoc", received=received))["a"].notes) == noted
