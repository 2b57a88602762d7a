"""Selection, ties and placement."""

from itertools import permutations

import pytest

from tests.procedure.cases import FREE, TUESDAY, WEDNESDAY, andernach, run, train


@pytest.mark.parametrize(("fee", "offered"), [("999.99", {"b", "c"}), ("1000.01", {"a"})])
def test_the_greater_sum_of_fees_wins_by_a_cent(fee, offered):
    trains = andernach("b", "10:20", 500), andernach("c", "10:30", 500, on=TUESDAY)
    result = run(andernach("a", "10:10", fee, until=TUESDAY), *trains)
    assert result.having("offered") == offered
    assert result.having("auction") == set()


def test_no_sum_in_a_lower_rank_outweighs_a_higher_one():
    lower = [andernach(id, "10:30", 9_000_000, on=day, demoted="yes") for id, day in [("b", TUESDAY), ("c", WEDNESDAY)]]
    assert run(andernach("a", "10:10", "0.01", until=WEDNESDAY), *lower).having("offered") == {"a"}


def test_a_higher_rank_moves_to_let_a_lower_one_in():
    result = run(andernach("a", "10:40", 900, room=FREE), andernach("b", "10:20", demoted="yes"))
    assert result.shifts == {"a": 20, "b": 0}


def test_a_request_in_all_best_selections_is_offered_in_some_tied_and_in_none_rejected():
    fees = {"all": 900, "some": 500, "others": 500, "none": 499}
    result = run(*(andernach(id, f"10:{n + 2}0", fee, "NV") for n, (id, fee) in enumerate(fees.items())))
    assert result.statuses == {"all": "offered", "some": "auction", "others": "auction", "none": "rejected"}
    assert result["some"].tie == result["others"].tie != ""
    assert result["all"].tie == result["none"].tie == ""
    assert result["some"].holds_path != result["others"].holds_path


def test_equal_fees_are_no_tie_if_both_fit():
    assert run(andernach("a", "10:10"), andernach("b", "10:40", room=FREE)).having("offered") == {"a", "b"}


def test_equal_fees_in_different_ranks_are_no_tie():
    result = run(andernach("a", "10:10"), andernach("b", "10:40", kind="empty"))
    assert result.statuses == {"a": "offered", "b": "rejected"}


def test_a_lower_rank_breaks_no_tie_but_picks_the_provisional_holder():
    result = run(
        andernach("a", "10:10", 500),
        andernach("b", "10:20", 500, until=TUESDAY),
        andernach("lower", "10:30", on=TUESDAY, demoted="yes"),
        andernach("elsewhere", "15:30"),
    )
    assert result.having("auction") == {"a", "b"}
    assert result.shifts == {"a": 0, "b": None, "lower": 0, "elsewhere": 0}
    assert "auction" in result["lower"].notes
    assert result["elsewhere"].notes == ""


def test_overlapping_ties_share_a_label_and_separate_ones_do_not():
    result = run(
        andernach("a", "10:10", 500, until=TUESDAY),
        andernach("b", "10:20", 200),
        andernach("c", "10:30", 300, on=TUESDAY),
        andernach("d", "10:40", 300, on=TUESDAY),
        andernach("x", "15:10"),
        andernach("y", "15:20"),
    )
    members = sorted(auction.members for auction in result.allocation.auctions)
    assert members == [("a", "b", "c", "d"), ("x", "y")]
    assert result["a"].tie == result["d"].tie != result["x"].tie


def test_one_path_beyond_its_standard_tolerance_is_worse_than_more_minutes():
    # Either the first train moves by 4 minutes, or the night train by 20.
    result = run(andernach("day", "10:56", room=FREE), andernach("night", "10:40", room=FREE, segment="Nacht"))
    assert result.shifts == {"day": 0, "night": 20}


def test_passenger_minutes_count_before_those_of_other_paths():
    result = run(andernach("passenger", "10:58", room=FREE), andernach("empty", "10:40", 900, room=FREE, kind="empty"))
    assert result.shifts == {"passenger": 0, "empty": 21}  # the next hour, and the headway behind 10:58


@pytest.mark.parametrize("type", ["NV", "GV"])
def test_the_fewest_minutes_are_shifted_whatever_the_fees(type):
    result = run(andernach("a", "10:20", 900, type, room=(0, 3)), andernach("b", "10:22", 100, type, room=(0, 3)))
    assert result.shifts == {"a": 0, "b": 1}


def test_neither_row_order_nor_names_decide_anything():
    outcomes = set()
    for names in permutations("abc"):
        trains = [andernach(name, time) for name, time in zip(names, ["10:10", "10:20", "10:30"], strict=True)]
        result = run(*sorted(trains, key=lambda row: row["id"] != "b"))
        outcomes.add(tuple((result[name].status, result[name].shift) for name in names))
    assert len(outcomes) == 1


def test_requests_that_no_limit_joins_are_in_separate_groups():
    result = run(
        andernach("a", "10:10", 900),
        andernach("b", "10:30"),
        train("x", "NV", "UE 10:00 > NUL 10:30", 700),
        train("y", "GV", "NUL 09:45 > UE 10:55", 300),
    )
    groups = {tuple(sorted(group.members)): group for group in result.allocation.groups if group.round == "own-type"}
    assert {members: (group.fees_cents, group.bound_cents) for members, group in groups.items()} == {
        ("a", "b"): (90000, 90000),
        ("x", "y"): (30000, 30000),
    }
    assert result.allocation.proven


def test_a_request_that_joins_two_groups_and_loses_changes_neither():
    apart = [andernach(f"{hour}-{fee}", f"{hour}:{fee // 10}", fee) for hour in (10, 11) for fee in (200, 400)]
    joined = run(*apart, andernach("bridge", "10:58", 1, room=FREE))
    assert joined.shifts == run(*apart).shifts | {"bridge": None}
