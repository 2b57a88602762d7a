"""The shipped network `db`: it hangs together, and well-known relations take their well-known ways."""

from itertools import pairwise
from math import cos, hypot, radians

import networkx as nx
import pytest

from allocator.domain.network.infrastructure import LineUse
from allocator.domain.network.network import Network
from allocator.domain.network.preferences import SECTIONS, Profile, Service
from allocator.formats.network.loading import load_network

FREIGHT, PASSENGER, HIGH_SPEED = (Profile(s) for s in (Service.FREIGHT, Service.PASSENGER, Service.HIGH_SPEED))

# The ends, with places that the way must pass between them, and its kilometres.
RELATIONS = [
    (FREIGHT, "Emmerich > Oberhausen West > Duisburg-Wedau > Rüdesheim > Mannheim Rbf > Basel Bad Rbf", 635),
    (FREIGHT, "Rotterdam Maasvlakte > Emmerich > Neuwied > Koblenz Mosel Gbf > Dillingen Hochofen Hütte", 573),
    (FREIGHT, "Gremberg > Bonn-Beuel > Koblenz-Ehrenbreitstein > Rüdesheim > Mainz-Bischofsheim", 187),
    (FREIGHT, "Köln Eifeltor > Bonn Hbf > Bingen Hbf > Mainz-Bischofsheim > Mannheim Rbf", 252),
    (FREIGHT, "Troisdorf > Siegen > Dillenburg > Dutenhofen > Gießen-Bergwald > Friedberg (Hess)", 181),
    (FREIGHT, "Venlo > Viersen > Grevenbroich > Köln-Ehrenfeld > Köln Eifeltor", 91),
    (FREIGHT, "Maschen > Lehrte > Eichenberg > Bebra > Gemünden (Main) > Nürnberg Rbf", 618),
    (FREIGHT, "Maschen > Hamburg-Barmbek > Neumünster > Padborg", 215),
    (FREIGHT, "Hamburg-Waltershof > Uelzen > Stendal > Dresden-Friedrichstadt > Děčín > Praha", 654),
    (FREIGHT, "Bremerhaven Seehafen > Hannover-Linden > Würzburg Hbf > Nürnberg Rbf > Regensburg Ost", 761),
    (FREIGHT, "Rostock Seehafen > Neustrelitz > Berlin Eichgestell > Elsterwerda > Dresden-Friedrichstadt", 404),
    (FREIGHT, "Halle Gbf > Saalfeld > Lichtenfels > Bamberg > Nürnberg Rbf", 319),
    (FREIGHT, "Karlsruhe Gbf > Mühlacker > Stuttgart-Untertürkheim > Ulm Hbf > München Nord", 317),
    (FREIGHT, "Hamm Rbf > Lünen Süd > Oberhausen-Osterfeld > Oberhausen West", 78),
    (PASSENGER, "Köln Messe/Deutz > Köln Hbf > Köln Süd > Bonn Hbf > Koblenz Hbf > Mainz Hbf", 186),
    (PASSENGER, "Koblenz Hbf > Cochem > Trier Hbf > Igel > Luxembourg", 164),
    (PASSENGER, "Frankfurt Hbf > Gießen > Marburg > Kassel Hbf", 200),
    (PASSENGER, "Hamburg Hbf > Itzehoe > Husum > Westerland", 241),
    (HIGH_SPEED, "Köln Hbf > Siegburg/Bonn > Montabaur > Frankfurt Flughafen > Frankfurt Hbf", 180),
    (HIGH_SPEED, "Berlin Hbf > Halle Hbf > Erfurt Hbf > Theuern > Bamberg > Allersberg > München Hbf", 619),
    (HIGH_SPEED, "Hamburg Hbf > Hannover Hbf > Kassel-Wilhelmshöhe > Fulda > Frankfurt Hbf", 516),
]


@pytest.fixture(scope="module")
def network() -> Network:
    return load_network("db")


def reversals(network: Network, way: tuple[str, ...]) -> list[str]:
    return [at for (before, at), (_, after) in pairwise(pairwise(way)) if network.reverses(before, at, after)]


def test_every_point_can_be_reached(network: Network) -> None:
    graph = nx.Graph(list(network.tracks))
    assert set(graph) == set(network.points)
    assert nx.is_connected(graph)


def test_the_electrified_lines_hang_together_without_the_s_bahn(network: Network) -> None:
    equipments = ((edge, track.equipment) for edge, track in network.tracks.items())
    assert nx.is_connected(nx.Graph([edge for edge, e in equipments if e.electrified and e.use is not LineUse.S_BAHN]))


def test_no_way_between_german_points_can_lead_abroad(network: Network) -> None:
    abroad = {frozenset(edge) for edge, track in network.tracks.items() if track.equipment.use is LineUse.ABROAD}
    assert abroad <= set(map(frozenset, nx.bridges(nx.Graph(list(network.tracks)))))


def test_no_edge_is_much_shorter_than_its_straight_line(network: Network) -> None:
    for edge, track in network.tracks.items():
        here, there = (network.points[code].position for code in edge)
        assert here and there
        straight_km = 111.2 * hypot(here[0] - there[0], (here[1] - there[1]) * cos(radians(here[0])))
        assert track.metres / 1000 > straight_km - 1.1, edge


@pytest.mark.parametrize(("profile", "places", "km"), RELATIONS, ids=[places for _, places, _ in RELATIONS])
def test_a_well_known_relation_takes_its_well_known_way(
    network: Network, profile: Profile, places: str, km: int
) -> None:
    codes = [network.require(place) for place in places.split(" > ")]
    way = network.required_way(codes[0], codes[-1], profile)
    assert [code for code in way if code in codes] == codes
    assert reversals(network, way) == []
    assert network.metres_on(way) / 1000 == pytest.approx(km, rel=0.02)


def test_freight_from_gremberg_crosses_the_south_bridge_when_the_right_bank_is_closed(network: Network) -> None:
    inner = set(network.required_way("KT", "FWO", SECTIONS)[1:-1])
    assert {"KBB", "KKOE", "FRDH"} <= inner
    way = network.way("KG", "FMB", FREIGHT, frozenset(edge for edge in network.tracks if inner.intersection(edge)))
    assert way
    assert {"KSBR", "KKE", "KROI", "KAND", "FUR"} <= set(way)
    assert reversals(network, way) == []
