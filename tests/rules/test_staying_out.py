"""At Minden a train holds its line until it is back or the office opens: on weekdays, from 06:00 to 18:00."""

import pytest

from allocator.verification.faults import find_faults
from tests.kit import scenario_of
from tests.procedure.cases import MONDAY, TUESDAY, both_run, run, train
from tests.rules.test_minden import minden

SATURDAY, SUNDAY = "2026-07-18", "2026-07-19"
OUT = "FWS 10:00 > HIL 10:40"


@pytest.mark.parametrize(
    ("first", "second", "day", "fits"),
    [
        pytest.param(OUT, "FWS 10:41 > HIL 11:21", SATURDAY, False, id="follows"),
        pytest.param(OUT, "HIL 12:00 > FWS 12:40", SUNDAY, False, id="next day"),
        pytest.param(OUT, "OBS 05:59 > FWS 06:20", MONDAY, False, id="before the opening"),
        pytest.param(OUT, "OBS 06:00 > FWS 06:20", MONDAY, True, id="at the opening"),
        pytest.param(OUT, "FWS 20:00 > HIL 20:40", MONDAY, True, id="next closed time"),
        pytest.param(OUT, "HIL 09:20 > FWS 10:00", SATURDAY, True, id="earlier"),
        pytest.param(OUT, "FWS 12:00 > KLB 12:40", SATURDAY, True, id="other line"),
        pytest.param("FWS 10:00 > HIL 10:40-11:00 > FWS 11:40", "FWS 11:40 > HIL 12:20", SATURDAY, True, id="back"),
        pytest.param("FWS 10:00 > OBS 10:20", "HAR 12:00 > HIL 12:20", SATURDAY, True, id="no point in common"),
        pytest.param("OBS 10:00 > FWS 10:10-10:15 > KLB 10:50", "FWS 12:00 > HIL 12:40", SATURDAY, True, id="left it"),
    ],
)
def test_a_train_that_is_not_back_keeps_others_out(first, second, day, fits):
    trains = train("a", "GV", first, 900, SATURDAY), train("b", "GV", second, on=day)
    assert both_run(*trains, **minden()) == fits


@pytest.mark.parametrize(("early", "shift"), [(1, -1), (0, None)])
def test_a_train_that_arrives_by_closing_time_holds_nothing(early, shift):
    first = train("a", "GV", "FWS 17:21 > HIL 18:01", room=(early, 0))
    result = run(first, train("b", "GV", "FWS 20:00 > HIL 20:40", 900), **minden())
    assert result.shifts == {"a": shift, "b": 0}
    assert shift or "not back at Minden Friedrich-Wilhelm-Straße" in result["a"].reason


def test_the_hold_ends_at_the_opening_whatever_the_shift():
    first = train("a", "GV", "FWS 20:00 > HIL 20:40", 900, room=(30, 30))
    second = train("b", "GV", "FWS 05:50 > HIL 06:30", on=TUESDAY, room=(30, 30))
    assert run(first, second, **minden()).shifts == {"a": 0, "b": 10}


def test_its_own_return_may_run_but_frees_nothing():
    out = train("a", "GV", OUT, 900, SATURDAY, turns_into="b")
    back = train("b", "GV", "HIL 11:00 > FWS 11:40", 900, SATURDAY)
    third = train("c", "GV", "FWS 15:00 > HIL 15:40", on=SATURDAY)
    assert run(out, back, third, **minden()).having("offered") == {"a", "b"}


@pytest.mark.parametrize(("returns", "status"), [(False, "rejected"), (True, "offered")])
def test_a_train_does_not_follow_that_of_the_day_before(returns, status):
    trains = [train("a", "GV", OUT, 900, SATURDAY, SUNDAY, turns_into="b" if returns else None)]
    if returns:
        trains.append(train("b", "GV", "HIL 11:00 > FWS 11:40", 900, SATURDAY, SUNDAY))
    assert run(*trains, **minden())["a"].status == status


def test_the_verifier_finds_a_train_that_follows():
    trains = [train("a", "GV", OUT, 900, SATURDAY), train("b", "GV", "FWS 10:41 > HIL 11:21", on=SATURDAY)]
    offers = [run(alone, **minden()).allocation.offers[0] for alone in trains]
    [fault] = find_faults(scenario_of(trains, **minden()), offers)
    assert "though a is not back" in fault
