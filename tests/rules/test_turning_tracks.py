import pytest

from tests.procedure.cases import both_run, later, run, train

pytestmark = pytest.mark.parametrize(("start", "turn"), [("KT", "KHEN"), ("KRE", "KBM")])


def arriving(id, start, turn, time, fee=100, **columns):
    return train(id, "NV", f"{start} {later(time, -10)} > {turn} {time}", fee, **columns)


def leaving(id, start, turn, time, fee=100, **columns):
    return train(id, "NV", f"{turn} {time} > {start} {later(time, 10)}", fee, **columns)


@pytest.mark.parametrize(("time", "fits"), [("10:19", False), ("10:20", True)])
def test_a_train_that_ends_holds_the_track_for_ten_minutes(start, turn, time, fits):
    assert both_run(arriving("a", start, turn, "10:10", 900), arriving("b", start, turn, time)) == fits


@pytest.mark.parametrize(("time", "fits"), [("10:29", False), ("10:30", True)])
def test_a_train_that_begins_holds_it_for_ten_minutes_before(start, turn, time, fits):
    assert both_run(arriving("a", start, turn, "10:10", 900), leaving("b", start, turn, time)) == fits


@pytest.mark.parametrize(("time", "fits"), [("10:34", False), ("10:35", True)])
def test_a_train_that_reverses_holds_it_until_it_departs(start, turn, time, fits):
    reversing = train("a", "NV", f"{start} 10:00 > {turn} 10:10-10:35 > {start} 10:45", 900)
    assert both_run(reversing, arriving("b", start, turn, time)) == fits


@pytest.mark.parametrize(
    ("departure", "time", "rejected"),
    [("10:40", "10:39", {"c"}), ("10:40", "10:40", set()), ("10:15", "10:14", {"c"}), ("10:15", "10:15", set())],
)
def test_a_turn_round_holds_it_until_the_next_train_departs(start, turn, departure, time, rejected):
    result = run(
        arriving("a", start, turn, "10:10", 900, turns_into="b"),
        leaving("b", start, turn, departure, 900),
        arriving("c", start, turn, time),
    )
    assert result.having("rejected") == rejected


def test_stock_that_runs_on_does_not_use_the_track(start, turn):
    assert both_run(arriving("a", start, turn, "10:10", 900), arriving("b", start, turn, "10:15", runs_on="end"))


def test_the_offer_names_the_track(start, turn):
    assert run(arriving("a", start, turn, "10:10"))["a"].track == "3"
