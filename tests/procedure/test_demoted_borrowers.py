"""A demoted request is barred from borrowing in the first phase only."""

from tests.procedure.cases import andernach, run, run_borrowing

HOLDER = andernach("holder", "14:30")


def second_phase(id, time, day, **columns):
    return andernach(id, time, phase=2, received=f"2025-05-{day:02} 10:00", **columns)


def test_a_demoted_request_borrows_in_the_second_phase():
    assert run_borrowing(HOLDER, second_phase("late", "14:40", 1, demoted="yes"))["late"].capacity == "borrowed"


def test_a_demoted_request_does_not_borrow_in_the_first_phase():
    assert run_borrowing(HOLDER, andernach("demoted", "14:40", demoted="yes"))["demoted"].status == "rejected"


def test_a_demoted_borrower_goes_before_one_that_was_received_later():
    result = run_borrowing(HOLDER, second_phase("a", "14:40", 1, demoted="yes"), second_phase("b", "14:40", 2, fee=900))
    assert result.having("offered") == {"holder", "a"}


def test_nobody_borrows_in_the_second_phase_if_borrowing_is_off():
    assert run(HOLDER, second_phase("late", "14:40", 1, demoted="yes"))["late"].status == "rejected"
