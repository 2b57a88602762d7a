import zipfile

import pytest

from tests.importers.samples import CALENDAR_HEADER, RHINE, RHINE_ROUTE, dates, feed, imported

EXCEPTIONS = "service_id,date,exception_type\n"
WORKDAYS = CALENDAR_HEADER + "s,1,1,1,1,1,0,0,20260715,20260721\n"


@pytest.mark.parametrize(
    ("calendar", "exceptions", "expected"),
    [
        (WORKDAYS, None, "07-15 07-16 07-17 07-20 07-21"),
        (None, EXCEPTIONS + "s,20260802,1\ns,20260714,1\n", "07-14 08-02"),
        (WORKDAYS, EXCEPTIONS + "s,20260716,2\ns,20260718,1\n", "07-15 07-17 07-18 07-20 07-21"),
    ],
)
def test_either_calendar_file_or_both(tmp_path, calendar, exceptions, expected):
    source = feed(tmp_path, RHINE, calendar=calendar, calendar_dates=exceptions)
    assert dates(imported("gtfs", source).only) == expected.split()


@pytest.mark.parametrize("folder", ["", "export/gtfs/"])
def test_zip_with_or_without_a_subfolder(tmp_path, folder):
    with zipfile.ZipFile(tmp_path / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for table in feed(tmp_path, RHINE).iterdir():
            archive.write(table, folder + table.name)
            archive.writestr(f"__MACOSX/{folder}._{table.name}", b"\0")
    assert str(imported("gtfs", tmp_path / "feed.zip").only.route) == RHINE_ROUTE


def test_frequencies_end_before_their_end_time(tmp_path):
    table = "trip_id,start_time,end_time,headway_secs\n1,23:00:00,24:30:00,1800\n"
    result = imported("gtfs", feed(tmp_path, RHINE, frequencies=table))
    found = {id: (request.route.departure // 60, dates(request)[0]) for id, request in result.requests.items()}
    assert found == {"IC-1-2300": (1380, "07-13"), "IC-1-2330": (1410, "07-13"), "IC-1-2400": (0, "07-14")}
    assert "frequencies without exact times" in result.text


@pytest.mark.parametrize(
    ("trip", "route", "first"),
    [
        ("KK 23:50, KB 24:10", "KK 23:50 > KB 00:10", "07-13"),
        ("KK 23:50, KB 00:10", "KK 23:50 > KB 00:10", "07-13"),
        ("KK 25:10, KB 25:30", "KK 01:10 > KB 01:30", "07-14"),
        ("KK 8:00, KB 8:20, KB 8:25, KK 8:45", "KK 08:00 > KB 08:20-08:25 > KK 08:45", "07-13"),
    ],
)
def test_times(tmp_path, trip, route, first):
    request = imported("gtfs", feed(tmp_path, trip)).only
    assert (str(request.route), dates(request)[0]) == (route, first)


def test_missing_times_are_interpolated_by_kilometre(tmp_path):
    request = imported("gtfs", feed(tmp_path, "KK 10:00, KB -, KKO 11:00")).only
    assert request.route.stops[1].arrival == 36000 + 3600 * 33_951 // 93_201
    assert request.times_estimated


def test_a_trip_whose_times_run_backwards_is_named(tmp_path):
    result = imported("gtfs", feed(tmp_path, {"1": RHINE, "2": "KK 10:00, KB 09:40"}))
    assert list(result.rows) == ["IC-1"]
    assert "times run backwards (IC-2)" in result.text


@pytest.mark.parametrize(
    ("route", "options", "expected"),
    [
        ("X,102", (), "FV"),
        ("ICE,106", (), "NV"),
        ("ICE 9,2", ("--type", "NV"), "FV"),
        ("re5,100", ("--type", "FV"), "NV"),
        ("X,2", (), "NV"),
        ("X,2", ("--type", "FV"), "FV"),
    ],
)
def test_type_by_route_type_then_name_then_option(tmp_path, route, options, expected):
    result = imported(
        "gtfs", feed(tmp_path, RHINE, routes=f"route_id,route_short_name,route_type\nr,{route}"), *options
    )
    assert result.only.type == expected
    assert ("does not say" in result.text) == (route == "X,2")


@pytest.mark.parametrize("route_type", [0, 1, 3, 4, 110, 714])
def test_other_modes_are_skipped(tmp_path, route_type):
    routes = f"route_id,route_type\nr,2\nother,{route_type}\n"
    trips = "route_id,service_id,trip_id\nr,s,1\nother,s,2\n"
    result = imported("gtfs", feed(tmp_path, {"1": RHINE, "2": "KK 12:00, KB 12:30"}, routes=routes, trips=trips))
    assert list(result.rows) == ["1"]
    assert f"not rail (route_type {route_type})" in result.text


@pytest.mark.parametrize(
    ("stop", "matched"),
    [
        ("x,8000044,Somewhere,,,", True),
        ("x,,BONN HBF,,,", True),
        ("x,,Platform 2,,,de:8000044:0", True),
        ("x,,Central station,50.7325,7.0970,", True),
        ("x,,Bonn,50.7380,7.0967,", True),
        ("x,,Central station,50.7380,7.0967,", False),
        ("x,8000044,Bonn Hbf,48.0,11.0,", False),
    ],
)
def test_stops_match_by_id_name_parent_or_position(tmp_path, stop, matched):
    stops = f"stop_id,stop_code,stop_name,stop_lat,stop_lon,parent_station\nKK,,,,,\nde:8000044:0,,Station,,,\n{stop}\n"
    request = imported("gtfs", feed(tmp_path, "KK 10:00, x 10:20", stops=stops), "--outside", "keep").only
    assert (request.route.stops[-1].point == "KB") == matched


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252"])
def test_encodings_blanks_and_line_ends(tmp_path, encoding):
    stops = 'stop_name, stop_id\r\n"Köln Hbf", a\r\n\r\nBrühl,b ,surplus\r\n'.encode(encoding)
    assert str(imported("gtfs", feed(tmp_path, "a 10:00, b 10:12", stops=stops)).only.route) == "KK 10:00 > KBR 10:12"


@pytest.mark.parametrize("name", ["A > B ~ C", "Pier 10:30", "Km 12.50", "=1+1", "\x1b[2J", "→"])
def test_no_name_breaks_the_route(tmp_path, name):
    stops = f"stop_id,stop_name\nKK,\nKB,\nx,{name}\n"
    request = imported("gtfs", feed(tmp_path, "x 09:00, KK 10:00, KB 10:20", stops=stops)).only
    assert [stop.departure // 60 for stop in request.route.stops] == [540, 600, 620]


def test_all_faults_are_named_at_once(tmp_path):
    source = feed(
        tmp_path,
        "KK 10:61, Nowhere 11:00",
        calendar=CALENDAR_HEADER + "s,1,1,1,1,1,1,1,20260231,20260719\n",
        trips="route_id,service_id,trip_id\nr,s,1\nr,none,2\nlost,s,3\n",
    )
    assert imported("gtfs", source).refused(
        "stop_times.txt, row 2, column arrival_time: '10:61:00'",
        "stop_times.txt, row 3, column stop_id: 'Nowhere'",
        "calendar.txt, row 2, column start_date: '20260231'",
        "trips.txt, row 3, column service_id: 'none'",
        "trips.txt, row 4, column route_id: 'lost'",
    )


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"calendar": None}, "needs calendar.txt or calendar_dates.txt"),
        ({"stop_times": None}, "found no stop_times.txt"),
        ({"routes": "route_id;route_type\nr;2\n"}, "expected the column route_type"),
        ({"frequencies": "trip_id,start_time,end_time,headway_secs\n1,1:00:00,2:00:00,0\n"}, "headway_secs: '0'"),
    ],
)
def test_incomplete_feeds(tmp_path, tables, words):
    assert imported("gtfs", feed(tmp_path, RHINE, **tables)).refused(words)
