import pytest

from tests.procedure.cases import FREE, MONDAY, TUESDAY, both_run, later, run, table, train

WERRA = {"rulebooks": ["werra"]}


def slot(id, start="08:00", end="11:00", length_m=600, units=10, received="2026-03-02 09:00", **columns):
    route = f"HBH {later(start, -10)} > WKT {start}-{end} > HBH {later(end, 10)}"
    return train(id, "GV", route, None, length_m=length_m, units_loaded=units, received=received, **columns)


def test_two_short_trains_get_a_track_each_and_a_third_none():
    result = run(*(slot(id, length_m=430, units=units) for id, units in [("a", 30), ("b", 20), ("c", 10)]), **WERRA)
    assert {result["a"].track, result["b"].track} == {"202", "203"}
    assert result.having("rejected") == {"c"}


@pytest.mark.parametrize(("start", "fits"), [("10:59", False), ("11:00", True)])
def test_a_long_train_takes_both_tracks_for_its_slot(start, fits):
    long = slot("a", length_m=431, units=30)
    assert both_run(long, slot("b", start, "13:00", length_m=100), **WERRA) == fits
    assert run(long, **WERRA)["a"].track == "202+203"


@pytest.mark.parametrize(("length_m", "limit", "rule"), [(430, 1870, "weight"), (431, 3740, "weight-of-portions")])
def test_the_weight_limit_holds_for_each_portion(length_m, limit, rule):
    too_heavy = slot("b", "12:00", "14:00", length_m, weight_t=limit + 1)
    result = run(slot("a", length_m=length_m, weight_t=limit), too_heavy, **WERRA)
    assert result.statuses == {"a": "offered", "b": "implausible"}
    assert result["b"].decided_by == rule


@pytest.mark.parametrize(
    ("comes", "goes", "status"),
    [("07:57", "11:03", "offered"), ("07:58", "11:03", "implausible"), ("07:57", "11:00", "implausible")],
)
def test_the_siding_takes_its_time_in_both_directions(comes, goes, status):
    request = slot("a") | {"route": f"HBH {comes} > WKT 08:00-11:00 > HBH {goes}"}
    assert run(request, **WERRA)["a"].status == status


@pytest.mark.parametrize(("column", "limit", "above"), [("axle_load_t", 22.5, 22.6), ("length_m", 860, 861)])
def test_limits_on_the_train(column, limit, above):
    result = run(slot("a", **{column: limit}), slot("b", "12:00", "14:00", **{column: above}), **WERRA)
    assert result.statuses == {"a": "offered", "b": "implausible"}


def test_a_request_without_a_stay_is_implausible():
    request = train("a", "GV", "HBH 07:50 > WKT 08:00", length_m=400, received="2026-03-02 09:00")
    assert run(request, **WERRA)["a"].status == "implausible"


@pytest.mark.parametrize(
    ("start", "end", "day", "staffed"),
    [
        ("06:00", "20:00", MONDAY, True),
        ("05:59", "10:00", MONDAY, False),
        ("18:00", "20:01", MONDAY, False),
        ("08:00", "11:00", "2026-07-24", True),
        ("08:00", "11:00", "2026-07-25", False),
    ],
)
def test_other_than_staffed_hours_need_an_agreement(start, end, day, staffed):
    assert run(slot("a", start, end, on=day), **WERRA)["a"].holds_path == staffed
    assert run(slot("a", start, end, on=day, outside_hours_agreed="yes"), **WERRA)["a"].holds_path


@pytest.mark.parametrize(("day", "noted"), [("2026-07-24", False), ("2026-07-25", True)])
def test_the_extra_cost_of_other_hours_is_a_note(day, noted):
    assert ("extra" in run(slot("a", on=day, outside_hours_agreed="yes"), **WERRA)["a"].notes) == noted


def test_other_times_are_tried_before_the_ranking():
    result = run(slot("a"), slot("b", "10:00", "12:00", received="2026-03-09 09:00", room=FREE), **WERRA)
    assert result.shifts == {"a": 0, "b": 60}


@pytest.mark.parametrize(
    ("winner", "loser", "step"),
    [
        ({"received": "2026-03-02 08:59"}, {"db_path": "yes", "units": 50}, "received"),
        ({"db_path": "yes"}, {"units": 50}, "db-path"),
        ({"units_unloaded": 1}, {"until": TUESDAY}, "use"),
        ({"until": TUESDAY, "length_m": 100}, {}, "fee"),
    ],
)
def test_order_of_priority(winner, loser, step):
    result = run(slot("winner", **winner), slot("loser", **loser), **WERRA)
    assert (result.having("offered"), result["loser"].decided_by) == ({"winner"}, step)


def test_the_track_fee_decides_nothing():
    assert run(slot("long"), slot("short", length_m=100), **WERRA).having("auction") == {"long", "short"}


@pytest.mark.parametrize(
    ("columns", "euros"),
    [
        ({"length_m": 431}, 220 + 200),
        ({"length_m": 430}, 220 + 100),
        ({"length_m": 60, "single_wagons": 3}, 220 + 45),
        ({"units_unloaded": 5, "until": TUESDAY}, 2 * (330 + 200)),
    ],
)
def test_handling_and_track_fees(columns, euros):
    assert run(slot("a", **columns), **WERRA)["a"].pays_cents == euros * 100


@pytest.mark.parametrize(
    ("cancelled", "euros"),
    [
        ("2026-07-18T07:49:00", 0),
        ("2026-07-18T07:50:00", 44),
        ("2026-07-19T07:50:00", 44),
        ("2026-07-19T07:51:00", 88),
        pytest.param("true", 88, id="not turning up"),
    ],
)
def test_cancelling_costs_a_share_of_the_handling_fee(cancelled, euros):
    offer = run(slot("a"), toml=f'[[notices]]\nid = "a"\ncancelled = {cancelled}\n', **WERRA)["a"]
    assert (offer.status, offer.pays_cents) == ("cancelled", euros * 100)


@pytest.mark.parametrize(
    ("late_min", "next_ends", "shift"),
    [
        pytest.param(30, "14:00", 0, id="keeps its slot"),
        pytest.param(31, "14:00", 6 * 60, id="after the next train"),
        pytest.param(31, "17:01", 22 * 60, id="next morning"),
    ],
)
def test_a_late_train_gets_the_next_free_slot(late_min, next_ends, shift):
    following = slot("b", "11:00", next_ends, received="2026-03-09 09:00")
    result = run(slot("a"), following, toml=table("[[notices]]", id="a", late_min=late_min), **WERRA)
    assert result.shifts == {"a": shift, "b": 0}


@pytest.mark.parametrize("bids", [(None, None), (500, 900), ("declined", "declined")])
def test_the_operator_decides_a_tie_whatever_is_bid(bids):
    result = run(slot("a", bid_eur=bids[0]), slot("b", bid_eur=bids[1]), **WERRA)
    assert result.having("auction") == {"a", "b"}
    assert [tie.state for tie in result.allocation.auctions] == ["operator-decides"]
    for offer in result.offers.values():
        assert "the operator decides" in offer.reason
        assert "auction" not in offer.reason


def test_bids_decide_where_a_scenario_brings_in_auctions():
    result = run(slot("a", bid_eur=500), slot("b", bid_eur=900), settings={"auctions": True}, **WERRA)
    assert result.statuses == {"a": "rejected", "b": "offered"}


def test_both_sides_of_a_tie_are_told_the_true_times():
    result = run(slot("a", "06:00", "20:00", room=FREE), slot("b", "06:00", "20:00", room=FREE), **WERRA)
    assert all("from 06:00 to 20:00" in offer.reason for offer in result.offers.values())


def test_the_explanation_gives_the_true_times():
    result = run(slot("a", units=30), slot("b"), **WERRA)
    assert "from 08:00 to 11:00" in result.allocation.explanations["b"][0]
