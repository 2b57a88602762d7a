"""Classes hold in the tunnels, and not at the caps, the turning tracks and the quotas."""

import pytest

from tests.procedure.cases import TUESDAY, andernach, caps, run, train

ONE_FREIGHT_PATH = caps(GV=1)


def through_freight(fee, **columns):
    """A freight train that counts at Andernach at 06:14, and is on the tunnel line from 09:45 to 10:55."""
    return train("through", "GV", "KRE 06:00 > KKO 06:28 ~ NUL 09:45 > UE 10:55", fee, **columns)


def regional(fee=100, times=("10:00", "10:30"), **columns):
    return train("regional", "NV", f"UE {times[0]} > NUL {times[1]}", fee, **columns)


def test_passing_a_cap_does_not_lift_a_train_in_the_tunnels():
    result = run(through_freight(900), regional(priority="clock-face"))
    assert result.having("offered") == {"regional"}
    assert result["through"].decided_by == "class"
    assert "keeps its class" not in result["through"].reason


@pytest.mark.parametrize(("fee", "winner"), [(99, "regional"), (101, "through")])
def test_the_fee_decides_within_a_class_though_one_train_passes_a_cap(fee, winner):
    trains = through_freight(fee, priority="cross-border"), regional(priority="cross-border")
    assert run(*trains).having("offered") == {winner}


def test_a_train_that_is_ahead_in_the_tunnels_goes_by_its_fee_at_the_cap():
    result = run(through_freight(900), regional(5000), andernach("cheap", "06:30", type="GV"), toml=ONE_FREIGHT_PATH)
    assert result.having("offered") == {"through"}


@pytest.mark.parametrize(
    ("columns", "winner"),
    [
        ({"times": ("10:55", "11:25")}, "cheap"),
        ({"times": ("10:56", "11:26")}, "through"),
        ({"times": ("10:56", "11:26"), "room": (1, 0)}, "cheap"),
        ({"on": TUESDAY}, "through"),
        ({"phase": 2}, "through"),
    ],
)
def test_a_train_keeps_its_class_at_the_cap_only_if_it_could_meet_a_rival_in_the_tunnels(columns, winner):
    rival = regional(priority="clock-face", **columns)
    result = run(through_freight(900), rival, andernach("cheap", "06:30", type="GV"), toml=ONE_FREIGHT_PATH)
    assert result.having("offered") - {"regional"} == {winner}


def test_a_loss_on_that_rank_at_a_cap_names_the_assumption():
    rival = regional(times=("10:55", "11:25"), priority="clock-face")
    result = run(through_freight(900), rival, andernach("cheap", "06:30", type="GV"), toml=ONE_FREIGHT_PATH)
    assert "on its whole route" in result["through"].reason


def test_a_rival_of_the_next_date_counts():
    passenger = train("through", "NV", "KRE 20:00 > KKO 20:28 ~ NUL 23:59 > UE 01:09", 900)
    freight = train("freight", "GV", "NUL 00:00 > UE 01:10", on=TUESDAY)
    assert run(passenger, freight).having("offered") == {"freight"}


@pytest.mark.parametrize(("start", "point"), [("KKDZ", "KHEN"), ("KRE", "KBM")])
def test_the_fee_decides_at_a_turning_track(start, point):
    clock_face = train("clock-face", "NV", f"{start} 10:00 > {point} 10:30", priority="clock-face")
    result = run(clock_face, train("dear", "NV", f"{start} 10:03 > {point} 10:33", 900))
    assert result.having("offered") == {"dear"}
    assert result["clock-face"].decided_by == "fee"


def test_a_turning_track_without_the_key_goes_by_class():
    clock_face = train("clock-face", "NV", "KKDZ 10:00 > KHEN 10:30", priority="clock-face")
    toml = "[rulebook.rhine-2026.resources.hennef-track-3]\nranks_as_caps = false\n"
    result = run(clock_face, train("dear", "NV", "KKDZ 10:03 > KHEN 10:33", 900), toml=toml)
    assert result.having("offered") == {"clock-face"}


def test_passing_a_cap_does_not_lift_a_train_in_a_quota():
    capped = train("capped", "NV", "KRE 09:30 > KKO 10:00 > FOBW 10:40")
    dear = [train(f"dear-{hour}", "NV", f"KKO {hour}:00 > FOBW {hour}:40", 900) for hour in (12, 14)]
    assert run(capped, *dear).having("implausible") == {"capped"}
