"""Alternatives and partial allocations that the applicant has agreed to, and requested connections."""

from datetime import date

import pytest

from tests.procedure.cases import FREE, TUESDAY, andernach, run, run_borrowing, train

DETOUR = "KRE 10:26 ~ Mayen Ost 11:00 ~ KKO 11:30"
RIVAL = andernach("a", "10:10", 900)


@pytest.mark.parametrize(
    ("time", "room", "applied", "shift"),
    [
        pytest.param("10:40", (0, 0), "alternative", 0, id="instead of a rejection"),
        pytest.param("10:56", FREE, "alternative", 0, id="before the extended tolerance"),
        pytest.param("10:57", FREE, None, 3, id="after the standard tolerance"),
    ],
)
def test_an_agreed_alternative(time, room, applied, shift):
    offer = run(RIVAL, andernach("b", time, room=room, alternative_route=DETOUR))["b"]
    assert (offer.status, offer.applied, offer.shift) == ("offered", applied, shift)
    assert (str(offer.route) == DETOUR) == bool(applied)


@pytest.mark.parametrize("alternative", ["KRE 10:26 > KBBG 10:40", "KRE 10:30 > KAND 10:44 > KWEH 10:50"])
def test_an_alternative_that_is_implausible_or_does_not_fit_is_not_applied(alternative):
    offer = run(RIVAL, andernach("b", "10:40", alternative_route=alternative))["b"]
    assert (offer.status, offer.applied) == ("rejected", None)


@pytest.mark.parametrize(
    ("partial", "applied"), [("days", "some-days"), ("yes", "some-days"), ("no", None), ("", None)]
)
def test_some_days_are_allocated_only_by_agreement(partial, applied):
    offer = run(RIVAL, andernach("b", "10:40", until=TUESDAY, partial=partial))["b"]
    assert (offer.status, offer.applied) == ("offered" if applied else "rejected", applied)
    assert not applied or (list(offer.days), offer.pays_cents) == ([date(2026, 7, 21)], 5000)


@pytest.mark.parametrize(("partial", "applied"), [("route", "shortened"), ("yes", "shortened"), ("days", None)])
def test_a_shortened_route_is_allocated_only_by_agreement(partial, applied):
    offer = run(RIVAL, train("b", "FV", "KK 09:30 > KRE 10:15-10:16 > KAND 10:30 > KKO 10:44", partial=partial))["b"]
    assert (offer.status, offer.applied) == ("offered" if applied else "rejected", applied)
    assert ("KKO" in str(offer.route)) == (not applied)


def test_a_partial_allocation_comes_after_borrowing():
    offer = run_borrowing(RIVAL, andernach("b", "10:40", until=TUESDAY, partial="yes"))["b"]
    assert (offer.capacity, offer.applied, len(offer.days)) == ("borrowed", None, 2)


def test_a_partial_allocation_displaces_no_whole_request():
    result = run(
        RIVAL, andernach("b", "10:40", 500, until=TUESDAY, partial="days"), andernach("c", "10:20", 1, on=TUESDAY)
    )
    assert result.having("offered") == {"a", "c"}


def onward(time="11:17", room=FREE):
    return train("onward", "NV", f"KKO {time} > SCOC 12:00", room=room)


@pytest.mark.parametrize("column", ["connects_to", "turns_into"])
@pytest.mark.parametrize(("time", "shift"), [("11:17", 2), ("11:18", 1), ("11:19", 0)])
def test_a_requested_link_is_kept_where_tolerances_allow(column, time, shift):
    # The feeder must move by 2 minutes and then arrives at 11:14. A link needs 5 minutes.
    result = run(RIVAL, andernach("feeder", "10:58", room=FREE, **{column: "onward"}), onward(time))
    assert (result["feeder"].shift, result["onward"].shift) == (2, shift)
    assert result["feeder"].notes == ""


def test_without_a_requested_link_the_onward_train_stays():
    assert run(RIVAL, andernach("feeder", "10:58", room=FREE), onward())["onward"].shift == 0


def test_a_request_can_state_its_own_connection_time():
    feeder = andernach("feeder", "10:58", room=FREE, connects_to="onward", connection_min=4)
    assert run(RIVAL, feeder, onward())["onward"].shift == 1


@pytest.mark.parametrize(("column", "word"), [("connects_to", "connection"), ("turns_into", "turn-round")])
def test_a_broken_link_costs_no_path_and_is_reported(column, word):
    result = run(RIVAL, andernach("feeder", "10:58", room=FREE, **{column: "onward"}), onward(room=(0, 1)))
    assert result.shifts == {"a": 0, "feeder": 2, "onward": 0}
    assert word in result["feeder"].notes


def test_a_link_to_a_train_without_a_path_is_reported():
    assert "connection" in run(RIVAL, andernach("feeder", "10:30", connects_to="onward"), onward())["onward"].notes
