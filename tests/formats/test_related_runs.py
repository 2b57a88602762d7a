"""Which requests may be related: the conditions of Ril 402.0203 §7(3)."""

import pytest

from allocator.domain.errors import InputError
from tests.procedure.cases import MONDAY, TUESDAY, WEDNESDAY, run, train

SHORT = "KRE 14:15 > KAND 14:30 > KKO 14:45"
LONG = "KKAS 13:40 > KRE 14:15 > KAND 14:30 > KKO 14:45"


def related(id, route, on, type="FV"):
    return train(id, type, route, 600, on=on, applicant="A", related="x")


@pytest.mark.parametrize(
    "route",
    [
        pytest.param(LONG, id="a longer run"),
        pytest.param("KRE 14:15 > KAND 14:30", id="a shorter run"),
        pytest.param("KRE 14:18 > KAND 14:33 > KKO 14:48", id="three minutes later"),
        pytest.param("KKAS 13:37 > KRE 14:12 > KAND 14:27 > KKO 14:42", id="longer and three minutes earlier"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_shortened_run_or_one_within_the_tolerance_counts_as_one_with_the_other(route, order):
    rows = [related("r1", SHORT, MONDAY), related("r2", route, TUESDAY), train("rival", "FV", SHORT, 1000)]
    assert run(*rows[::order]).having("offered") == {"r1", "r2"}


@pytest.mark.parametrize(
    "route",
    [
        pytest.param("KRE 14:19 > KAND 14:33 > KKO 14:48", id="leaves four minutes later"),
        pytest.param("KRE 14:15 > KAND 14:30 > KKO 14:49", id="arrives four minutes later"),
        pytest.param("KKO 14:15 > KAND 14:30 > KRE 14:45", id="the other direction"),
        pytest.param("KKAS 13:40 > KRE 14:15 > KAND 14:30", id="neither is a part of the other"),
    ],
)
def test_another_run_is_not_related(route):
    with pytest.raises(InputError, match="or a part of its run"):
        run(related("r1", SHORT, MONDAY), related("r2", route, TUESDAY))


def test_a_freight_train_may_differ_by_its_own_tolerance():
    rows = related("r1", SHORT, MONDAY, "GV"), related("r2", "KRE 14:45 > KAND 15:00 > KKO 15:15", TUESDAY, "GV")
    assert run(*rows).having("offered") == {"r1", "r2"}


def test_a_part_that_begins_after_midnight_belongs_to_the_day_before():
    whole = related("whole", "KKAS 23:40 > KRE 24:15 > KKO 24:45", MONDAY, "GV")
    assert len(run(whole, related("part", "KRE 00:15 > KKO 00:45", WEDNESDAY, "GV")).having("offered")) == 2
    with pytest.raises(InputError, match="do not overlap"):
        run(whole, related("part", "KRE 00:15 > KKO 00:45", TUESDAY, "GV"))
