"""The way suits the train."""

import random
from itertools import pairwise

import networkx as nx
import pytest

from allocator.domain.errors import InputError
from allocator.domain.network.preferences import Profile, Service
from allocator.formats.network.loading import load_network
from tests.kit import scenario_of, write_rows
from tests.procedure.cases import run, train

FREIGHT, PASSENGER = Profile(Service.FREIGHT), Profile(Service.PASSENGER)


def network_of(folder, edges, positions=None, turns=None):
    """Each edge is its two ends, its kilometres, and perhaps further cells."""
    codes = sorted({code for edge in edges for code in edge[:2]})
    places = {code: dict(zip(("latitude", "longitude"), at, strict=True)) for code, at in (positions or {}).items()}
    write_rows(folder / "points.csv", [{"code": c, "name": f"Point {c}"} | places.get(c, {}) for c in codes])
    write_rows(folder / "edges.csv", [{"from": a, "to": b, "length_km": km} | dict(*rest) for a, b, km, *rest in edges])
    if turns:
        write_rows(folder / "turns.csv", turns)
    return load_network(folder)


def two_ways(folder, around_km, **short):
    """A short way over S with these cells, and another over L."""
    return network_of(folder, [("A", "S", 5, short), ("S", "B", 5, short), ("A", "L", 5), ("L", "B", around_km - 5)])


@pytest.mark.parametrize(
    ("cells", "profile", "via"),
    [
        ({}, FREIGHT, "S"),
        ({"electrification": "none"}, FREIGHT, "L"),
        ({"electrification": "none"}, Profile(Service.FREIGHT, diesel=True), "S"),
        ({"electrification": "none"}, PASSENGER, "S"),
        ({"use": "S-Bahn"}, FREIGHT, "L"),
        ({"use": "S-Bahn"}, PASSENGER, "S"),
        ({"use": "high-speed"}, FREIGHT, "L"),
        ({"use": "Pz-Bahn", "speed_kmh": 300}, FREIGHT, "L"),
        ({"use": "Pz-Bahn", "speed_kmh": 160}, FREIGHT, "S"),
    ],
)
def test_a_train_keeps_off_lines_that_do_not_suit_it(tmp_path, cells, profile, via):
    assert two_ways(tmp_path, 100, **cells).way("A", "B", profile) == ("A", via, "B")


@pytest.mark.parametrize(("around_km", "via"), [(20, "L"), (26, "S")])
def test_a_passenger_train_stays_under_the_wires_unless_that_is_far_round(tmp_path, around_km, via):
    assert two_ways(tmp_path, around_km, electrification="none").way("A", "B", PASSENGER)[1] == via


def test_a_named_point_is_reached_over_any_line(tmp_path):
    assert two_ways(tmp_path, 20, use="s-bahn").way("A", "S", FREIGHT) == ("A", "S")


@pytest.mark.parametrize(("around_km", "reverses", "via"), [(49, "", "L"), (51, "", "S"), (49, "no", "S")])
def test_a_reversal_is_worth_a_detour_of_thirty_kilometres(tmp_path, around_km, reverses, via):
    positions = {"A": (50.0, 8.0), "B": (50.0, 8.02), "S": (50.1, 8.01)}
    edges = [("A", "S", 10), ("S", "B", 10), ("A", "L", 9), ("L", "B", around_km - 9)]
    turns = [{"from": "B", "at": "S", "to": "A", "reverses": reverses}] if reverses else None
    assert network_of(tmp_path, edges, positions, turns).way("A", "B", FREIGHT)[1] == via


@pytest.mark.parametrize("seed", range(12))
def test_ways_are_as_short_as_those_of_another_library(tmp_path, seed):
    chance = random.Random(seed)
    pairs = {tuple(sorted(chance.sample("ABCDEFGHIJKLMN", 2))) for _ in range(chance.randrange(8, 22))}
    edges = [(a, b, chance.randrange(1, 9)) for a, b in sorted(pairs)] + [("X", "Y", 1), ("Y", "Z", 1), ("Z", "X", 3)]
    network = network_of(tmp_path, edges)
    avoided = chance.choice(edges)[:2]
    graph = nx.DiGraph()
    graph.add_weighted_edges_from((*edge, track.metres) for edge, track in network.tracks.items())
    graph.remove_edge(*avoided)
    least = dict(nx.all_pairs_dijkstra_path_length(graph))
    for start in network.points:
        for end in network.points:
            way = network.way(start, end, FREIGHT, frozenset([avoided]))
            assert (way and network.metres_on(way)) == least[start].get(end)
            if way and len(way) > 1:
                assert (way[0], way[-1]) == (start, end) and avoided not in pairwise(way)


@pytest.mark.parametrize(
    ("edge", "cause"),
    [
        (("A", "B", -1), "column length_km: '-1': expected a length"),
        (("A", "B", 1, {"use": "tram"}), "column use: 'tram': expected one of mixed"),
        (("A", "B", 1, {"tracks": "0"}), "column tracks"),
    ],
)
def test_a_faulty_edge_is_named(tmp_path, edge, cause):
    with pytest.raises(InputError, match=f"edges.csv, row 2, {cause}"):
        network_of(tmp_path, [edge])


def passes(type, route, **columns):
    return scenario_of([train("a", type, route, **columns)]).requests[0].run.way.point_set


def test_an_electric_train_runs_via_siegen_and_so_ties_with_one_that_says_so():
    short, long = (
        "KT 10:00 > KBLB 10:15 > FGB 12:30 > FFG 13:00",
        "KT 10:00 > KBLB 10:15 > ESIE > FGB 12:30 > FFG 13:00",
    )
    assert run(train("a", "GV", short, ""), train("b", "GV", long, "")).having("auction") == {"a", "b"}
    assert "EHF" in passes("GV", short, Traktion="Diesel")


@pytest.mark.parametrize(
    ("route", "on_the_left_bank"),
    [("KK 10:00 > FF", False), ("KK 10:00 > FF 11:05", False), ("KK 10:00 > FF 12:20", True), ("KK 10:00 > FMZ", True)],
)
def test_a_long_distance_train_takes_the_high_speed_line_if_its_times_fit_that(route, on_the_left_bank):
    assert ("KAND" in passes("FV", route)) == on_the_left_bank


@pytest.mark.parametrize(
    ("route", "status"),
    [("FKW 10:00 > FB 10:04 > FFU 10:05", "implausible"), ("FKW 10:00 > FB 10:45 > FFU 11:30", "offered")],
)
def test_every_line_has_a_top_speed(route, status):
    assert run(train("a", "GV", route))["a"].status == status


def test_deutz_and_the_main_station_are_neighbours():
    assert passes("NV", "Köln Messe/Deutz 07:50 > Köln Hbf 07:53") == {"KKDZ", "KK"}


def test_an_offer_says_where_its_points_lead_off_the_wires():
    assert "34.2 km without overhead line" in run(train("a", "NV", "KB 10:00 > KEU 10:50"))["a"].notes
    assert run(train("a", "NV", "KB 10:00 > KEU 10:50", traction="diesel"))["a"].notes == ""


def test_no_fee_is_due_for_the_kilometres_abroad():
    rows = [train(start[:4], "GV", f"{start} 04:00 > Oberhausen West", "") for start in ("Emmerich", "Rotterdam")]
    home, foreign = scenario_of(rows).requests
    assert foreign.run.way.metres[-1] - home.run.way.metres[-1] > 100_000
    assert 0 < foreign.fee_cents - home.fee_cents < 15 * 393  # from the border to Emmerich


def test_a_high_speed_line_without_a_point_on_it_is_taken_as_planned():
    way = scenario_of([train("a", "FV", "Stuttgart Hbf 10:00 > Ulm Hbf")]).requests[0].run.way
    assert (way.points[-2:], way.reversals) == (("TWD", "TU"), set())


def test_a_train_that_begins_off_the_wires_keeps_to_its_line():
    assert "ESIE" not in passes("NV", "Herdorf 10:00 > Haiger 10:35")


def test_a_regional_train_is_told_if_the_wires_lead_it_far_round():
    route = "Koblenz Hbf 11:00 > Gießen 12:55"
    assert "longer than a train with `traction` diesel" in run(train("a", "NV", route))["a"].notes
    diesel = run(train("a", "NV", route, traction="diesel"))["a"]
    assert (diesel.status, diesel.notes) == ("offered", "")
    assert "FUR" not in passes("NV", route, traction="diesel")


@pytest.mark.parametrize(("arrival", "noted"), [("10:55", False), ("10:53", True)])
def test_times_beyond_the_usual_top_speed_of_such_trains_get_a_note(arrival, noted):
    assert ("a mean of 102 km/h" in run(train("a", "GV", f"KKW 10:00 > KKO {arrival}"))["a"].notes) == noted
