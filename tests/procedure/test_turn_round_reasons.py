"""A reason that rests on a request's own turn-round gives its true dates, and blames no rival."""

import re

from tests.procedure.cases import MONDAY, TUESDAY, closure, run, train

ARRIVING = train("a", "NV", "KT 10:00 > KHEN 10:10", 900, turns_into="b")
LEAVING = train("b", "NV", "KHEN 10:20 > KT 10:30", room=(0, 30))


def dates_in(text):
    return set(re.findall(r"\d{4}-\d\d-\d\d", text))


def test_a_turn_round_that_a_closure_would_stretch_is_named_with_its_date():
    result = run(ARRIVING, LEAVING, toml=closure(["KT", "KHEN"], "10:15-10:40"))
    offer = result["b"]
    assert offer.decided_by == "turn-round"
    assert "track works" in offer.reason
    assert f"its turn-round on {MONDAY} would take more than 20 min" in offer.reason
    assert "fee" not in offer.reason
    assert dates_in(" ".join([offer.reason, *result.allocation.explanations["b"]])) == {MONDAY}


def test_a_turn_round_over_midnight_has_the_date_of_the_arrival():
    arriving = train("a", "NV", "KT 23:45 > KHEN 23:55", 900, turns_into="b")
    leaving = train("b", "NV", "KHEN 00:05 > KT 00:15", on=TUESDAY, room=(0, 30))
    assert f"turn-round on {MONDAY}" in run(arriving, leaving, toml=closure(["KT", "KHEN"], "00:01-00:25"))["b"].reason


def test_a_rival_that_takes_the_times_which_the_turn_round_leaves_is_still_the_cause():
    rival = train("c", "NV", "KT 10:10 > KHEN 10:20", 800)
    offer = run(ARRIVING, LEAVING, rival, toml=closure(["KT", "KHEN"], "10:21-10:25"))["b"]
    assert (offer.status, offer.decided_by) == ("rejected", "fee")
