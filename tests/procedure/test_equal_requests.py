"""Of equal requests the earlier receipt stays, and failing that the offer says that nothing told them apart."""

from itertools import permutations

import pytest

from tests.procedure.cases import FREE, andernach, run

# As text, November sorts before September.
SEPTEMBER, NOVEMBER, DECEMBER = "2024-09-02 10:00", "2024-11-01 10:00", "2024-12-01 10:00"


def equal(id, received=None, **columns):
    return andernach(id, "10:30", received=received, room=FREE, **columns)


@pytest.mark.parametrize(("early", "late"), ["29", "92"])
def test_the_earlier_receipt_stays_whatever_the_ids(early, late):
    result = run(equal(early, SEPTEMBER), equal(late, NOVEMBER))
    assert result.shifts == {early: 0, late: 30}
    assert "received earlier" in result[late].shift_reason


@pytest.mark.parametrize("ids", list(permutations("abc")))
def test_the_shifts_grow_with_the_receipt(ids):
    receipts = SEPTEMBER, NOVEMBER, DECEMBER
    result = run(*(equal(id, received, type="GV") for id, received in zip(ids, receipts, strict=True)))
    assert [abs(result[id].shift) for id in ids] == [0, 3, 3]


def test_a_request_without_a_receipt_comes_last():
    result = run(equal("2"), equal("9", NOVEMBER))
    assert result.shifts == {"9": 0, "2": 30}
    assert "time of receipt" in result["2"].shift_reason


@pytest.mark.parametrize("received", [None, SEPTEMBER])
def test_the_offer_says_if_nothing_told_them_apart(received):
    result = run(equal("9", received), equal("2", received))
    [moved] = [offer for offer in result.offers.values() if offer.shift]
    assert "Nothing told them apart" in moved.shift_reason


def test_a_request_that_cannot_move_is_not_equal_to_one_that_can():
    result = run(equal("a", SEPTEMBER), andernach("b", "10:30", received=NOVEMBER))
    assert result.shifts == {"a": 30, "b": 0}
    assert "equal" not in result["a"].shift_reason


def test_the_receipt_does_not_settle_a_tie_in_the_first_phase():
    result = run(andernach("a", "10:30", received=SEPTEMBER), andernach("b", "10:30", received=NOVEMBER))
    assert result.having("auction") == {"a", "b"}
