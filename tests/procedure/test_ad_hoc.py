import pytest

from tests.procedure.cases import FREE, MONDAY, TUESDAY, andernach, caps, later, run, train

ONLY_THE_RESERVE = caps(NV=0, FV=0, GV=0)  # one path in hour 11, none in hour 10


def ad_hoc(id, time, fee=100, day=1, type="GV", **columns):
    return andernach(id, time, fee, type, phase="adhoc", received=f"2026-07-{day:02} 10:00", **columns)


def ore(n, origin="Maasvlakte West", destination="Dillingen Hochofen Hütte", **columns):
    time = later("10:00", 5 * n)
    route = f"{origin} 05:00 ~ KAND {time} > KKO {later(time, 14)} ~ {destination} 14:00"
    columns = {"cargo": "iron-ore", "phase": "adhoc", "received": f"2026-07-0{n + 1} 10:00"} | columns
    return train(f"ore{n}", "GV", route, **columns)


@pytest.mark.parametrize(("time", "capacity"), [("11:30", "adhoc"), ("10:30", None)])
def test_ad_hoc_trains_use_the_reserve(time, capacity):
    assert run(ad_hoc("a", time), toml=ONLY_THE_RESERVE)["a"].capacity == capacity


def test_they_use_whatever_any_type_has_left():
    trains = [ad_hoc(f"g{n}", f"11:{n + 2}0", day=n + 1) for n in range(3)]
    assert run(andernach("a", "11:10"), *trains, toml=caps(NV=1, FV=1, GV=0)).having("rejected") == {"g2"}


def test_the_order_of_receipt_decides():
    result = run(ad_hoc("early", "11:20", 1, day=1), ad_hoc("late", "11:40", 900, day=2), toml=ONLY_THE_RESERVE)
    assert result.having("offered") == {"early"}


def test_nothing_offered_earlier_moves():
    assert run(ad_hoc("early", "11:20", room=FREE), ad_hoc("late", "11:21", day=2)).shifts == {"early": 0, "late": None}


def test_the_second_phase_goes_first_whenever_it_was_received():
    second = andernach("second", "10:20", phase=2, received="2025-07-05 10:00", room=FREE)
    earlier = andernach("a", "10:21", phase="adhoc", received="2025-07-01 10:00")
    assert run(second, earlier).shifts == {"second": 0, "a": None}


@pytest.mark.parametrize(("segment", "winner"), [("Charter/Nostalgie", "regular"), ("Punkt-zu-Punkt", "special")])
def test_charter_trains_are_always_ad_hoc(segment, winner):
    special = andernach("special", "10:20", 900, segment=segment, received="2025-03-01 10:00")
    assert run(special, andernach("regular", "10:21")).having("offered") == {winner}


@pytest.mark.parametrize(("day", "capacity"), [(MONDAY, None), (TUESDAY, "extra")])
def test_five_ore_trains_a_day_run_outside_the_caps(day, capacity):
    result = run(*map(ore, range(5)), ore(5, on=day), toml=ONLY_THE_RESERVE)
    assert result.capacities == {f"ore{n}": "extra" for n in range(5)} | {"ore5": capacity}


def test_a_sixth_is_an_ordinary_ad_hoc_train_and_the_five_take_nothing_from_it():
    assert run(*map(ore, range(6)), toml=caps(NV=0, FV=0, GV=1))["ore5"].capacity == "adhoc"


@pytest.mark.parametrize(
    ("columns", "capacity"),
    [
        ({"cargo": "coal"}, "extra"),
        ({"origin": "Amsterdam Westhaven"}, "extra"),
        ({"cargo": "other"}, None),
        ({"origin": "Antwerpen Noord"}, None),
        ({"destination": "Völklingen"}, None),
        ({"phase": "1", "received": ""}, None),
    ],
)
def test_which_trains_are_ore_and_coal_trains(columns, capacity):
    assert run(ore(0, **columns), toml=ONLY_THE_RESERVE)["ore0"].capacity == capacity


def test_ore_trains_keep_the_headway():
    assert run(andernach("a", "10:02"), ore(0))["ore0"].status == "rejected"


def test_contracts_for_ore_trains_count_against_the_five(signed):
    contracts = signed(run(*map(ore, range(5))))
    assert run(ore(5), contracts=contracts, toml=ONLY_THE_RESERVE)["ore5"].status == "rejected"


def test_no_contract_moves_for_an_ad_hoc_train_without_consent(signed):
    contracts = signed(run(andernach("a", "10:20", room=FREE)))
    assert run(ad_hoc("b", "10:21"), contracts=contracts).shifts == {"a": 0, "b": None}
