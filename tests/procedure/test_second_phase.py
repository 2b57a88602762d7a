"""Contracts, the second phase, and the deadlines."""

from datetime import date

import pytest

from allocator.domain.errors import InputError
from tests.procedure.cases import FREE, andernach, caps, run, run_borrowing, table, train

ONE_TO_LEND = caps(NV=1, FV=1, GV=0)


def second(id, time, fee=100, day=1, **columns):
    return andernach(id, time, fee, phase=2, received=f"2025-06-{day:02} 10:00", **columns)


def notice(**keys):
    return table("[[notices]]", **keys)


def test_a_contract_keeps_its_times_when_the_cause_of_its_shift_is_gone(signed):
    first = run(andernach("a", "10:10", 900), andernach("b", "10:40", room=FREE))
    result = run(second("c", "15:00"), contracts=signed(first), cancel=["a"])
    assert result.shifts == {"a": None, "b": 20, "c": 0}


@pytest.mark.parametrize(
    ("consent", "shifts"),
    [
        ({}, (0, None)),
        ({"move_late_min": 1}, (0, None)),
        ({"move_early_min": 30}, (0, None)),
        ({"move_late_min": 2}, (2, 0)),
    ],
)
def test_a_contract_moves_only_as_far_as_its_holder_has_agreed(signed, consent, shifts):
    contracts = signed(run(andernach("a", "10:58", room=FREE)))
    result = run(second("b", "10:30", 900), contracts=contracts, toml=notice(id="a", **consent) if consent else "")
    assert (result["a"].shift, result["b"].shift) == shifts


def test_consent_moves_no_contract_without_need(signed):
    contracts = signed(run(andernach("a", "10:58")))
    result = run(second("b", "12:30"), contracts=contracts, toml=notice(id="a", move_late_min=10))
    assert result.shifts == {"a": 0, "b": 0}


def test_a_cancelled_contract_frees_its_capacity(signed):
    result = run(second("b", "10:30"), contracts=signed(run(andernach("a", "10:10"))), cancel=["a"])
    assert result.statuses == {"a": "cancelled", "b": "offered"}


def test_a_request_rejected_earlier_does_not_take_a_freed_path(signed):
    contracts = signed(run(andernach("a", "10:10", 900), andernach("b", "10:20")))
    result = run(second("c", "10:30"), contracts=contracts, cancel=["a"])
    assert result.statuses == {"a": "cancelled", "b": "rejected", "c": "offered"}


def test_contracts_that_break_a_limit_are_refused(signed):
    with pytest.raises(InputError):
        run(second("b", "15:00"), contracts=signed(run(andernach("a", "10:10"))), toml=caps(NV=0, FV=0, GV=0))


def test_first_phase_paths_stay_fixed():
    result = run(andernach("a", "10:58", room=FREE), second("b", "10:30", 900))
    assert result.shifts == {"a": 0, "b": None}
    assert result["b"].decided_by == "earlier-phase"


def test_the_order_of_receipt_decides_before_rank_and_fee():
    result = run(second("early", "10:10", 1, day=1, kind="empty"), second("late", "10:30", 900, day=2))
    assert result.having("offered") == {"early"}
    assert result["late"].decided_by == "receipt"


@pytest.mark.parametrize(("room", "shifts"), [((0, 2), (2, 0)), ((0, 1), (0, None))])
def test_an_earlier_path_of_the_second_phase_may_move_but_keeps_its_path(room, shifts):
    result = run(second("early", "10:58", day=1, room=room), second("late", "10:30", 900, day=2))
    assert (result["early"].shift, result["late"].shift) == shifts


def test_all_requests_try_their_own_caps_before_any_borrows():
    trains = andernach("a", "10:10"), second("borrower", "10:20", day=1), second("owner", "10:30", day=2, type="NV")
    assert run_borrowing(*trains, toml=ONE_TO_LEND).capacities == {"a": "own", "borrower": None, "owner": "own"}


def test_borrowing_goes_by_receipt_too():
    trains = andernach("a", "10:10"), second("early", "10:20", 1, day=1), second("late", "10:30", 900, day=2)
    assert run_borrowing(*trains, toml=ONE_TO_LEND).capacities == {"a": "own", "early": "borrowed", "late": None}


def test_a_path_that_was_lent_in_the_first_phase_is_gone():
    trains = andernach("a", "10:10", 900), andernach("b", "10:20"), second("owner", "10:30", type="NV")
    assert run_borrowing(*trains, toml=ONE_TO_LEND).capacities == {"a": "own", "b": "borrowed", "owner": None}


@pytest.mark.parametrize(
    ("fee", "columns", "statuses"),
    [
        (101, {"kind": "empty"}, ("rejected", "offered")),
        (101, {}, ("offered", "rejected")),
        (100, {}, ("auction", "auction")),
    ],
)
def test_equal_times_of_receipt_go_by_rank_then_fee_then_auction(fee, columns, statuses):
    result = run(second("a", "10:10", fee, **columns), second("b", "10:30"))
    assert (result["a"].status, result["b"].status) == statuses


def test_bids_settle_a_tie_of_the_second_phase():
    assert run(second("a", "10:10", bid_eur=200), second("b", "10:30", bid_eur=300)).having("offered") == {"b"}


@pytest.mark.parametrize(
    ("phase", "received", "handled_in"),
    [
        ("1", "2025-04-14 23:59", "1"),  # the second Monday in April before the period that begins in December 2025
        ("1", "2025-04-15 00:00", "2"),
        ("2", "2025-09-30 23:59", "2"),
        ("2", "2025-10-01 00:00", "adhoc"),
        ("1", "2025-10-01 00:00", "adhoc"),
    ],
)
def test_a_request_received_after_its_deadline_moves_on(phase, received, handled_in):
    request = andernach("a", "10:10", 900, phase=phase, received=received)
    result = run(request, andernach("b", "10:30"), toml="second_deadline = 2025-09-30\n")
    assert result.allocation.terms["a"].phase == handled_in
    assert result["a"].holds_path == (handled_in != "2")


@pytest.mark.parametrize(("day", "phase"), [("2026-12-12", "adhoc"), ("2026-12-13", "1")])
def test_a_timetable_period_ends_on_the_second_saturday_in_december(day, phase):
    result = run(andernach("a", "10:10", on=day, received="2026-04-01 10:00"), last_day=date(2026, 12, 31))
    assert result.allocation.terms["a"].phase == phase


def test_a_whole_chain_of_earlier_paths_moves_to_make_room():
    chain = [second(f"s{n}", f"{9 + n}:58", day=n + 1, room=(0, 2)) for n in range(4)]
    assert run(*chain, second("last", "09:20", day=9)).shifts == {"s0": 2, "s1": 2, "s2": 2, "s3": 2, "last": 0}


def test_a_request_without_a_time_of_receipt_comes_last():
    assert run(andernach("a", "10:10", 900, phase=2), second("b", "10:30")).having("offered") == {"b"}


def test_a_contract_is_not_tested_for_plausibility_again(signed):
    contracts = signed(run(train("a", "FV", "KK 10:00 > KB 10:22-10:30 > KRE 10:45")))
    assert run(second("b", "15:00"), contracts=contracts, settings={"max_dwell_min": 2})["a"].status == "offered"


def test_a_contract_keeps_the_price_of_its_bid(signed):
    contracts = signed(run(andernach("a", "10:10", bid_eur=300), andernach("b", "10:30", bid_eur=200)))
    assert run(second("c", "15:00"), contracts=contracts)["a"].pays_cents == 30000
