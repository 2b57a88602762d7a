"""Offers that contradict themselves, their request, or an earlier run."""

from dataclasses import replace
from datetime import timedelta

import pytest

from allocator.domain.days import Days
from allocator.domain.request import Notice
from allocator.domain.vocabulary import Applied, Capacity, Status
from allocator.verification.faults import find_faults
from tests.verification.toy import MONDAY, at_b, cap, changed, fault, faults, path, toy, train, without_path

IMPLAUSIBLE, CANCELLED = without_path(Status.IMPLAUSIBLE), without_path(Status.CANCELLED)
TIED = {"status": Status.AUCTION, "tie": "T1", "reason": "A tie."}
BAN = '[bans.no-turning]\ntrains = { turns_at = ["B"] }\nreason = "Turn elsewhere."\n'


def route_of(text):
    return toy([train("x", text)]).requests[0].route


@pytest.mark.parametrize(
    ("ids", "expected"),
    [
        ("ab", []),
        ("a", ["There is no offer for b."]),
        ("", ["There is no offer for a and b."]),
        ("abz", ["The scenario has no request for the offer z."]),
        ("aab", ["There is more than one offer for a; only the first is checked."]),
    ],
)
def test_one_offer_for_each_request(ids, expected):
    scenario = toy([at_b("a", "10:00"), at_b("b", "11:00")])
    assert find_faults(scenario, [replace(path(), id=name) for name in ids]) == expected


@pytest.mark.parametrize(
    ("offer", "expected"),
    [
        (without_path(Status.OFFERED), "status offered, but no shift"),
        (path(status=Status.REJECTED, reason="Full."), "status rejected, but a shift"),
        (path(capacity=None), "`capacity` must be filled"),
        (path(extended=None), "`tolerance` must be filled"),
        (path(extended=True), "`tolerance` must be standard"),
        (path(tie="T1"), "tie label T1, but the status offered"),
        (path(**TIED | {"tie": ""}), "no tie label"),
        (path(**TIED), "alone under the tie label T1"),
        (CANCELLED, "no cancellation"),
    ],
)
def test_columns_agree_with_the_status(offer, expected):
    assert expected in fault(toy([at_b("a", "10:00")]), a=offer)


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"reason": " "}, "no reason"),
        ({"capacity": Capacity.OWN}, "`capacity` must"),
        ({"track": "1"}, "names a track"),
    ],
)
def test_columns_agree_with_a_rejection(fields, expected):
    assert expected in fault(toy([at_b("a", "10:00")], cap()), a=without_path(**fields))


def test_a_tie_of_two_is_sound():
    scenario = toy([at_b("a", "10:00"), at_b("b", "10:30")], cap(GV=1))
    assert not faults(scenario, a=path(**TIED), b=without_path(**TIED))


def test_tolerance_and_its_label():
    def scenario(late):
        return toy([at_b("a", "10:55", max_late_min=late)], cap(GV=[0] * 11 + [1] * 13), tolerance=4)

    assert not faults(scenario(5), a=path(5, extended=True))
    assert "must be extended" in fault(scenario(5), a=path(5))
    assert "outside its tolerance, -4 min to +4 min" in fault(scenario(4), a=path(5, extended=True))


@pytest.mark.parametrize("shift", [10**12, -(10**12), 500_000, -500_000])
def test_an_absurd_shift_is_a_fault_like_any_other(shift):
    assert "outside its tolerance" in faults(toy([at_b("a", "10:00")], cap(GV=1)), a=path(shift, extended=True))[0]


@pytest.mark.parametrize(
    ("columns", "permitted"),
    [
        ({}, {"own", "borrowed"}),
        ({"demoted": "yes"}, {"own"}),
        ({"phase": "2"}, {"own", "borrowed"}),
        ({"phase": "adhoc"}, {"adhoc"}),
        ({"phase": "adhoc", "marked": "yes"}, {"adhoc", "extra"}),
        ({"type": "FV"}, {"adhoc"}),
    ],
)
def test_capacity_follows_the_phase(columns, permitted):
    rules = '[extra_paths.x]\nname = "x"\ntrains = { columns = { marked = true } }\nper_day = 1\n'
    rules += '[calendar]\nalways_adhoc = [{ types = ["FV"] }]\n'
    scenario = toy([at_b("a", "10:00", **columns)], rules, borrowing=True)
    assert {capacity for capacity in Capacity if not faults(scenario, a=path(capacity=capacity))} == permitted


def test_route_and_days_move_with_the_shift():
    scenario = toy([train("a", "B 23:59 > C 00:09")], cap(GV=[1] + [0] * 23), tolerance=1)
    route, tuesday = route_of("B 00:00 > C 00:10"), Days.of([MONDAY + timedelta(1)])
    assert not faults(scenario, a=path(1, route=route, days=tuesday))
    assert "its route is 'B 00:00 > C 00:10'" in fault(scenario, a=path(1, route=scenario.requests[0].route))
    assert "2026-07-13 is too many" in fault(scenario, a=path(1, days=Days.of([MONDAY])))


def test_implausible_exactly_when_a_ban_says_so():
    turning, through = (toy([train("a", f"A 10:00 > B 10:10 > {end} 10:20")], BAN) for end in "AC")
    assert not faults(turning, a=IMPLAUSIBLE)
    assert "is implausible (rule no-turning)" in fault(turning)
    assert "breaks no rule" in fault(through, a=IMPLAUSIBLE)
    assert not faults(changed(turning, "a", earlier_offer=path()))


@pytest.mark.parametrize(("validity", "banned"), [("first_day = 2026-07-13", True), ("first_day = 2026-07-14", False)])
def test_a_ban_holds_within_its_validity(validity, banned):
    assert bool(faults(toy([train("a", "A 10:00 > B 10:10 > A 10:20")], BAN, validity=validity))) == banned


@pytest.mark.parametrize(
    ("route", "too_fast"),
    [("A 10:00 > C 10:08", True), ("A 10:00 > C 10:09", False), ("C 10:00 > T 10:00 ~ Yonder 10:01", False)],
)
def test_top_speed(route, too_fast):
    assert bool(faults(toy([train("a", route)], "[top_speeds.speed]\ngrace_min = 1\n"))) == too_fast


@pytest.mark.parametrize(
    ("loser", "justified"),
    [
        ({"fee_eur": 99}, True),
        ({"fee_eur": 101}, False),
        ({"fee_eur": 99, "priority": "clock-face"}, False),
        ({"fee_eur": 99, "days": "Tu"}, False),
        ({"fee_eur": 101, "phase": "2"}, True),
    ],
)
def test_only_the_loser_of_a_quota_is_implausible(loser, justified):
    rules = '[quotas.q]\nname = "q"\ntrains = {}\nat = "B"\nper = "hour"\nlimit = 1\n'
    assert bool(faults(toy([at_b("a", "10:00"), at_b("b", "10:30", **loser)], rules), b=IMPLAUSIBLE)) != justified


def test_an_alternative_must_be_agreed_and_is_the_train_that_counts():
    offer = path(applied=Applied.ALTERNATIVE, route=route_of("A 10:00 > F 10:12 > D 10:35"))
    agreed = train("a", "A 10:00 > D 10:30", alternative_route="A 10:00 > F 10:12 > D 10:35")
    assert not faults(toy([agreed], cap()), a=offer)
    assert "has not agreed" in faults(toy([train("a", "A 10:00 > D 10:30")]), a=offer)[0]


@pytest.mark.parametrize(
    ("partial", "days", "expected"),
    [("days", [0], None), ("route", [0], "has not agreed"), ("days", [0, 2], "2026-07-15 is too many")],
)
def test_some_days(partial, days, expected):
    scenario = toy([at_b("a", "10:00", days="Mo+Tu", partial=partial)])
    dates = Days.of(MONDAY + timedelta(day) for day in days)
    found = faults(scenario, a=path(applied=Applied.SOME_DAYS, route=scenario.requests[0].route, days=dates))
    assert [expected in text for text in found] == [True] * bool(expected)


@pytest.mark.parametrize(
    ("partial", "route", "day", "expected"),
    [
        ("route", "A 23:45 > B 23:55", 0, None),
        ("route", "C 00:05 > D 00:15", 1, None),
        ("days", "A 23:45 > B 23:55", 0, "has not agreed"),
        ("route", "C 00:05 > D 00:15", 0, "days were not requested"),
        ("route", "A 23:45 > B 23:57", 0, "no unbroken part"),
        ("route", "A 23:45 > F 23:55", 0, "no unbroken part"),
    ],
)
def test_shortened(partial, route, day, expected):
    scenario = toy([train("a", "A 23:45 > D 00:15", partial=partial)])
    offer = path(applied=Applied.SHORTENED, route=route_of(route), days=Days.of([MONDAY + timedelta(day)]))
    assert [expected in text for text in faults(scenario, a=offer)] == [True] * bool(expected)


def test_a_shortened_train_must_be_plausible_too():
    scenario = toy([train("a", "A 10:00 > D 10:30", type="NV", partial="route")], BAN)
    offer = path(applied=Applied.SHORTENED, days=Days.of([MONDAY]))
    assert "implausible with the change" in fault(scenario, a=replace(offer, route=route_of("A 10:00 > B 10:10")))
    assert not faults(scenario, a=replace(offer, route=route_of("A 10:00 > C 10:20")))
    assert "needs a route" in fault(scenario, a=offer)


@pytest.mark.parametrize(
    ("offer", "expected"),
    [
        (path(2), None),
        (path(5), None),
        (path(6), "has not agreed to +6 min"),
        (path(1), "has not agreed to +1 min"),
        (path(2, Capacity.BORROWED), "its contract is on own capacity"),
        (without_path(), "an earlier run gave it the status offered"),
    ],
)
def test_a_contract_moves_only_as_agreed(offer, expected):
    scenario = changed(
        toy([at_b("a", "10:00")], tolerance=9), "a", earlier_offer=path(2), notice=Notice(move_late_min=3)
    )
    assert [expected in text for text in faults(scenario, a=offer)] == [True] * bool(expected)


def test_an_earlier_rejection_is_passed_on():
    scenario = changed(toy([at_b("a", "10:00")]), "a", earlier_offer=without_path())
    assert not faults(scenario, a=without_path())
    assert "status rejected" in fault(scenario)


def test_a_cancelled_contract_holds_no_path_and_pays_its_charge():
    scenario = toy([at_b("a", "10:00")], "[cancellations.late]\nwithin_hours = 24\npercent = 40\n")
    scenario = changed(scenario, "a", earlier_offer=path(), notice=Notice(cancelled=True))
    assert not faults(scenario, a=replace(CANCELLED, pays_cents=4000))
    assert "what is due is 40.00 €" in fault(scenario, a=replace(CANCELLED, pays_cents=0))
    assert "it was cancelled" in fault(scenario)


def test_a_late_train_gets_the_next_free_path():
    scenario = toy([at_b("a", "10:00")], "[lateness]\ngrace_min = 30\nsearch_hours = 2\n")
    late, in_grace = (
        changed(scenario, "a", earlier_offer=path(), notice=Notice(late_min=minutes)) for minutes in (31, 30)
    )
    assert not faults(in_grace)
    assert not faults(late, a=path(31, Capacity.ADHOC, extended=True))
    assert "needless" in fault(late, a=path(32, Capacity.ADHOC, extended=True))
    assert "wasted" in fault(late, a=without_path())


def test_billed_charges_are_paid_on_top_and_some_days_pro_rata():
    scenario = toy([at_b("a", "10:00", days="Mo+Tu", partial="days")], '[charges.visit]\nname = "visit"\neur = 7\n')
    assert not faults(scenario, a=path(pays_cents=11400))
    assert fault(scenario, a=path(pays_cents=10000)) == "a pays 100.00 €, but what is due is 114.00 €."
    monday = path(applied=Applied.SOME_DAYS, route=scenario.requests[0].route, days=Days.of([MONDAY]))
    assert not faults(scenario, a=replace(monday, pays_cents=5700))
    assert "pays 107.00 €" in fault(scenario, a=replace(monday, pays_cents=10700))
