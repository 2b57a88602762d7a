"""A closure that ends n minutes after a train's departure shows whether it may be shifted by n."""

import pytest

from tests.procedure.cases import FREE, closure, later, run, train

OPEN_LINE, CONGESTED = ("KK", "KKW"), ("KRE", "KSIZ")


def pushed(minutes, section, type, room=FREE, **columns):
    hours = f"02:00-{later('10:00', minutes)}" if minutes > 0 else f"{later('10:10', minutes)}-20:00"
    request = train("a", type, f"{section[0]} 10:00 > {section[1]} 10:10", room=room, **columns)
    return run(request, toml=closure(section, hours))["a"]


def assert_limit(minutes, section, type, **columns):
    assert pushed(minutes, section, type, **columns).shift == minutes
    assert pushed(minutes + (1 if minutes > 0 else -1), section, type, **columns).status == "rejected"


@pytest.mark.parametrize(("column", "phase"), [(0, "1"), (1, "2"), (2, "adhoc")])
@pytest.mark.parametrize(
    ("type", "columns", "minutes"),
    [
        ("NV", {}, (3, 30, 60)),
        ("FV", {}, (3, 30, 60)),
        ("FV", {"segment": "Nacht"}, (30, 30, 60)),
        ("FV", {"segment": "Punkt-zu-Punkt"}, (30, 30, 60)),
        ("NV", {"kind": "empty"}, (30, 60, 120)),
        ("FV", {"kind": "mixed"}, (30, 60, 120)),
        ("GV", {}, (30, 60, 120)),
        ("GV", {"segment": "Z-Flex"}, (120, 120, 120)),
        ("GV", {"segment": "R-Flex"}, (120, 120, 120)),
    ],
)
def test_standard_tolerance(type, columns, minutes, column, phase):
    received = {} if phase == "1" else {"received": "2025-06-01 10:00"}
    assert_limit(minutes[column], OPEN_LINE, type, phase=phase, **received, **columns)


@pytest.mark.parametrize(("section", "minutes"), [(OPEN_LINE, -3), (CONGESTED, -30)])
def test_tolerances_hold_before_the_requested_time_too(section, minutes):
    assert_limit(minutes, section, "FV")


@pytest.mark.parametrize(("type", "minutes"), [("NV", 30), ("FV", 30), ("GV", 120)])
def test_extended_tolerance(type, minutes):
    assert_limit(minutes, CONGESTED, type)


def test_the_extended_tolerance_never_narrows_a_wider_one():
    assert_limit(60, CONGESTED, "FV", phase="adhoc", received="2026-07-01 10:00")


@pytest.mark.parametrize(("minutes", "extended"), [(3, False), (4, True)])
def test_an_offer_says_when_it_is_beyond_the_standard_tolerance(minutes, extended):
    assert pushed(minutes, CONGESTED, "FV").extended is extended


@pytest.mark.parametrize(
    "section",
    [
        "KSIZ-KRE", "FBGK-FBGN", "FMM-FKBW", "FKBW-FKBWO", "SWIH-SSMR", "SEGO-SEG", "KT-KSIB", "EKIR-EBZ", "ESIE-ESIG",
        "FRB-FHG", "FDTH-FGB", "FGB-FGL", "FFG-FAS", "FRW-FGK", "FKO-FSTE", "FKW-FKOA", "FGX-FGTH", "FME-FB",
        "FGHF-FFU",
    ],
)  # fmt: skip
def test_any_part_of_a_congested_section_extends_the_tolerance(section):
    assert pushed(31, section.split("-"), "GV").shift == 31


@pytest.mark.parametrize(
    "section",
    [
        "KOWI-KRE", "KSEC-KROI", "FMM-FMZ", "FKBWO-FKOO", "SUG-SWIH", "SEG-STMW", "KSPI-KT", "EBZ-EGNH", "FG-FGB",
        "FFG-FFGH", "FSTE-NAH", "FK-FKW", "FGTH-FGRF", "FB-FFDF",
    ],
)  # fmt: skip
def test_touching_a_congested_section_or_having_a_cap_does_not(section):
    assert pushed(31, section.split("-"), "GV").status == "rejected"


@pytest.mark.parametrize(
    ("room", "minutes"), [((None, 45), 45), ((None, 45), -30), ((10, None), -10), ((10, None), 30), ((None, 1), 1)]
)
def test_max_early_and_max_late_replace_the_limit_on_their_side(room, minutes):
    assert_limit(minutes, CONGESTED, "FV", room=room)
