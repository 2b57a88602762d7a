"""Only the path that a request bid for counts as won."""

import pytest

from tests.procedure.cases import TUESDAY, WEDNESDAY, andernach, caps, run, run_borrowing

PHASES = [{}, {"phase": 2, "received": "2025-06-01 10:00"}]


@pytest.mark.parametrize("phase", PHASES)
def test_a_loser_that_keeps_its_undisputed_day_is_not_told_that_it_won(phase):
    winner = andernach("a", "14:30", 1000, until=TUESDAY, bid_eur=1500, **phase)
    loser = andernach("b", "14:30", 1000, on=TUESDAY, until=WEDNESDAY, bid_eur=1200, partial="days", **phase)
    result = run(winner, loser)
    assert "won its auction and pays its bid" in result["a"].notes
    assert "lost the auction" in result["b"].notes
    assert "won" not in result["b"].notes
    assert (str(result["b"].days.first), result["b"].pays_cents) == (WEDNESDAY, 500_00)


def test_a_loser_on_a_part_of_its_route_is_not_told_that_it_won():
    result = run(andernach("a", "10:10", bid_eur=300), andernach("b", "10:30", bid_eur=200, partial="route"))
    assert "won" not in result["b"].notes


@pytest.mark.parametrize(("bid", "applied", "pays"), [(200, "alternative", 100_00), (400, None, 400_00)])
def test_a_bid_is_paid_for_the_route_that_it_was_made_for(bid, applied, pays):
    an_hour_later = "KRE 11:16 > KAND 11:30 > KKO 11:44"
    # The alternative fits only by borrowing, so it cannot spare the two their auction.
    result = run_borrowing(
        andernach("a", "10:10", bid_eur=300),
        andernach("b", "10:30", bid_eur=bid, alternative_route=an_hour_later),
        toml=caps(hours=[10], NV=0, GV=0) + caps(hours=[11], FV=0),
    )
    assert (result["b"].applied, result["b"].pays_cents) == (applied, pays)
    assert ("won" in result["b"].notes) == (applied is None)
