"""Each limit is found broken by the least amount, and not found broken at its edge."""

import pytest

from allocator.domain.vocabulary import Capacity
from tests.verification.toy import TUNNELS, at_b, cap, fault, faults, path, toy, train

EXTRA = '[extra_paths.ore]\nname = "ore trains"\ntrains = { columns = { marked = true } }\nper_day = 1\n'


def test_an_hour_that_is_overfull_on_many_dates_is_one_fault():
    scenario = toy([at_b("a", "10:00", days="daily"), at_b("b", "10:59", days="Mo-Fr")], cap(GV=1, NV=1))
    assert fault(scenario) == (
        "The GV cap of Aheim – Ceheim (AC, counted at Beheim) is exceeded: the limit is 1, but the count reaches 2 "
        "in hour 10:00–10:59 on 5 dates from 2026-07-13 to 2026-07-17, with a and b."
    )


@pytest.mark.parametrize(
    ("other", "columns", "counts"),
    [
        ("A 10:50 > B 11:00", {}, False),
        ("A 10:20 > B 10:30", {"days": "Tu"}, False),
        ("A 10:20 > B 10:30", {"type": "NV"}, False),
        ("C 10:20 > A 10:40", {}, False),
        ("B 10:59 > C 11:09", {}, True),
        ("A 10:40 > B 10:50-11:00 > C 11:10", {}, False),
        ("A 10:40 > B 10:50-11:00", {}, True),
        ("A 10:49 > C 11:10", {}, True),
        ("A 10:50 > C 11:10", {}, False),
        ("C 10:20 > B 10:30 > C 10:40", {}, True),
        ("Elsewhere 10:00 ~ B 10:30 ~ Yonder 11:00", {}, False),
    ],
)
def test_what_a_cap_counts(other, columns, counts):
    assert bool(faults(toy([at_b("a", "10:00"), train("b", other, **columns)], cap(GV=1, NV=1)))) == counts


def test_a_train_that_passes_twice_counts_twice_but_keeps_no_headway_from_itself():
    twice = [train("a", "A 10:00 > B 10:10 > A 10:20 > B 10:30")]
    assert "count reaches 3" in fault(toy([*twice, at_b("b", "10:55")], cap(GV=2, NV=1)))
    assert not faults(toy(twice, cap(GV=2), headway=30))


def test_both_directions_count_where_they_enter():
    rules = cap("BC", at=None, GV=1, NV=1)
    assert "both directions" in fault(toy([train("a", "A 9:50 > C 10:10"), train("b", "C 10:59 > A 11:19")], rules))
    assert not faults(toy([train("a", "A 9:49 > C 10:09"), train("b", "C 10:59 > A 11:19")], rules))


def test_a_passage_counts_on_its_date_after_the_shift():
    def scenario(day):
        late = train("a", "A 23:49 > B 23:59", max_late_min=1)
        return toy([late, at_b("b", "00:30", days=day)], cap(GV=[1] + [0] * 23, NV=1), tolerance=1)

    assert "2026-07-14" in fault(scenario("Tu"), a=path(1))
    assert not faults(scenario("Mo"), a=path(1))


@pytest.mark.parametrize(("last_day", "broken"), [("2026-07-14", True), ("2026-07-13", False)])
def test_limits_hold_by_the_date_of_passage(last_day, broken):
    trains = [train("a", "A 23:55 > B 00:05"), train("b", "A 23:56 > B 00:06")]
    assert len(faults(toy(trains, cap(GV=1, NV=1), headway=3, validity=f"last_day = {last_day}"))) == 2 * broken


def test_borrowed_paths_count_against_the_total_only():
    trains = [at_b("a", "10:00"), at_b("b", "10:10")]
    borrowed = path(capacity=Capacity.BORROWED)
    assert not faults(toy(trains, cap(GV=1, NV=1), borrowing=True), b=borrowed)
    assert "The NV + FV + GV cap" in fault(toy(trains, cap(GV=1, GelV=1), borrowing=True), b=borrowed)


def test_ad_hoc_paths_have_the_reserved_column_too():
    trains = [at_b("a", "10:00"), at_b("b", "10:10", phase="adhoc")]
    assert not faults(toy(trains, cap(GV=1, GelV=1)), b=path(capacity=Capacity.ADHOC))
    assert "NV + FV + GV + GelV" in fault(toy(trains, cap(GV=1)), b=path(capacity=Capacity.ADHOC))


def test_extra_paths_count_by_date_and_at_no_cap():
    def scenario(day):
        ore = {"phase": "adhoc", "marked": "yes"}
        return toy([at_b("a", "10:00", **ore), at_b("b", "20:00", days=day, **ore)], cap() + EXTRA)

    extra = path(capacity=Capacity.EXTRA)
    assert "too many extra paths for ore trains" in fault(scenario("Mo"), a=extra, b=extra)
    assert not faults(scenario("Tu"), a=extra, b=extra)


def test_headway():
    def scenario(time):
        return toy([at_b("a", "10:00"), at_b("b", time)], cap(GV=9), headway=3)

    assert fault(scenario("10:02")) == (
        "a at 10:00 and b at 10:02 break the headway of 3 min at Beheim (AC) on 2026-07-13."
    )
    assert not faults(scenario("10:03"))


@pytest.mark.parametrize(("day", "broken"), [("Tu", True), ("Mo", False)])
def test_headway_across_midnight(day, broken):
    trains = [at_b("a", "23:59"), train("b", "B 00:01 > C 00:11", days=day)]
    assert bool(faults(toy(trains, cap(GV=9), headway=3))) == broken


def test_opposite_ends_of_a_section_keep_no_headway():
    trains = [train("a", "B 10:00 > C 10:10"), train("b", "C 10:00 > B 10:10")]
    assert not faults(toy(trains, cap("BC", at=None, GV=9), headway=3))


@pytest.mark.parametrize(
    ("other", "traffic", "meets"),
    [
        ("D 10:02 > E 10:12", "FV", True),
        ("D 10:03 > E 10:13", "FV", False),
        ("D 10:00 > E 10:10", "GV", False),
        ("E 09:58 > D 10:08", "FV", True),
        ("E 09:59 > D 10:09", "FV", False),
        ("E 10:05 > D 10:15", "FV", False),  # they meet in the short tunnel
    ],
)
def test_tunnels(other, traffic, meets):
    found = faults(toy([train("a", "D 10:00 > E 10:10"), train("b", other, type=traffic)], TUNNELS))
    assert ["a (Güterzug, 10:02–10:04)" in text and "Long tunnel" in text for text in found] == [True] * meets


QUOTA = '[quotas.q]\nname = "through trains"\ntrains = { via = ["A", "C"] }\nat = "B"\nper = "hour"\nlimit = 1\n'


@pytest.mark.parametrize(
    ("route", "shift", "times"),
    [
        ("A 10:49 > C 11:09", 1, ["requested"]),
        ("A 10:50 > C 11:10", -1, ["offered"]),
        ("A 10:50 > C 11:10", 0, []),
        ("C 10:20 > A 10:40", 0, []),
    ],
)
def test_a_quota_holds_on_requested_and_on_offered_times(route, shift, times):
    scenario = toy([train("a", "A 10:00 > C 10:20"), train("b", route)], QUOTA, tolerance=1)
    found = [text for text in faults(scenario, b=path(shift)) if "quota" in text]
    assert [text.split(" towards Ceheim on ")[1].split()[0] for text in found] == times


def test_a_daily_quota_tells_trains_to_a_point_from_those_from_it():
    rules = (
        '[quotas.q]\nname = "short runs"\ntrains = { begins_or_ends_at = ["B"] }\nat = "B"\nper = "day"\nlimit = 1\n'
    )
    assert len(faults(toy([at_b("a", "08:00"), at_b("b", "20:00")], rules))) == 2
    assert not faults(toy([at_b("a", "08:00"), train("b", "B 20:00 > A 20:10")], rules))


@pytest.mark.parametrize(
    ("place", "route", "closed"),
    [
        ('section = ["B", "C"]', "A 09:41 > C 10:01", True),
        ('section = ["B", "C"]', "A 09:40 > C 10:00", False),
        ('section = ["B", "C"]', "C 10:59 > A 11:19", True),
        ('section = ["B", "C"]', "A 10:50 > C 11:10", False),
        ('at = "B"', "A 09:51 > C 10:11", True),
        ('at = "B"', "A 09:50 > C 10:10", False),
        ('at = "B"\nfirst_day = 2026-07-14', "A 09:51 > C 10:11", False),
        ('at = "B"\ntrains = { types = ["NV"] }', "A 09:51 > C 10:11", False),
    ],
)
def test_closures(place, route, closed):
    found = faults(toy([train("a", route)], f'[closures.works]\nname = "works"\nhours = ["10:00-11:00"]\n{place}\n'))
    assert ["a runs into the closure 'works'" in text for text in found] == [True] * closed


@pytest.mark.parametrize(
    ("hours", "closed"), [('open = ["Mo 06:00-09:59"]', True), ('open = ["Mo 06:00-10:00"]', False), ("", False)]
)
def test_opening_hours(hours, closed):
    rules = f'[opening_hours.h]\nname = "h"\n{hours}\n[closures.c]\nname = "c"\nat = "B"\nwhile_closed = "h"\n'
    assert bool(faults(toy([train("a", "A 08:50 > B 09:00-10:00 > C 10:10")], rules))) == closed


def test_no_shift_leads_into_banned_hours():
    rules = '[bans.day]\ntrains = { on = ["A", "B"], between = "06:00-21:00" }\nreason = "Run at night."\n'
    scenario = toy([at_b("a", "05:59")], rules, tolerance=2)
    assert any("hours in which it is banned" in text for text in faults(scenario, a=path(2)))
    assert not any("banned" in text for text in faults(scenario, a=path(1)))
