"""Names as people type them."""

import pytest

from allocator.domain.errors import InputError
from allocator.formats.network.loading import load_network
from tests.kit import scenario_of

NETWORK = load_network("db")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Koblenz", "KKO"),
        ("Koeln Eifeltor", "KKE"),
        ("koln-eifeltor", "KKE"),
        ("St. Goar", "FSGO"),
        ("Sankt Goar", "FSGO"),
        ("Sinzig", "KSIZ"),
        ("Darmstadt Hauptbahnhof", "FD"),
        ("Frankfurt am Main", "FF"),
        ("Frankfurt a.M.", "FF"),
        ("Giessen", "FG"),
        ("Essen", "EE"),
        ("Halle Hbf", "LH"),
        ("Bahnhof Remagen", "KRE"),
        ("Mannheim Rangierbahnhof", "RMR"),
        ("Gremberg Rbf", "KG"),
        ("kko", "KKO"),
    ],
)
def test_a_name_with_one_sensible_reading_is_accepted(text, code):
    assert NETWORK.require(text) == code


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Frankfurt", r"could be .*\(Oder\).*\(Main\)"),
        ("Neustadt", "could be|also fits"),
        ("Linz", r"could be .*Linz \(Rhein\)"),
        ("Basel", "Basel SBB.*Basel Bad"),
        ("Halle", r"Halle \(Saale\) Hbf"),
        ("Bonn Rbf", "is not a point"),
        ("Sinzik", r"Did you mean 'Sinzig \(Rhein\)' \(KSIZ\)\?"),
        ("Manheim Rbf", "Did you mean 'Mannheim Rbf'"),
        ("Xyzzy", "network 'db'.$"),
    ],
)
def test_no_other_name_is_guessed(text, words):
    with pytest.raises(ValueError, match=words):
        NETWORK.require(text)


def test_every_shipped_name_and_alias_means_its_own_point():
    names = [(name, point.code) for point in NETWORK.points.values() for name in (point.name, *point.aliases)]
    assert [name for name, code in names if NETWORK.identify(name) != code] == []


def test_all_unknown_names_come_in_one_run_and_none_crowds_out_the_others():
    rows = [{"id": str(number), "type": "GV", "route": "Wesell 06:00 > KK 08:00"} for number in range(1200)]
    rows.append({"id": "last", "type": "GV", "route": "Duisbourg 06:00 > Dusseldorff 07:00 > KK 06:30"})
    with pytest.raises(InputError) as caught:
        scenario_of(rows)
    assert len(caught.value.problems) == 7
    assert "'Duisburg Hbf'" in caught.value.problems[5] and "'Düsseldorf Hbf'" in caught.value.problems[6]
    assert "~" not in str(caught.value)
