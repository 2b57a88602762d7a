import pytest

from allocator.domain.errors import InputError
from tests.procedure.cases import FREE, TUESDAY, andernach, caps, run, run_borrowing, train


def tied(*bids, **columns):
    """Requests a, b, ... at 500 € each for the one path of an hour."""
    return [andernach("abc"[n], f"10:{n + 2}0", 500, bid_eur=bid, **columns) for n, bid in enumerate(bids)]


def states(result):
    return [auction.state for auction in result.allocation.auctions]


@pytest.mark.parametrize("bids", [("", ""), (600, ""), ("declined", ""), (600, 700, "")])
def test_a_tie_stays_open_while_a_bid_is_missing(bids):
    result = run(*tied(*bids))
    assert set(result.statuses.values()) == {"auction"}
    assert states(result) == ["open"]


@pytest.mark.parametrize(
    ("bids", "winner", "loser"), [(("500.01", "500.02"), "b", "a"), (("500.02", "500.01"), "a", "b")]
)
def test_the_highest_bid_wins_and_is_paid(bids, winner, loser):
    result = run(*tied(*bids))
    assert (result[winner].status, result[winner].pays_cents) == ("offered", 50002)
    assert (result[loser].status, result[loser].decided_by) == ("rejected", "bid")
    assert states(result) == ["settled"]


def test_a_bid_must_exceed_the_fee():
    with pytest.raises(InputError, match="bid_eur"):
        run(*tied(500, 600))


@pytest.mark.parametrize(("bid", "offered"), [(699, {"b": 30000, "c": 40000}), (701, {"a": 70100})])
def test_the_highest_sum_of_bids_wins(bid, offered):
    result = run(
        andernach("a", "10:10", 500, until=TUESDAY, bid_eur=bid),
        andernach("b", "10:20", 200, bid_eur=300),
        andernach("c", "10:30", 300, on=TUESDAY, bid_eur=400),
    )
    assert {id: result[id].pays_cents for id in result.having("offered")} == offered


def test_a_lone_bidder_pays_the_fee():
    result = run(*tied("declined", 900))
    assert result.statuses == {"a": "rejected", "b": "offered"}
    assert result["b"].pays_cents == 50000


def test_equal_top_bids_go_to_another_round():
    result = run(*tied(700, 700, 600))
    assert result.statuses == {"a": "auction", "b": "auction", "c": "rejected"}
    assert states(result) == ["equal-bids"]


def test_if_all_decline_the_next_in_line_gets_the_path():
    result = run(*tied("declined", "declined"), andernach("next", "10:50", 400), andernach("last", "10:55", 300))
    assert result.having("offered") == {"next"}
    assert result["a"].decided_by == result["b"].decided_by == "waiver"
    assert states(result) == ["waived"]


@pytest.mark.parametrize("bids", [("", ""), (600, 700)])
def test_one_applicant_is_asked_to_choose_and_no_bids_are_taken(bids):
    result = run(*tied(*bids, applicant="One"))
    assert result.having("auction") == {"a", "b"}
    assert "choose" in result["a"].reason.lower()
    assert states(result) == ["applicant-chooses"]


def test_blank_applicants_are_different_ones():
    assert run(*tied(600, 700, applicant="")).having("offered") == {"b"}


def test_a_bid_outside_a_tie_buys_nothing():
    result = run(andernach("a", "10:10", 500, bid_eur=600), andernach("b", "10:30", 499, bid_eur=9000))
    assert result.statuses == {"a": "offered", "b": "rejected"}
    assert result["a"].pays_cents == 50000


def test_bids_settle_a_tie_in_which_some_can_borrow():
    result = run_borrowing(*tied(600, 800, 700), toml=caps(NV=1, FV=1, GV=0))
    assert result.capacities == {"a": None, "b": "own", "c": "borrowed"}
    assert result.having("auction") == set()


def test_bids_settle_a_tie_for_a_quota():
    trains = [train(id, "NV", f"FD 10:0{n} > FMZ 10:4{n} > FW 10:5{n}", bid_eur=200 + n) for n, id in enumerate("ab")]
    assert run(*trains).having("offered") == {"b"}


def test_the_winner_can_overturn_a_provisional_result():
    result = run(
        andernach("a", "10:10", 500, bid_eur=600),
        andernach("b", "10:20", 500, until=TUESDAY, bid_eur=700),
        andernach("lower", "10:30", on=TUESDAY, demoted="yes"),
    )
    assert result.having("offered") == {"b"}


@pytest.mark.parametrize("bids", [(600, 700), (700, 600), ("declined", "declined")])
def test_settling_one_auction_changes_no_other_offer(bids):
    # The freight trains share the tie's conflict group, and can be placed equally well in many ways.
    others = [andernach(f"g{n}", "11:30", 100 + n, "GV", room=FREE) for n in range(6)]
    others += [andernach("x", "15:10"), andernach("y", "15:20")]
    before, after = run(*tied("", ""), *others), run(*tied(*bids), *others)
    assert after.having("auction") == {"x", "y"}
    for id in (row["id"] for row in others):
        assert (after[id].status, after[id].shift, after[id].tie) == (
            before[id].status,
            before[id].shift,
            before[id].tie,
        )


def test_a_reason_does_not_say_that_all_declined_if_one_has_bid():
    result = run(*tied(900, "declined", "declined", type="NV"))  # for two paths
    assert (result["a"].status, result["a"].pays_cents) == ("offered", 50000)
    assert "all tied applicants declined" not in result["b"].reason


def test_after_a_waiver_the_next_in_line_can_tie_in_turn():
    result = run(*tied("declined", "declined"), andernach("c", "10:50", 400), andernach("d", "10:55", 400))
    assert result.having("auction") == {"c", "d"}


def test_no_note_warns_of_an_auction_that_cannot_change_the_offer():
    # Whichever wins passes at 10:20, and the freight train's hour has room to spare.
    result = run(andernach("a", "10:20"), andernach("b", "10:20"), andernach("g", "11:30", type="GV", room=FREE))
    assert (result["g"].shift, result["g"].notes) == (0, "")
