"""The dispatch office is open on weekdays from 06:00 to 18:00, with a break at noon."""

import pytest

from tests.procedure.cases import both_run, run, table, train


def minden(*hours):
    hours = hours or ("Mo-Fr 06:00-12:00", "Mo-Fr 13:00-18:00")
    return {"rulebooks": ["minden"], "toml": table("[rulebook.minden.opening_hours.dispatch-office]", open=hours)}


@pytest.mark.parametrize(
    ("first", "second", "fits"),
    [
        pytest.param("FWS 10:00 > HIL 10:40", "FWS 10:10 > OBS 10:20", True, id="office open"),
        pytest.param("FWS 12:00 > HIL 12:40", "FWS 12:10 > OBS 12:20", True, id="break"),
        pytest.param("FWS 20:00 > HIL 20:40", "FWS 20:10 > OBS 20:20", False, id="two on line 100"),
        pytest.param("FWS 20:00 > OBS 20:20", "HAR 20:10 > OBS 20:30", False, id="lines 100 and 200 are one"),
        pytest.param("KLB 20:00 > FWS 20:40", "FWS 20:39 > DAN 20:50", False, id="two on line 300"),
        pytest.param("KLB 20:00 > FWS 20:40", "FWS 20:40 > DAN 20:50", True, id="one after the other"),
        pytest.param("FWS 20:00 > HIL 20:40", "FWS 20:00 > KLB 20:40", True, id="one on each"),
        pytest.param("FWS 20:00 > OBS 20:20", "HAR 20:00 > HIL 20:20", True, id="no point in common"),
        pytest.param("FWS 17:40 > HIL 18:20", "FWS 17:50 > OBS 18:00", True, id="one is in when it closes"),
        pytest.param("FWS 17:40 > HIL 18:20", "FWS 17:50 > OBS 18:01", False, id="both are out when it closes"),
    ],
)
def test_trains_while_the_office_is_closed(first, second, fits):
    assert both_run(train("a", "GV", first, 900), train("b", "GV", second), **minden()) == fits


@pytest.mark.parametrize(("reopens", "fits"), [("13:59", True), ("14:00", False)])
def test_a_break_becomes_a_closure_at_two_hours(reopens, fits):
    trains = train("a", "GV", "FWS 12:00 > HIL 12:40", 900), train("b", "GV", "FWS 12:10 > OBS 12:20")
    assert both_run(*trains, **minden("06:00-12:00", f"{reopens}-18:00")) == fits


@pytest.mark.parametrize(("third", "rejected"), [("DAN 20:00 > KLB 20:20", set()), ("FWS 20:00 > KLB 20:20", {"c"})])
def test_the_exception_needs_all_trains_to_have_no_point_in_common(third, rejected):
    apart = train("a", "GV", "FWS 20:00 > OBS 20:20", 900), train("b", "GV", "HAR 20:00 > HIL 20:20", 900)
    assert run(*apart, train("c", "GV", third), **minden()).having("rejected") == rejected


@pytest.mark.parametrize(
    ("route", "status"),
    [
        ("FWS 17:45 > AMI 18:00", "offered"),
        ("FWS 17:46 > AMI 18:01", "rejected"),
        ("FWS 12:10 > AMI 12:25", "offered"),
        ("AMI 17:30 > FWS 17:45 > HIL 18:30", "rejected"),
    ],
)
def test_no_train_runs_to_or_from_aminghausen_while_it_is_closed(route, status):
    assert run(train("a", "GV", route), **minden())["a"].status == status


def test_class_decides_before_fee():
    trains = train("a", "NV", "FWS 20:00 > HIL 20:40", 900), train("b", "GV", "FWS 20:10 > OBS 20:20")
    assert run(*trains, **minden()).having("offered") == {"b"}


@pytest.mark.parametrize(
    ("route", "columns", "words"),
    [
        ("FWS 20:00 > HIL 20:40", {}, {"r-2"}),
        ("FWS 20:00 > KLB 20:40", {}, {"s-2"}),
        ("OBS 20:00 > FWS 20:10-20:15 > KLB 20:50", {}, {"r-2", "s-2"}),
        ("OBS 20:00 > HIL 20:40", {}, set()),
        ("FWS 10:00 > HIL 10:40", {}, set()),
        ("OBS 17:40 > HIL 18:20", {}, {"Befehl 14 or 25", "18:00"}),
        ("OBS 17:20 > HIL 18:00", {}, set()),
        ("OBS 11:40 > HIL 12:20", {}, set()),
        ("OBS 20:00 > HIL 20:40", {"single_case": "yes"}, {"Befehl 14 or 25", "18:00"}),
    ],
)
def test_keys_and_written_orders_are_notes(route, columns, words):
    notes = run(train("a", "GV", route, **columns), **minden())["a"].notes
    assert {word for word in ("r-2", "s-2", "Befehl 14 or 25", "18:00") if word in notes} == words


def test_without_opening_hours_the_result_says_that_the_rule_was_not_checked():
    result = run(train("a", "GV", "FWS 20:00 > AMI 20:15"), rulebooks=["minden"])
    assert result["a"].status == "offered"
    assert any("dispatch office" in text for text in result.allocation.not_checked)
