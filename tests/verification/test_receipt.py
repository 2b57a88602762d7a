import pytest

from allocator.domain.request import Notice
from allocator.domain.vocabulary import Capacity
from tests.verification.toy import at_b, cap, changed, fault, faults, path, toy, without_path

REJECTED = without_path()


def received(name, time, day, **columns):
    return at_b(name, time, **{"phase": "2", "received": f"2026-05-0{day} 10:00"} | columns)


@pytest.mark.parametrize(
    ("phase", "capacity", "rules"),
    [("2", "own", cap(GV=1)), ("2", "borrowed", cap(NV=1)), ("adhoc", "adhoc", cap(GV=1))],
)
def test_the_earlier_request_goes_first(phase, capacity, rules):
    trains = [received("a", "10:00", 1, phase=phase), received("b", "10:30", 2, phase=phase, fee_eur=900)]
    scenario, held = toy(trains, rules, borrowing=True), path(capacity=Capacity(capacity))
    assert not faults(scenario, a=held, b=REJECTED)
    assert fault(scenario, a=REJECTED, b=held).startswith("The order of receipt is not respected: a is rejected")
    assert not faults(changed(scenario, "b", earlier_offer=held), a=REJECTED, b=held)


def test_a_later_request_on_its_own_caps_goes_before_a_borrower():
    scenario = toy([received("a", "10:00", 1), received("b", "10:30", 2, type="NV")], cap(NV=1), borrowing=True)
    assert not faults(scenario, a=REJECTED)
    assert fault(scenario, a=path(capacity=Capacity.BORROWED), b=REJECTED).endswith("such as a.")


@pytest.mark.parametrize(("time", "late", "certain"), [("11:00", 5, False), ("11:00", 0, True), ("15:00", 5, True)])
def test_room_is_not_certain_beside_an_earlier_path_that_may_have_moved(time, late, certain):
    trains = [received("a", "10:00", 2), received("b", "10:30", 3), received("c", time, 1, max_late_min=late)]
    scenario = toy(trains, cap(GV=1))
    assert bool(faults(scenario, a=REJECTED)) == certain
    contract = changed(scenario, "c", earlier_offer=path(), notice=Notice(move_late_min=late))
    assert bool(faults(contract, a=REJECTED)) == certain
