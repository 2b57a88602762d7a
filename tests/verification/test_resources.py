import pytest

from tests.verification.toy import fault, faults, path, toy, train, without_path

TRACKS = """
[resources.tracks]
name = "the loading tracks"
units = ["1", "2"]
at = "T"
takes_all = { columns = { marked = true } }
"""
TURNING = '[resources.turning]\nname = "the turning track"\nunits = ["3"]\nturning_at = "B"\nturn_min = 10\n'
BRANCHES = '[opening_hours.office]\nname = "the office"\nopen = ["06:00-20:00"]\n' + "".join(
    f'[resources.{a}{b}]\nname = "line {a}{b}"\nunits = ["{a}{b}"]\nsection = ["{a}", "{b}"]\n'
    'while_closed = "office"\nwaived_without_common_point = true\n'
    for a, b in ("AD", "FG")
)


def slot(name, times, **columns):
    return train(name, f"C 06:00 > T {times} > C 18:00", **columns)


def test_no_more_holders_than_units():
    two = [slot("a", "08:00-10:00"), slot("b", "09:00-11:00")]
    assert fault(toy([*two, slot("c", "09:59-12:00")], TRACKS)) == (
        "a, b and c double-book the loading tracks between 09:59 and 10:00 on 2026-07-13 (rule tracks)."
    )
    assert not faults(toy([*two, slot("c", "10:00-12:00")], TRACKS))


def test_a_train_may_take_all_units():
    long = slot("a", "08:00-10:00", marked="yes")
    assert "a and b double-book" in fault(toy([long, slot("b", "09:59-11:00")], TRACKS))
    assert not faults(toy([long, slot("b", "10:00-11:00")], TRACKS))


def test_a_stay_over_midnight_holds_the_next_date():
    night = train("a", "C 21:00 > T 22:00-08:01 > C 09:00", marked="yes")
    assert "2026-07-14" in fault(toy([night, slot("b", "08:00-09:00", days="Tu")], TRACKS))
    assert not faults(toy([night, slot("b", "08:00-09:00", days="Mo")], TRACKS))


@pytest.mark.parametrize(
    ("track", "expected"),
    [
        ("2", None),
        ("1", "a and b double-book track 1"),
        ("2 on 2026-07-13; 1 on 2026-07-14", None),
        ("1 on 2026-07-13; 2 on 2026-07-14", "a and b double-book track 1"),
        ("7", "no rule knows its track '7'"),
        ("2 on Monday", "should read like"),
    ],
)
def test_named_tracks(track, expected):
    scenario = toy([slot("a", "08:00-10:00"), slot("b", "09:00-11:00", days="Mo+Tu")], TRACKS)
    found = faults(scenario, a=path(track="1"), b=path(track=track))
    assert [expected in text for text in found] == [True] * bool(expected)


def test_a_train_that_takes_all_tracks_names_them_all():
    scenario = toy([slot("a", "08:00-10:00", marked="yes")], TRACKS)
    assert "takes all" in fault(scenario, a=path(track="1"))
    assert not faults(scenario, a=path(track="1+2"))


@pytest.mark.parametrize(
    ("route", "columns", "clashes"),
    [
        ("A 09:59 > B 10:09", {}, True),
        ("A 10:00 > B 10:10", {}, False),
        ("B 10:19 > C 10:29", {}, True),
        ("B 10:20 > C 10:30", {}, False),
        ("A 09:59 > B 10:09", {"runs_on": "end"}, False),
        ("A 09:59 > B 10:09", {"type": "GV"}, False),
        ("A 09:59 > B 10:09 > A 10:19", {"type": "GV"}, True),
        ("A 09:59 > B 10:09 > C 10:19", {}, False),
    ],
)
def test_a_turning_track_takes_one_train(route, columns, clashes):
    trains = [train("a", "A 09:50 > B 10:00", type="NV"), train("b", route, **{"type": "NV"} | columns)]
    assert bool(faults(toy(trains, TURNING))) == clashes


TURN_ROUND = [train("a", "A 09:50 > B 10:00", turns_into="b"), train("b", "B 10:20 > A 10:30", max_late_min=30)]


@pytest.mark.parametrize(("time", "clashes"), [("10:19", True), ("10:20", False)])
def test_a_turn_round_holds_the_track_until_it_departs(time, clashes):
    assert bool(faults(toy([*TURN_ROUND, train("c", f"C 10:00 > B {time} > C 10:40")], TURNING))) == clashes


@pytest.mark.parametrize(("shift", "too_long"), [(21, True), (20, False)])
def test_a_turn_round_may_at_most_double(shift, too_long):
    found = faults(toy(TURN_ROUND, TURNING, tolerance=30), b=path(shift))
    assert any("lengthen the turn-round" in text for text in found) == too_long


@pytest.mark.parametrize(
    ("others", "clashes"),
    [
        (["B 21:09 > C 21:19"], True),
        (["B 21:10 > C 21:20"], False),
        (["C 21:00 > D 21:10"], False),
        (["A 21:00 > G 21:20"], False),
        (["C 21:00 > D 21:10", "F 21:00 > G 21:10"], False),
        (["C 21:00 > D 21:10", "A 21:00 > G 21:20"], True),
    ],
)
def test_one_train_on_a_line_unless_no_two_share_a_point(others, clashes):
    trains = [train(f"t{index}", route) for index, route in enumerate(["A 21:00 > B 21:10", *others])]
    assert bool(faults(toy(trains, BRANCHES))) == clashes


@pytest.mark.parametrize(("end", "clashes"), [("20:01", True), ("20:00", False)])
def test_a_line_is_limited_only_while_the_office_is_closed(end, clashes):
    assert bool(faults(toy([train(name, f"A 19:40 > B {end}") for name in "ab"], BRANCHES))) == clashes


@pytest.mark.parametrize(("late", "wasted"), [(30, True), (29, False)])
def test_a_rejected_slot_is_tried_at_every_shift(late, wasted):
    trains = [slot("a", "08:00-10:00", marked="yes", fee_eur=200), slot("b", "09:30-11:00", max_late_min=late)]
    assert ["+30 min" in text for text in faults(toy(trains, TRACKS), b=without_path())] == [True] * wasted
