import pytest

from allocator.domain.links import link_between, links_among
from tests.kit import scenario_of


def pair(departs, departing_days="daily", **cells):
    arriving = {"id": "a", "type": "NV", "route": "KRE 23:20 > KKO 23:50", "days": "Mo"} | cells
    return scenario_of([arriving, {"id": "b", "type": "NV", "route": departs, "days": departing_days}]).by_id


@pytest.mark.parametrize(
    ("departure", "cells", "lag"), [("23:58", {}, -3), ("23:52", {}, 0), ("23:52", {"connection_min": 6}, 4)]
)
def test_the_least_lag_leaves_the_time_to_change(departure, cells, lag):
    (link,) = links_among(pair(f"KKO {departure} > FBGK 00:50", connects_to="b", **cells), 5)
    assert (link.point, link.least_lag, link.is_turn_round) == ("KKO", lag, False)


def test_a_link_over_midnight_needs_the_next_day():
    assert link_between(*pair("KKO 00:10 > KRE 00:40", "Di").values(), True, 5).requested_s == 1200
    with pytest.raises(ValueError, match="never departs"):
        link_between(*pair("KKO 00:10 > KRE 00:40", "Mo").values(), True, 5)


def test_a_turn_round_is_only_where_the_other_begins():
    through = pair("KRE 23:25 > KKO 23:55 > FBGK 00:50").values()
    assert link_between(*through, False, 5).requested_s == 300
    with pytest.raises(ValueError, match="does not begin"):
        link_between(*through, True, 5)


def test_a_link_to_a_request_that_is_gone_lapses():
    assert links_among({"a": pair("KKO 23:58 > FBGK 00:50", connects_to="b")["a"]}, 5) == []
