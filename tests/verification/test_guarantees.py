from dataclasses import replace

import pytest

from allocator.domain.days import Days
from allocator.domain.request import Notice
from allocator.domain.vocabulary import Applied, Capacity
from tests.verification.toy import (
    MONDAY,
    TUNNELS,
    at_b,
    cap,
    changed,
    fault,
    faults,
    path,
    toy,
    train,
    without_path,
)

REJECTED, BORROWED = without_path(), path(capacity=Capacity.BORROWED)
DEAR = {"fee_eur": 200}


def test_a_rejected_request_that_fits_at_its_last_shift_is_waste():
    trains = [at_b("a", "10:00", **DEAR), at_b("b", "10:55")]
    assert fault(toy(trains, cap(GV=1), tolerance=5), b=REJECTED) == (
        "Capacity is wasted: b is rejected, but fits on own capacity at a shift of +5 min."
    )
    assert not faults(toy(trains, cap(GV=1), tolerance=4), b=REJECTED)


@pytest.mark.parametrize(
    ("rules", "headway", "first", "second"),
    [
        (cap(GV=9), 3, "A 10:00 > B 10:10", "A 10:00 > B 10:10"),
        (cap(GV=9), 3, "A 23:49 > B 23:59", "A 23:49 > B 23:59"),
        (TUNNELS, 0, "D 10:00 > E 10:10", "D 10:00 > E 10:10"),
    ],
)
@pytest.mark.parametrize("side", ["max_early_min", "max_late_min"])
def test_waste_is_exact_to_the_minute_beside_another_train(rules, headway, first, second, side):
    def found(minutes):
        kind = {"kind": "light-engine", side: minutes}
        return faults(toy([train("a", first, **DEAR), train("b", second, **kind)], rules, headway=headway), b=REJECTED)

    assert (len(found(3)), len(found(2))) == (1, 0)


@pytest.mark.parametrize(
    ("borrowing", "demoted", "wasted"), [(True, "no", True), (True, "yes", False), (False, "no", False)]
)
def test_waste_includes_borrowing_for_those_who_may(borrowing, demoted, wasted):
    trains = [at_b("a", "10:00", **DEAR), at_b("b", "10:30", demoted=demoted)]
    found = faults(toy(trains, cap(GV=1, NV=1), borrowing=borrowing), b=REJECTED)
    assert ["on borrowed capacity" in text for text in found] == [True] * wasted


def test_a_closure_excuses_a_rejection():
    rules = '[closures.works]\nname = "works"\nhours = ["10:00-11:00"]\nsection = ["A", "B"]\n'
    assert "-5 min" in fault(toy([at_b("a", "10:05")], rules, tolerance=5), a=REJECTED)
    assert not faults(toy([at_b("a", "10:05")], rules, tolerance=4), a=REJECTED)


def test_rank_goes_before_any_number_of_lower_paths():
    trains = [at_b("a", "10:00", **DEAR), at_b("b", "10:10", days="Tu", **DEAR)]
    first_class = toy([*trains, at_b("c", "10:30", days="Mo+Tu", priority="clock-face")], cap(GV=1))
    assert fault(first_class, c=REJECTED).endswith("those of a lower rank, such as a and b.")
    assert not faults(toy([*trains, at_b("c", "10:30", days="Mo+Tu")], cap(GV=1)), c=REJECTED)


def test_a_borrowed_path_yields_to_the_type_whose_cap_it_uses():
    trains = [at_b("a", "10:00", **DEAR), at_b("b", "10:30", type="NV", demoted="yes")]
    assert "Rank is not respected" in fault(toy(trains, cap(NV=1), borrowing=True), a=BORROWED, b=REJECTED)
    assert not faults(toy(trains, cap(FV=1), borrowing=True), a=BORROWED, b=REJECTED)


def test_later_phases_and_partial_paths_yield_but_contracts_do_not():
    rival = at_b("b", "10:30")
    later = toy([at_b("a", "10:00", phase="2", **DEAR), rival], cap(GV=1))
    assert "Rank is not respected" in fault(later, b=REJECTED)
    assert not faults(changed(later, "a", earlier_offer=path()), b=REJECTED)
    partial = toy([at_b("a", "10:00", days="Mo+Tu", partial="days", **DEAR), rival], cap(GV=1))
    monday = path(applied=Applied.SOME_DAYS, route=partial.by_id["a"].route, days=Days.of([MONDAY]))
    assert "Rank is not respected" in fault(partial, a=monday, b=REJECTED)


@pytest.mark.parametrize(("fee", "expected"), [("100.01", "The fee is"), ("100", "A tie is"), ("99.99", None)])
def test_fee(fee, expected):
    found = faults(toy([at_b("a", "10:00"), at_b("b", "10:30", fee_eur=fee)], cap(GV=1)), b=REJECTED)
    assert [text.startswith(expected) and "instead of a" in text for text in found] == [True] * bool(expected)


def test_two_cheaper_paths_may_beat_a_dearer_one():
    trains = [at_b("a", "10:00"), at_b("b", "10:10", days="Tu"), at_b("c", "10:30", days="Mo+Tu", fee_eur=150)]
    assert not faults(toy(trains, cap(GV=1)), c=REJECTED)
    assert "instead of a" in fault(toy(trains[::2], cap(GV=1)), c=REJECTED)


def test_the_one_path_removed_must_clear_every_limit():
    def found(time):
        trains = [at_b("a", "10:00"), at_b("b", time, type="NV"), at_b("c", "10:30", **DEAR)]
        return faults(toy(trains, cap(GV=1, NV=1), headway=3), c=REJECTED)

    assert not found("10:32")
    assert len(found("10:33")) == 1


def test_related_requests_count_as_one_in_the_fee_guarantee():
    related = {"applicant": "X", "related": "pair"}
    trains = [at_b("a", "10:00", **related), at_b("b", "10:00", days="Tu", **related)]
    assert not faults(toy([*trains, at_b("c", "10:30", fee_eur=150)], cap(GV=1)), c=REJECTED)
    assert not faults(toy([*trains, at_b("c", "10:30", fee_eur=201)], cap(GV=1)), a=REJECTED)
    assert "instead of c" in fault(toy([*trains, at_b("c", "10:30", fee_eur=50)], cap(GV=1)), a=REJECTED)
    broken_up = toy([*trains, at_b("c", "10:30", fee_eur=150), at_b("d", "10:30", days="Tu", fee_eur=900)], cap(GV=1))
    assert "instead of a" in fault(broken_up, b=REJECTED, c=REJECTED)


def test_a_shift_is_needless_if_a_smaller_one_fits_on_either_side():
    def scenario(early):
        return toy([at_b("a", "10:01"), at_b("b", "10:00", max_early_min=early)], cap(GV=9), headway=3, tolerance=9)

    assert fault(scenario(2), b=path(4)) == (
        "A shift is needless: b is moved by +4 min, but fits at -2 min while all others stay."
    )
    assert not faults(scenario(1), b=path(4))


def test_an_equal_shift_to_the_other_side_is_no_fault():
    assert not faults(toy([at_b("a", "10:00"), at_b("b", "10:00")], cap(GV=9), headway=3, tolerance=9), b=path(3))


def test_a_path_need_not_change_its_capacity_to_come_closer():
    scenario = toy([at_b("a", "10:00"), at_b("b", "10:59")], cap(GV=1, NV=1), borrowing=True, tolerance=1)
    assert not faults(scenario, b=path(1))
    assert "needless" in fault(scenario, b=replace(BORROWED, shift=1))


def test_a_later_phase_excuses_no_shift_but_a_contract_does():
    scenario = toy([at_b("a", "10:00", phase="2"), at_b("b", "10:59")], cap(GV=1), tolerance=1)
    assert "needless" in fault(scenario, b=path(1))
    assert not faults(changed(scenario, "a", earlier_offer=path()), b=path(1))


def test_a_moved_contract_excuses_shifts_of_the_second_phase():
    scenario = changed(toy([at_b("a", "08:00"), at_b("b", "10:00", phase="2")], tolerance=5), "a", earlier_offer=path())
    scenario = changed(scenario, "a", notice=Notice(move_late_min=1))
    assert not faults(scenario, a=path(1), b=path(1))
    assert "needless" in fault(scenario, b=path(1))


@pytest.mark.parametrize(("minutes", "needless"), [(5, False), (4, True)])
def test_a_kept_connection_excuses_a_shift(minutes, needless):
    feeder = at_b("a", "10:59", connects_to="b", connection_min=minutes)
    scenario = toy([feeder, train("b", "B 11:04 > A 11:14")], cap(GV=[0] * 11 + [1] * 13), tolerance=5)
    assert bool(faults(scenario, a=path(1), b=path(1))) == needless


@pytest.mark.parametrize(("label", "needless"), [("pair", False), ("", True)])
def test_related_paths_share_their_shift(label, needless):
    pair = [at_b(name, "10:59", days=day, applicant="X", related=label) for name, day in (("a", "Mo"), ("b", "Tu"))]
    scenario = toy([*pair, at_b("c", "10:00")], cap(GV=1), tolerance=1)
    assert bool(faults(scenario, a=path(1), b=path(1))) == needless
