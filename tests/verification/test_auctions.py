"""Bids, waivers and ties are judged by the scenario, whatever the offers claim."""

import pytest

from allocator.domain.vocabulary import Capacity, Status, Step
from tests.verification.toy import at_b, cap, changed, fault, faults, path, toy, without_path

REJECTED, IMPLAUSIBLE = without_path(), without_path(Status.IMPLAUSIBLE)
TIED = {"status": Status.AUCTION, "tie": "T1", "reason": "A tie."}
HOLDING, WAITING = path(**TIED), without_path(**TIED)
DECLINED = {"bid_eur": "declined"}


def rivals(*columns, rules=None, **options):
    """Requests a, b, ... for one path in the same hour."""
    trains = [at_b("abcd"[at], f"10:{at}0", **own) for at, own in enumerate(columns)]
    return toy(trains, rules or cap(GV=1), **options)


def bidders(*bids, **columns):
    return rivals(*({"bid_eur": bid} | columns for bid in bids))


@pytest.mark.parametrize("step", [Step.BID, Step.WAIVER])
def test_a_claimed_auction_excuses_nothing(step):
    assert "A tie is missed" in fault(rivals({}, {}), a=path(decided_by=step), b=without_path(decided_by=step))
    assert "wasted" in fault(rivals({}), a=without_path(decided_by=step))


@pytest.mark.parametrize(("loser", "expected"), [({"fee_eur": 101}, "The fee"), ({"priority": "clock-face"}, "Rank")])
def test_no_bid_beats_rank_or_fee(loser, expected):
    assert fault(rivals({"bid_eur": 900}, {"bid_eur": 200} | loser), b=REJECTED).startswith(expected)


@pytest.mark.parametrize(("bid", "sound"), [(151, True), (150, False), (149, False)])
@pytest.mark.parametrize(
    ("phase", "capacity"), [("1", "own"), ("1", "borrowed"), ("2", "own"), ("2", "borrowed"), ("adhoc", "adhoc")]
)
def test_the_higher_bid_wins_in_each_round(bid, sound, phase, capacity):
    columns = ({"bid_eur": amount, "phase": phase} for amount in (bid, 150))
    scenario = rivals(*columns, rules=cap(GV=1) if capacity == "own" else cap(NV=1), borrowing=True)
    found = faults(scenario, a=path(capacity=Capacity(capacity)), b=REJECTED)
    assert [text.startswith("The bids are not respected") for text in found] == [True] * (not sound)


def test_the_highest_of_three_bids_wins():
    assert "b is rejected" in fault(bidders(150, 160, 140), b=REJECTED, c=REJECTED)


def test_a_sum_of_bids_may_beat_a_higher_one():
    halves = ({"days": day, "bid_eur": 160} for day in ("Mo", "Tu"))
    scenario = rivals(*halves, {"days": "Mo+Tu", "fee_eur": 200, "bid_eur": 300})
    assert not faults(scenario, a=path(pays_cents=16000), c=REJECTED)


def test_a_bid_does_not_count_in_a_round_that_its_bidder_joined_afterwards():
    columns = [{"bid_eur": 300}, {"bid_eur": 200}, {"bid_eur": 150, "type": "FV"}, {"bid_eur": 120, "type": "FV"}]
    scenario = rivals(*columns, rules=cap(GV=1, NV=1), borrowing=True)
    assert not faults(scenario, b=REJECTED, c=path(capacity=Capacity.BORROWED), d=REJECTED)


def test_bids_count_once_all_have_one():
    assert not faults(bidders(120, 150, ""), a=HOLDING, b=WAITING, c=WAITING)
    assert "A tie is missed" in fault(bidders(150, ""), b=REJECTED)


def test_one_applicant_neither_outbids_itself_nor_waives():
    assert not faults(bidders(120, 150, applicant="X"), a=HOLDING, b=WAITING)
    assert "A tie is missed" in fault(bidders(150, 120, applicant="X"), b=REJECTED)
    assert len(faults(bidders("declined", "declined", applicant="X"), a=REJECTED, b=REJECTED)) == 2


@pytest.mark.parametrize(("rival_bid", "due"), [(120, 15000), ("declined", 10000)])
def test_a_winner_pays_its_bid_and_a_lone_bidder_the_fee(rival_bid, due):
    scenario = bidders(150, rival_bid)
    assert [c for c in (10000, 12000, 15000) if not faults(scenario, a=path(pays_cents=c), b=REJECTED)] == [due]


def test_each_of_two_winners_pays_its_bid():
    scenario = rivals(*({"bid_eur": bid} for bid in (150, 140, 120)), rules=cap(GV=2))
    assert len(faults(scenario, a=path(pays_cents=10000), b=path(pays_cents=10000), c=REJECTED)) == 2


def test_after_a_waiver_the_next_in_line_gets_the_path():
    scenario = rivals(DECLINED, DECLINED, {"fee_eur": 50})
    assert not faults(scenario, a=REJECTED, b=REJECTED)
    assert "wasted: c" in fault(scenario, a=REJECTED, b=REJECTED, c=REJECTED)
    assert "A tie is missed" in fault(scenario, b=REJECTED, c=REJECTED)
    assert "wasted: a" in fault(rivals(DECLINED | {"fee_eur": 101}, DECLINED), a=REJECTED, b=REJECTED)


def test_after_a_waiver_the_next_in_line_gets_the_place_in_a_quota():
    quota = '[quotas.q]\nname = "q"\ntrains = {}\nat = "B"\nper = "hour"\nlimit = 1\n'
    columns, old = (DECLINED, DECLINED, {"fee_eur": 50}), {"a": REJECTED, "b": REJECTED, "c": IMPLAUSIBLE}
    assert not faults(rivals(*columns, rules=quota), a=REJECTED, b=REJECTED)
    assert "c is marked implausible" in fault(rivals(*columns, rules=quota), **old)
    # With no room under the cap, there was no auction to waive, but nobody uses the place either.
    assert "c is marked implausible" in fault(rivals(*columns, rules=quota + cap()), **old)
    assert not faults(rivals(*columns, rules=quota + cap()), a=REJECTED, b=REJECTED, c=REJECTED)


@pytest.mark.parametrize(
    ("third", "room", "expected"),
    [({}, 3, "wasted"), ({"demoted": "yes"}, 2, "Rank is"), ({"fee_eur": 99}, 2, "The fee is"), ({}, 2, "A tie is")],
)
def test_the_guarantees_hold_for_a_member_without_a_path(third, room, expected):
    assert expected in fault(rivals({}, {}, third, rules=cap(GV=room)), a=HOLDING, b=WAITING)


@pytest.mark.parametrize(
    ("columns", "room", "offers", "expected"),
    [
        (({}, {}), 0, (WAITING, WAITING), "none of them holds a path"),
        (({}, {}), 2, (HOLDING, HOLDING), "no auction is needed"),
        (({"fee_eur": 101}, {}), 1, (HOLDING, WAITING), "do not reach the fee of a."),
        (({}, {"demoted": "yes"}), 1, (HOLDING, WAITING), "do not reach the fee of a and b."),
        (({}, {"phase": "2"}), 1, (HOLDING, WAITING), "different phases"),
        (({"phase": "2", "received": "2026-05-01 10:00"}, {"phase": "2"}), 1, (HOLDING, WAITING), "order of receipt"),
        (({"bid_eur": 150}, DECLINED), 1, (HOLDING, WAITING), "their bids decide"),
        ((DECLINED, DECLINED), 1, (HOLDING, WAITING), "waived"),
    ],
)
def test_what_cannot_be_a_tie(columns, room, offers, expected):
    assert expected in fault(rivals(*columns, rules=cap(GV=room)), a=offers[0], b=offers[1])


def test_what_can_be_a_tie():
    assert not faults(bidders(150, 150), a=HOLDING, b=WAITING)
    sums = rivals({}, {"days": "Tu"}, {"days": "Mo+Tu", "fee_eur": 200})
    assert not faults(sums, a=HOLDING, b=HOLDING, c=WAITING)
    lower = {"demoted": "yes", "fee_eur": 500}
    two_ranks = rivals({}, {}, lower | {"days": "Tu"}, lower | {"days": "Tu"})
    assert not faults(two_ranks, a=HOLDING, b=WAITING, c=HOLDING, d=WAITING)


def test_an_earlier_tie_is_passed_on_as_it_is():
    scenario = changed(changed(rivals({}, {"fee_eur": 200}), "a", earlier_offer=WAITING), "b", earlier_offer=WAITING)
    assert not faults(scenario, a=WAITING, b=WAITING)
