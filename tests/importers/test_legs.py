import pytest

from tests.importers.samples import feed, imported


def laid(folder, trip, **tables):
    return imported("gtfs", feed(folder, trip, **tables), "--outside", "keep")


@pytest.mark.parametrize(
    "trip",
    [
        "KK 10:00, Frankfurt Flughafen 10:55",
        "KK 10:00, FF 11:20",
        "KK 10:00, FMZ 11:10",
        "KKDZ 10:00, FF 11:05",
        "KSIB 10:00, Frankfurt Flughafen 10:38",
        "KK 10:00, Montabaur 10:35",
        "KK 10:00, Bonn-Beuel 10:26, KKO 11:05",
        "KKO 10:00, Neuwied 10:12, Bonn-Beuel 10:45",
        "KKO 10:00, St. Goarshausen 10:30, Rüdesheim 10:55, FW 11:25",
        "KKO 10:00, Rüdesheim 10:50",
        "KKDZ 10:00, KKO 11:00",
        "KT 10:00, KKO 10:50",
        "FKW 10:00, FFU 10:30",
        "KEU 10:00, KK 10:45",
        "FMZ 10:00, Mannheim 10:40",
        "Hamburg 22:00, München 30:00",
        "UE 10:00, Nürnberg 13:00",
    ],
)
def test_a_train_that_runs_elsewhere_stays_off_the_network(tmp_path, trip):
    assert not laid(tmp_path, trip).only.run.way.edges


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
    ],
)
def test_a_train_that_crosses_the_network_is_found(tmp_path, trip, passes):
    points = laid(tmp_path, trip).only.run.way.points
    assert [point for point in points if point in passes.split()] == passes.split()


def test_the_exit_gets_a_time_between_the_stops(tmp_path):
    result = laid(tmp_path, "UE 10:00, Bamberg 10:44")
    assert str(result.only.route) == "UE 10:00 > NBG 10:41 ~ Bamberg 10:44"
    assert "between two stops, at estimated times (Bamberg – UE)" in result.text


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
    route = laid(tmp_path, "Hamburg 06:00, Düsseldorf 09:30, KK 10:00, KB 10:20").only.route
    assert str(route) == "Hamburg 06:00 ~ KK 10:00 > KB 10:20"
