"""The quotas at Mainz and Oberwesel."""

import pytest

from tests.procedure.cases import FREE, TUESDAY, closure, later, run, train


def mainz(id, time, fee=100, type="NV", **columns):
    return train(id, type, f"FD {later(time, -35)} > FMB > FMZ {time} > FW {later(time, 15)}", fee, **columns)


def oberwesel(id, time, fee=100, **columns):
    return train(id, "NV", f"KKO {time} > FOBW {later(time, 35)}", fee, **columns)


@pytest.mark.parametrize(
    ("other", "status"),
    [
        pytest.param(mainz("b", "10:59"), "implausible", id="same hour"),
        pytest.param(mainz("b", "10:59", room=FREE), "implausible", id="decided on requested times"),
        pytest.param(mainz("b", "11:00"), "offered", id="next hour"),
        pytest.param(mainz("b", "10:40", on=TUESDAY), "offered", id="next day"),
        pytest.param(mainz("b", "10:40", type="FV"), "offered", id="long-distance"),
        pytest.param(train("b", "NV", "FW 10:25 > FMZ 10:40 > FD 11:15"), "offered", id="other direction"),
        pytest.param(train("b", "NV", "FD 10:05 > FMZ 10:40"), "offered", id="not to Wiesbaden"),
    ],
)
def test_one_regional_train_per_hour_and_direction_at_mainz(other, status):
    assert run(mainz("a", "10:10", 900), other).statuses == {"a": "offered", "b": status}


def test_the_loser_at_mainz_is_told_to_turn_at_bischofsheim():
    assert "Bischofsheim" in run(mainz("a", "10:10", 900), mainz("b", "10:40"))["b"].reason


def test_a_quota_goes_by_rank_before_fee():
    assert run(mainz("a", "10:10", 900, demoted="yes"), mainz("b", "10:40")).having("implausible") == {"a"}


def test_a_quota_goes_by_the_sum_of_fees():
    trains = mainz("a", "10:10", 900, until=TUESDAY), mainz("b", "10:20", 500), mainz("c", "10:30", 500, on=TUESDAY)
    assert run(*trains).having("implausible") == {"a"}


@pytest.mark.parametrize("room", [(0, 0), FREE])
def test_requests_tied_for_a_quota_stay_in_and_go_to_auction(room):
    result = run(mainz("a", "10:10", room=room), mainz("b", "10:59", room=room), mainz("c", "10:30", 99))
    assert result.statuses == {"a": "auction", "b": "auction", "c": "implausible"}


@pytest.mark.parametrize(("rival", "shift"), [("10:10", None), ("12:10", 2)])
def test_no_shift_breaks_the_quota_at_mainz(rival, shift):
    works = closure(["FWO", "FW"], "10:50-11:15")  # leaves the second train only hour 10 at Mainz Hbf
    moving = train("b", "NV", "FD 09:23 > FMB > FMZ 09:58 > FWO 11:13 > FW 11:18", room=(0, 3))
    assert run(mainz("a", rival, 900), moving, toml=works)["b"].shift == shift


@pytest.mark.parametrize(
    ("third", "status"),
    [
        pytest.param(oberwesel("c", "16:00"), "implausible", id="third of the day"),
        pytest.param(oberwesel("c", "16:00", on=TUESDAY), "offered", id="next day"),
        pytest.param(oberwesel("c", "21:00"), "offered", id="at night"),
        pytest.param(oberwesel("c", "16:00", private_siding="yes"), "offered", id="private siding"),
        pytest.param(train("c", "NV", "FOBW 16:00 > KKO 16:35"), "offered", id="other direction"),
    ],
)
def test_two_regional_trains_per_direction_and_date_at_oberwesel(third, status):
    result = run(oberwesel("a", "08:00", 900), oberwesel("b", "12:00", 900), third)
    assert result.statuses == {"a": "offered", "b": "offered", "c": status}


@pytest.mark.parametrize(("by_day", "shift"), [(["08:00"], 5), (["08:00", "12:00"], None)])
def test_no_shift_breaks_the_quota_at_oberwesel(by_day, shift):
    others = [oberwesel(time, time, 900) for time in by_day]
    result = run(*others, oberwesel("early", "05:25", room=FREE), toml=closure(["KKO", "KBOP"], "01:00-05:30"))
    assert result["early"].shift == shift


def test_a_later_request_for_a_full_quota_is_implausible_whatever_its_fee():
    result = run(mainz("a", "10:10"), mainz("b", "10:40", 900, phase=2, received="2025-06-01 10:00"))
    assert result.statuses == {"a": "offered", "b": "implausible"}


@pytest.mark.parametrize(("bid", "status"), [("declined", "offered"), (600, "implausible")])
def test_a_place_that_the_tied_requests_waive_goes_to_the_next_in_line(bid, status):
    tied = mainz("a", "10:10", 500, bid_eur=bid), mainz("b", "10:20", 500, bid_eur="declined")
    assert run(*tied, mainz("c", "10:30", 400))["c"].status == status
