"""Between Erfurt and Unterleiterbach long-distance trains come first by day, and freight trains at night."""

import pytest

from tests.procedure.cases import andernach, caps, later, run, train


def on_the_line(id, type, enters, fee=100, **columns):
    return train(id, type, f"NUL {enters} > UE {later(enters, 70)}", fee, **columns)


@pytest.mark.parametrize(
    ("enters", "winner", "loser"),
    [
        ("00:30", "GV", "FV"),
        ("05:29", "GV", "FV"),
        ("05:30", "FV", "GV"),
        ("22:59", "FV", "GV"),
        ("23:00", "GV", "FV"),
        ("10:00", "FV", "GV"),
        ("02:00", "GV", "NV"),
    ],
)
def test_the_time_of_entry_decides_before_class_and_fee(enters, winner, loser):
    result = run(on_the_line("winner", winner, enters), on_the_line("loser", loser, enters, 900, priority="clock-face"))
    assert result.having("offered") == {"winner"}
    assert result["loser"].decided_by == "special-line"


def test_a_regional_train_has_no_precedence_by_day():
    result = run(on_the_line("regional", "NV", "10:00", 900), on_the_line("freight", "GV", "10:00"))
    assert result["regional"].decided_by == "class"


def test_two_trains_that_each_enter_in_their_own_hours_go_by_class():
    ice = on_the_line("ice", "FV", "05:30", priority="clock-face")
    assert run(ice, on_the_line("freight", "GV", "05:29", 900))["freight"].decided_by == "class"


def test_the_entry_into_the_line_counts_and_not_the_departure():
    ice = train("ice", "FV", "NN 04:30 ~ NUL 05:30 > UE 06:40")
    assert run(ice, on_the_line("freight", "GV", "05:30", 900)).having("offered") == {"ice"}


def test_reliability_is_tested_before_the_special_line():
    result = run(on_the_line("ice", "FV", "10:00", 900, demoted="yes"), on_the_line("freight", "GV", "10:00"))
    assert result["ice"].decided_by == "reliability"


@pytest.mark.parametrize(
    ("line", "fee", "winner"), [("NUL 10:00 > UE 11:10", 900, "through"), ("NUL 23:30 > UE 00:40", 50, "other")]
)
def test_the_special_line_neither_lowers_nor_lifts_a_train_at_a_cap(line, fee, winner):
    through = train("through", "GV", f"KRE 06:00 > KKO 06:28 ~ {line}", fee)
    assert run(through, andernach("other", "06:30", type="GV"), toml=caps(GV=1)).having("offered") == {winner}


def test_passing_a_cap_does_not_lift_a_train_on_the_special_line():
    through = train("through", "GV", "KRE 06:00 > KKO 06:28 ~ NUL 10:00 > UE 11:10", 900)
    assert run(through, on_the_line("ice", "FV", "10:00"))["through"].decided_by == "special-line"
