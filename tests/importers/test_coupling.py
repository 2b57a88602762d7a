from tests.importers.samples import CALENDAR_HEADER, RHINE, dates, feed, imported

TWO_SERVICES = {
    "calendar": CALENDAR_HEADER + "s,1,1,1,0,0,0,0,20260713,20260719\nt,0,0,1,1,0,0,0,20260713,20260719\n",
    "trips": "route_id,service_id,trip_id,trip_short_name\nr,s,1,IC 1\nr,t,2,IC 2\n",
}


def test_portions_with_other_origins_are_one_path(tmp_path):
    result = imported("gtfs", feed(tmp_path, {"1": f"Olpe 08:30, {RHINE}", "2": f"Winterberg 06:00, {RHINE}"}))
    assert list(result.rows) == ["IC-2"]
    assert "coupled to another, on some or all days (IC-1)" in result.text


def test_portions_from_two_lines_keep_their_ways_up_to_the_junction(tmp_path):
    result = imported("gtfs", feed(tmp_path, {"1": f"KEU 09:15, {RHINE}", "2": f"Hamburg 06:00, {RHINE}"}))
    assert {id: row["route"] for id, row in result.rows.items()} == {
        "IC-1": "KEU 09:15 > KK 10:00",
        "IC-2": "AH 06:00 > KK 10:00 > KB 10:20-10:22 > KKO 10:55",
    }


def test_trains_a_minute_apart_are_two(tmp_path):
    assert len(imported("gtfs", feed(tmp_path, {"1": "KK 10:00, KB 10:20", "2": "KK 10:01, KB 10:21"})).rows) == 2


def test_a_portion_keeps_the_days_on_which_it_runs_alone(tmp_path):
    requests = imported("gtfs", feed(tmp_path, {"1": RHINE, "2": RHINE}, **TWO_SERVICES)).requests
    assert {id: dates(r) for id, r in requests.items()} == {"IC1-1": ["07-13", "07-14", "07-15"], "IC2-2": ["07-16"]}


def test_portions_are_compared_by_calendar_date(tmp_path):
    trips = {"1": "Hamburg 20:00, KK 24:10, KB 24:30", "2": "KK 00:10, KB 00:30"}
    assert list(imported("gtfs", feed(tmp_path, trips, **TWO_SERVICES)).rows) == ["IC1-1"]


def test_a_portion_keeps_its_own_branch(tmp_path):
    trips = {"1": f"{RHINE}-10:58, FMZ 11:50", "2": f"{RHINE}-11:02, SCOC 11:40"}
    branch = imported("gtfs", feed(tmp_path, trips)).requests["IC-2"]
    assert str(branch.route) == "KKO 11:02 > SCOC 11:40"
    assert (branch.runs_on_at_start, branch.runs_on_at_end) == (True, False)


def test_one_train_on_two_sets_of_days_is_one_request(tmp_path):
    tables = TWO_SERVICES | {"trips": "route_id,service_id,trip_id\nr,s,1\nr,t,2\n"}
    request = imported("gtfs", feed(tmp_path, {"1": RHINE, "2": RHINE}, **tables)).only
    assert dates(request) == ["07-13", "07-14", "07-15", "07-16"]
    assert request.fee_cents == round(93.2 * 617 * 3) + round(93.2 * 617)
