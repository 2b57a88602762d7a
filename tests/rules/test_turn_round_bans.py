"""The bans on turning hold for turn-rounds too (TÜLS 2.5 to 2.8)."""

from dataclasses import replace

import pytest

from allocator.verification.faults import find_faults
from tests.kit import scenario_of
from tests.procedure.cases import Result, run, train


def turn_round(type, start, point, end, **columns):
    arriving = train("in", type, f"{start} 02:00 > {point} 02:30", turns_into="out", **columns)
    return arriving, train("out", type, f"{point} 02:45 > {end} 03:15", **columns)


@pytest.mark.parametrize(
    ("type", "start", "point", "columns", "rule"),
    [
        ("GV", "KKAS", "KBBG", {}, "turning-bad-godesberg"),
        ("GV", "KK", "KB", {"kind": "light-engine"}, "turning-bonn"),
        ("NV", "KK", "KB", {"runs_on": "both"}, "turning-bonn"),
        ("FV", "KKDZ", "KHEN", {"kind": "empty"}, "turning-hennef"),
        ("GV", "KKAS", "KBM", {}, "turning-mehlem"),
    ],
)
def test_both_trains_of_a_banned_turn_round_are_implausible(type, start, point, columns, rule):
    result = run(*turn_round(type, start, point, start, **columns))
    assert result.having("implausible") == {"in", "out"}
    assert {offer.decided_by for offer in result.offers.values()} == {rule}


def test_stock_that_goes_on_in_the_same_direction_does_not_turn():
    assert run(*turn_round("GV", "KKAS", "KBBG", "KRE")).having("offered") == {"in", "out"}


def test_an_empty_regional_train_may_turn_at_hennef():
    assert run(*turn_round("NV", "KKDZ", "KHEN", "KKDZ", kind="empty")).having("offered") == {"in", "out"}


def test_a_connection_is_no_turn_round():
    arriving, departing = turn_round("GV", "KKAS", "KBBG", "KKAS")
    assert run(arriving | {"turns_into": "", "connects_to": "out"}, departing).having("offered") == {"in", "out"}


@pytest.mark.parametrize(("runs_on", "status"), [("", "implausible"), ("start", "offered")])
def test_only_runs_on_tells_the_direction_of_a_leg_outside_the_network(runs_on, status):
    arriving, _ = turn_round("GV", "KKAS", "KBBG", "KKAS")
    departing = train("out", "GV", "KBBG 02:45 ~ KRE 03:15", runs_on=runs_on)
    assert run(arriving, departing)["in"].status == status


def test_the_verifier_finds_a_turn_round_that_the_allocator_was_not_told_of():
    arriving, departing = turn_round("GV", "KKAS", "KBBG", "KKAS")
    offers = Result(scenario_of([arriving | {"turns_into": ""}, departing])).allocation.offers
    scenario = scenario_of([arriving, departing])
    untold = tuple(replace(request, turn_round_points=frozenset()) for request in scenario.requests)
    faults = find_faults(replace(scenario, requests=untold), offers)
    assert sum("is implausible" in fault for fault in faults) == 2
