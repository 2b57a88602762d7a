import pytest

from allocator.formats.scenario.loading import load_scenario
from allocator.rules.breaches import breaches
from tests.importers.samples import feed, imported


def laid(folder, trip, **tables):
    return imported("gtfs", feed(folder, trip, **tables), "--outside", "keep")


def on_a_small_network(folder, trip):
    """The route on one line of 160 km/h, with a station every 20 km from A north to F. See `stops` for the others."""
    line = {code: (50 + at * 0.18, 8) for at, code in enumerate("ABCDEF")}
    stops = line | {"South": (49.7, 8), "North": (51.2, 8), "Beside": (50.72, 8.04), "East": (50, 9)}
    points = "".join(f"{code},{code},{north},{east}\n" for code, (north, east) in line.items())
    (folder / "points.csv").write_text("code,name,lat,lon\n" + points)
    kilometres = "".join(f"1,{at * 20},{code}\n" for at, code in enumerate(line))
    (folder / "kilometres.csv").write_text("line,km,point\n" + kilometres)
    rows = "".join(f"{name},{name},{north},{east}\n" for name, (north, east) in stops.items())
    source = feed(folder, trip, stops="stop_id,stop_name,stop_lat,stop_lon\n" + rows)
    (row,) = imported("gtfs", source, "--outside", "keep", "--network", folder).rows.values()
    return row["route"]


@pytest.mark.parametrize(
    ("trip", "route"),
    [
        ("A 10:00, F 11:00", "A 10:00 > F 11:00"),
        ("A 10:00, F 15:00", "A 10:00 > F 15:00"),
        ("A 10:00, F 10:30", "A 10:00 ~ F 10:30"),
        ("A 10:00, North 11:12", "A 10:00 > F 10:57 ~ North 11:12"),
        ("South 10:00, North 11:30", "South 10:00 ~ A 10:15 > F 11:15 ~ North 11:30"),
        ("South 10:00, North 10:45", "South 10:00 ~ North 10:45"),
        ("South 10:00, North 15:00", "South 10:00 ~ North 15:00"),
        ("A 10:00, Beside 10:50", "A 10:00 ~ Beside 10:50"),
        ("A 10:00, East 10:50", "A 10:00 ~ East 10:50"),
    ],
)
def test_geometry_and_times_tell_how_much_of_a_leg_is_on_a_small_network(tmp_path, trip, route):
    assert on_a_small_network(tmp_path, trip) == route


@pytest.mark.parametrize(
    "trip",
    [
        "KK 10:00, FMZ 11:10",  # too fast for the Rhine
        "UE 10:00, Nürnberg 13:00",  # too slow for the high-speed line
        "ABG 10:00, AHAR 10:20",  # the network lacks the curve
        "KK 10:00, Olpe 11:30",
        "Olpe 10:00, Winterberg 12:00",
    ],
)
def test_a_train_that_runs_elsewhere_stays_off_the_network(tmp_path, trip):
    assert not laid(tmp_path, trip).only.run.way.edges


@pytest.mark.parametrize(
    "trip",
    [
        "KK 10:00, Frankfurt Flughafen 10:55",
        "KK 10:00, FF 11:20",
        "KKDZ 10:00, FF 11:05",
        "KSIB 10:00, Frankfurt Flughafen 10:38",
        "KK 10:00, Montabaur 10:35",
    ],
)
def test_a_fast_train_takes_the_high_speed_line(tmp_path, trip):
    way = laid(tmp_path, trip).only.run.way
    assert "FMT" in way.points
    assert "KAND" not in way.points


@pytest.mark.parametrize(
    "trip",
    [
        "KK 10:00, Bonn-Beuel 10:26, KKO 11:05",
        "KKO 10:00, Neuwied 10:12, Bonn-Beuel 10:45",
        "KKO 10:00, St. Goarshausen 10:30, Rüdesheim 10:55, FW 11:25",
        "KKO 10:00, Rüdesheim 10:50",
    ],
)
def test_a_train_that_calls_on_the_closed_bank_is_implausible(tmp_path, trip):
    scenario = load_scenario(laid(tmp_path, trip).out)
    (request,) = scenario.requests
    assert any("right bank of the Rhine" in text for _, text in breaches(request, scenario))


def test_a_train_through_the_closed_bank_is_left_to_the_reader_to_divert(tmp_path):
    result = laid(tmp_path, "KT 10:00, FW 12:10")
    assert result.rows["IC-1"]["route"] == "KT 10:00 > FW 12:10"
    assert result.only.diverted_by
    assert "priced on their way round a closure (IC-1)" in result.text


@pytest.mark.parametrize(("trip", "traction"), [("NN 10:00, NHO 11:40", "diesel"), ("KK 10:00, KKO 11:00", None)])
def test_a_train_is_a_diesel_train_if_only_that_explains_a_leg(tmp_path, trip, traction):
    (row,) = laid(tmp_path, trip).rows.values()
    assert (row["route"], row.get("traction")) == (trip.replace(",", " >"), traction)


def test_a_distant_namesake_does_not_read_as_a_point_of_the_network(tmp_path):
    stops = "stop_id,stop_name,stop_lat,stop_lon\nKK,,,\nx,Koblenz,47.600,8.227\n"
    request = laid(tmp_path, "KK 10:00, x 15:00", stops=stops).only
    assert request.route.stops[-1].point == "Koblenz (outside)"


@pytest.mark.parametrize(
    ("trip", "passes"),
    [
        ("UE 10:00, Bamberg 10:44", "UEL UTHE NUL"),
        ("Coburg 10:00, UE 10:33", "UTHE UEL"),
        ("UE 10:00, Nürnberg 11:40", "UTHE NUL"),
        ("Halle 10:00, Nürnberg 11:45", "UE UTHE NUL"),
        ("München 10:00, Berlin 13:50", "NUL UTHE UE"),
        ("KK 10:00, FMZ 11:40", "KROI KAND FUR"),
        ("KK 10:00, FF 12:15", "KROI KAND FUR"),
        ("KKO 10:00, Frankfurt Flughafen 11:11", "KBOP FUR"),
        ("Düsseldorf 10:00, KKO 11:20", "KROI KAND"),
        ("FFS 10:00, FG 10:50", "FBZ"),
        ("KKDZ 10:00, KKO 11:00", "KROI KAND"),
        ("KKO 10:00, FW 11:10", "KBOP FUR"),
        ("KEU 10:00, KK 10:45", "KEU KK"),
        ("FKW 10:00, FFU 10:30", "FKW FFU"),
        ("FMZ 10:00, Mannheim 10:40", "FMZ RM"),
        ("Hamburg 22:00, München 30:00", "AH MH"),
        ("FMZ 10:00, Winterberg 13:00", "FBZ"),
    ],
)
def test_a_train_that_crosses_the_network_is_found(tmp_path, trip, passes):
    points = laid(tmp_path, trip).only.run.way.points
    assert [point for point in points if point in passes.split()] == passes.split()


def test_the_exit_gets_a_time_between_the_stops(tmp_path):
    result = laid(tmp_path, "UE 10:00, Ebern 11:00")
    assert str(result.only.route) == "UE 10:00 > NWBF 10:46 ~ Ebern 11:00"
    assert "between two stops, at estimated times (Ebern – UE)" in result.text


@pytest.mark.parametrize(("arrival", "on_network"), [("10:40", False), ("10:41", True), ("10:10", True)])
def test_too_fast_means_another_line_unless_no_line_is_that_fast(tmp_path, arrival, on_network):
    # 93.2 km at 85 % of 160 km/h take 41.1 minutes, and one is granted.
    assert bool(laid(tmp_path, f"KK 10:00, KKO {arrival}").only.run.way.edges) == on_network


def test_a_short_leg_stays_on_the_network_however_fast(tmp_path):
    assert str(laid(tmp_path, "KB 10:00, KRE 10:06").only.route) == "KB 10:00 > KRE 10:06"


@pytest.mark.parametrize(
    ("position", "route"),
    [("50.7743,6.9870", "KBR 10:00 > KROI 10:12"), ("50.7900,7.0200", "KBR 10:00 ~ New 10:08 ~ KROI 10:12")],
)
def test_a_station_that_the_network_lacks_is_passed_if_it_lies_on_the_line(tmp_path, position, route):
    stops = f"stop_id,stop_name,stop_lat,stop_lon\nKBR,,,\nKROI,,,\nx,New,{position}\n"
    assert str(laid(tmp_path, "KBR 10:00, x 10:08, KROI 10:12", stops=stops).only.route) == route


def test_calls_outside_are_left_out(tmp_path):
    route = laid(tmp_path, "Winterberg 06:00, Olpe 08:30, KK 10:00, KB 10:20").only.route
    assert str(route) == "Winterberg 06:00 ~ KK 10:00 > KB 10:20"
