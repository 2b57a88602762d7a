"""Dates, midnight, interpolation and a rulebook's validity."""

from datetime import date

import pytest

from tests.procedure.cases import FREE, MONDAY, TUESDAY, andernach, both_run, caps, closure, run, train

WHOLE_YEAR = {"first_day": date(2026, 1, 1), "last_day": date(2026, 12, 12)}


def test_one_shift_holds_on_all_days_and_at_all_points():
    result = run(andernach("monday", "10:20"), andernach("both", "10:58", until=TUESDAY, room=FREE))
    assert result.shifts == {"monday": 0, "both": 2}
    assert str(result["both"].route) == "KRE 10:46 > KAND 11:00 > KKO 11:14"
    assert list(result["both"].days) == [date(2026, 7, 20), date(2026, 7, 21)]


@pytest.mark.parametrize(("day", "fits"), [(MONDAY, True), (TUESDAY, False)])
def test_a_train_that_leaves_before_midnight_uses_hour_0_of_the_next_day(day, fits):
    assert both_run(andernach("a", "00:04", 900), andernach("b", "00:30", on=day)) == fits


@pytest.mark.parametrize(("day", "shift"), [(MONDAY, 2), (TUESDAY, None)])
def test_the_date_is_that_after_the_shift(day, shift):
    fixed = [andernach("evening", "23:20", 900), andernach("night", "00:30", 900, on=day)]
    assert run(*fixed, andernach("moving", "23:58", room=(0, 5)))["moving"].shift == shift


def test_a_shift_over_midnight_changes_the_running_days():
    early = train("a", "FV", "KAND 00:00 > KKO 00:14", on=TUESDAY, room=(5, 5))
    offer = run(early, andernach("b", "00:30", 900, on=TUESDAY))["a"]
    assert (offer.shift, list(offer.days), str(offer.route)) == (-1, [date(2026, 7, 20)], "KAND 23:59 > KKO 00:13")


@pytest.mark.parametrize(
    ("day", "time", "noted"), [("2026-10-25", "02:30", True), ("2026-10-25", "03:30", False), (MONDAY, "02:30", False)]
)
def test_a_path_in_the_hour_of_a_clock_change_gets_a_note(day, time, noted):
    assert ("clock" in run(andernach("a", time, type="GV", on=day))["a"].notes) == noted


def test_the_repeated_hour_of_the_clock_change_has_its_cap_once():
    trains = [andernach(f"g{n}", f"02:{15 + 5 * n}", 900 - n, "GV", on="2026-10-25") for n in range(8)]
    assert run(*trains).having("rejected") == {"g7"}


@pytest.mark.parametrize(
    ("route", "fits"),
    [
        # Andernach lies at 20,516 of 38,480 m, which is 959.7 s into a run of 30 minutes.
        pytest.param("KRE 10:44 > KKO 11:14", False, id="rounded down to 10:59:59"),
        pytest.param("KRE 10:45 > KKO 11:15", True, id="11:00:59"),
        pytest.param("KOWI 10:20 > KRE 10:30-10:45 > KKO 11:15", True, id="from the departure"),
        pytest.param("KRE 10:44 > KKO 11:14-11:40 ~ Trier 13:00", False, id="to the arrival"),
    ],
)
def test_times_between_listed_points_are_interpolated_by_kilometre(route, fits):
    assert both_run(andernach("a", "10:20", 900), train("b", "FV", route)) == fits


@pytest.mark.parametrize(("route", "fits"), [("KKO 10:06 > FMZ 11:06", False), ("KKO 10:07 > FMZ 11:07", True)])
def test_line_3510_continues_line_2630_at_bingen(route, fits):
    # Uhlerborn lies at 60,804 + 20,215 of 91,389 m, which is 53:11 minutes into the hour.
    assert both_run(train("a", "FV", "FUR 10:20 > FMZ 10:30", 900), train("b", "FV", route)) == fits


@pytest.mark.parametrize(
    ("route", "status"), [("EBZ 10:00 > FHG 11:00", "rejected"), ("EBZ 10:00 > ESIE > FHG 11:00", "offered")]
)
def test_a_diesel_train_takes_the_shortest_way_unless_a_point_fixes_another(route, status):
    assert run(train("a", "GV", route, traction="diesel"), toml=closure(["EHF", "ENK"]))["a"].status == status


@pytest.mark.parametrize(
    ("day", "time", "status"),
    [
        ("2026-07-09", "10:20", "offered"),
        ("2026-07-09", "00:05", "rejected"),  # leaves on the 9th and passes on the 10th
        ("2026-07-10", "10:20", "rejected"),
        ("2026-12-11", "10:20", "rejected"),
        ("2026-12-11", "00:05", "offered"),
        ("2026-12-12", "10:20", "offered"),
    ],
)
def test_caps_hold_by_the_date_of_passage_from_10_july_to_11_december(day, time, status):
    assert run(andernach("a", time, on=day), toml=caps(FV=0), **WHOLE_YEAR)["a"].status == status


def test_a_shift_can_carry_a_passage_out_of_the_period():
    last_train = andernach("a", "23:58", on="2026-12-11", room=FREE)
    assert run(last_train, toml=caps(FV=0), **WHOLE_YEAR)["a"].shift == 2


@pytest.mark.parametrize(("until", "covered"), [("2026-07-09", False), ("2026-07-10", True)])
def test_one_requested_passage_in_the_period_brings_the_whole_request_under_its_tests(until, covered):
    days = {"on": "2026-07-01", "until": until}
    result = run(
        train("turning", "FV", "KK 08:00 > KB 08:25", **days),
        train("moving", "FV", "KRE 10:00 > KSIZ 10:04", room=FREE, **days),
        train("empty", "NV", "KOWI 12:00 > KSIZ 12:10", kind="empty", **days),
        train("service", "NV", "KOWI 13:00 > KSIZ 13:10", **days),
        toml=closure(["KRE", "KSIZ"], "09:00-10:10"),
        **WHOLE_YEAR,
    )
    terms = result.allocation.terms
    assert result["turning"].status == ("implausible" if covered else "offered")
    assert result["moving"].shift == (10 if covered else None)
    assert (terms["empty"].rank > terms["service"].rank) == covered


def test_the_tunnel_ban_holds_outside_the_rhine_closure_too():
    passenger = train("a", "FV", "UE 10:00 > NUL 10:30", on="2026-02-02")
    assert not both_run(passenger, train("b", "GV", "NUL 09:45 > UE 10:55", on="2026-02-02"), **WHOLE_YEAR)


def test_overtaking_on_open_line_is_not_checked():
    assert both_run(train("a", "GV", "KRE 10:00 > KKO 11:00"), train("b", "FV", "KRE 10:05 > KKO 10:25"))


def test_times_are_estimated_from_a_departure_and_a_speed():
    # 38.48 km at 80 % of 100 km/h, and 2 minutes to start and stop, make 30.9 minutes.
    offer = run(train("a", "GV", "KRE 10:00 > KKO", speed_kmh=100))["a"]
    assert str(offer.route) == "KRE 10:00 > KKO 10:31"
    assert "estimate" in offer.notes
