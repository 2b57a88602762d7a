import pytest

from tests.procedure.cases import FREE, MONDAY, TUESDAY, andernach, both_run, run, train


@pytest.mark.parametrize(("time", "fits"), [("10:17", True), ("10:18", False), ("10:22", False), ("10:23", True)])
def test_trains_of_any_type_pass_three_minutes_apart(time, fits):
    assert both_run(andernach("a", "10:20", 900), andernach("b", time, type="GV")) == fits


@pytest.mark.parametrize(("minutes", "time", "fits"), [(0, "10:20", True), (5, "10:24", False), (5, "10:25", True)])
def test_the_headway_is_a_setting(minutes, time, fits):
    trains = andernach("a", "10:20", 900), andernach("b", time, type="GV")
    assert both_run(*trains, settings={"headway_min": minutes}) == fits


@pytest.mark.parametrize(("day", "fits"), [(MONDAY, True), (TUESDAY, False)])
def test_the_headway_holds_across_midnight(day, fits):
    assert both_run(andernach("a", "23:59", 900), train("b", "GV", "KAND 00:01 > KKO 00:15", on=day)) == fits


@pytest.mark.parametrize(
    ("first", "second", "fits"),
    [
        ("KAND 10:20 > KKO 10:34", "KAND 10:20 > KRE 10:34", True),
        ("KBLB 10:20 > KMES 10:23", "KMES 10:21 > KBLB 10:24", True),
        ("KBLB 10:20 > KMES 10:23", "KBLB 10:21 > KMES 10:24", False),
        ("KRE 10:20 > KSIZ 10:24", "KRE 10:20 > KSIZ 10:24", True),
    ],
)
def test_the_headway_holds_per_direction_and_only_at_counting_points(first, second, fits):
    assert both_run(train("a", "GV", first, 900), train("b", "GV", second)) == fits


def test_a_headway_between_whole_minutes_is_rounded_up_to_a_shift():
    # The first passes Andernach at 10:15:59, so 10:18 is too close.
    result = run(train("a", "FV", "KRE 10:00 > KKO 10:30"), andernach("b", "10:17", type="GV", room=FREE))
    assert result["b"].shift == 2
