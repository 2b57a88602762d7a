import pytest

from tests.procedure.cases import FREE, TUESDAY, andernach, caps, run, run_borrowing

ONE_TO_LEND = caps(NV=1, FV=1, GV=0)


def test_without_borrowing_unused_paths_of_other_types_stay_unused():
    trains = andernach("a", "10:10", 900), andernach("b", "10:30")
    assert run(*trains).capacities == {"a": "own", "b": None}
    assert run_borrowing(*trains).capacities == {"a": "own", "b": "borrowed"}


def test_all_paths_of_an_hour_stay_within_the_sum_of_the_caps():
    trains = [andernach(id, time, fee) for id, time, fee in [("a", "10:10", 9), ("b", "10:20", 8), ("c", "10:30", 7)]]
    assert run_borrowing(*trains, toml=ONE_TO_LEND).capacities == {"a": "own", "b": "borrowed", "c": None}


def test_a_borrower_never_displaces_the_type_that_owns_the_path():
    trains = andernach("a", "10:10", 900), andernach("b", "10:20", 800), andernach("c", "10:30", 1, "NV", demoted="yes")
    assert run_borrowing(*trains, toml=ONE_TO_LEND).capacities == {"a": "own", "b": None, "c": "own"}


def test_own_type_paths_do_not_move_for_a_borrower():
    regional = andernach("regional", "10:58", type="NV", room=FREE)
    result = run_borrowing(regional, andernach("a", "10:10", 900), andernach("b", "10:30"), toml=ONE_TO_LEND)
    assert result.shifts == {"regional": 0, "a": 0, "b": None}


def test_the_extended_tolerance_is_used_before_borrowing():
    result = run_borrowing(andernach("a", "10:10", 900), andernach("b", "10:40", room=FREE))
    assert (result["b"].shift, result["b"].capacity) == (20, "own")


@pytest.mark.parametrize(("columns", "capacity"), [({"demoted": "yes"}, None), ({"kind": "empty"}, "borrowed")])
def test_a_demoted_request_may_not_borrow(columns, capacity):
    assert run_borrowing(andernach("a", "10:10"), andernach("b", "10:30", **columns))["b"].capacity == capacity


def test_borrowers_go_by_rank_and_then_by_the_sum_of_fees():
    result = run_borrowing(
        andernach("empty", "10:10", 9000, kind="empty"),
        andernach("dear", "10:20", 900, until=TUESDAY),
        andernach("monday", "10:30", 500),
        andernach("tuesday", "10:30", 500, on=TUESDAY),
        toml=caps(NV=1, FV=0, GV=0),
    )
    assert result.having("offered") == {"monday", "tuesday"}


def test_a_borrower_is_placed_as_near_to_its_time_as_the_others_allow():
    result = run_borrowing(andernach("a", "10:20", 900), andernach("b", "10:21", room=(10, 10)))
    assert (result["b"].shift, result["b"].capacity) == (2, "borrowed")


def test_borrowers_can_tie():
    trains = andernach("a", "10:10", 900), andernach("b", "10:20"), andernach("c", "10:30")
    assert run_borrowing(*trains, toml=ONE_TO_LEND).statuses == {"a": "offered", "b": "auction", "c": "auction"}


def test_a_tie_whose_members_all_get_a_path_needs_no_auction():
    result = run_borrowing(andernach("a", "10:10"), andernach("b", "10:20"), toml=ONE_TO_LEND)
    assert result.having("offered") == {"a", "b"}
    assert not result.allocation.auctions


def test_a_tie_with_one_member_left_out_stays_open_for_those_that_borrowed_too():
    result = run_borrowing(*(andernach(id, f"10:{n + 2}0") for n, id in enumerate("abc")), toml=ONE_TO_LEND)
    assert result.having("auction") == {"a", "b", "c"}
    assert sorted(map(str, result.capacities.values())) == ["None", "borrowed", "own"]
    assert len({offer.tie for offer in result.offers.values()}) == 1
