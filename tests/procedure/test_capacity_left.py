"""Use, remaining capacity and bottlenecks."""

from datetime import date

from tests.procedure.cases import TUESDAY, andernach, caps, run, run_borrowing, train


def at_andernach(result, figure, hour, day=date(2026, 7, 20)):
    (use,) = (use for use in result.allocation.sections if use.section == "KRE-KKOLN")
    return {name: int(array[(day - use.first_day).days, hour]) for name, array in getattr(use, figure).items()}


def test_an_unused_hour_has_all_its_caps_left():
    result = run(andernach("a", "11:10"))
    assert at_andernach(result, "remaining", 11, date(2026, 7, 21)) == {"NV": 2, "FV": 1, "GV": 3, "adhoc": 7}


def test_a_path_takes_from_its_type_and_from_what_ad_hoc_trains_find():
    assert at_andernach(run(andernach("a", "11:10")), "remaining", 11) == {"NV": 2, "FV": 0, "GV": 3, "adhoc": 6}


def test_borrowed_paths_leave_the_other_types_only_the_rest_of_the_total():
    result = run_borrowing(*(andernach(f"f{n}", f"11:{n}5", 900 - n) for n in range(5)))
    assert at_andernach(result, "remaining", 11) == {"NV": 1, "FV": 0, "GV": 1, "adhoc": 2}


def test_demand_counts_at_requested_times_and_use_at_offered_ones():
    implausible = train("c", "FV", "KB 10:00 > KAND 10:30 > KKO 10:44")
    result = run(andernach("a", "10:10"), andernach("b", "10:58", room=(0, 5)), implausible)
    assert [at_andernach(result, "demand", hour)["FV"] for hour in (10, 11)] == [2, 0]
    assert [at_andernach(result, "used", hour)["FV"] for hour in (10, 11)] == [1, 1]


def test_bottlenecks_are_the_hours_in_which_one_more_path_gains_most():
    result = run(
        andernach("a", "10:10", 900),
        andernach("b", "10:20", 300),
        andernach("c", "10:30", 200),
        andernach("x", "15:10", 900),
        andernach("y", "15:20", 400),
    )
    found = [(b.section, b.hour, b.type, b.gain_cents, b.requests) for b in result.allocation.bottlenecks]
    assert found == [("KRE-KKOLN", 15, "FV", 40000, ("y",)), ("KRE-KKOLN", 10, "FV", 30000, ("b",))]
    assert result.allocation.bottleneck_method


def test_the_gain_is_what_the_raised_cap_brings():
    trains = (
        andernach("a", "10:10", 900, until=TUESDAY),
        andernach("b", "10:20", 300),
        andernach("c", "10:30", 200, on=TUESDAY),
    )
    assert run(*trains).allocation.bottlenecks[0].gain_cents == 50000
    assert run(*trains, toml=caps(hours=[10], FV=2)).having("offered") == {"a", "b", "c"}


def test_a_loss_to_the_headway_is_no_bottleneck_of_the_caps():
    assert run(andernach("a", "10:10", 900), andernach("b", "10:11")).allocation.bottlenecks == ()
