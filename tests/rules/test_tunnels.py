"""The Augustaburg tunnel is the only one between Eischleben (UEL) and Erfurt Personenbahnhof (UE  P)."""

import pytest

from tests.procedure.cases import TUESDAY, both_run, run, table, train

NORTHBOUND = "UEL 10:00 > UE  P 10:06"  # in the tunnel from 10:03:49 to 10:04:27
MEETING = "UE  P 10:01 > UEL 10:11"  # enters at 10:03:34
SHORT_MEETING = train("a", "FV", "UIW 10:00 > UEL 10:10"), train("b", "GV", "UEL 09:55 > UIW 10:15")


def meeting_ban(**keys):
    return table("[rulebook.erfurt-tunnels.meeting_bans.tunnel-meeting]", **keys)


@pytest.mark.parametrize(
    ("freight", "fits"),
    [
        pytest.param(MEETING, False, id="meeting"),
        pytest.param("UEL 09:54 > UE  P 10:09", False, id="overtaken"),
        pytest.param("UE  P 10:02:52 > UEL 10:12:52", False, id="enters 59 s after"),
        pytest.param("UE  P 10:02:53 > UEL 10:12:53", True, id="enters 60 s after"),
        pytest.param("UE  P 09:59:13 > UEL 10:09:13", False, id="leaves 59 s before"),
        pytest.param("UE  P 09:59:12 > UEL 10:09:12", True, id="leaves 60 s before"),
    ],
)
def test_one_train_has_left_a_minute_before_the_other_enters(freight, fits):
    assert both_run(train("a", "FV", NORTHBOUND), train("b", "GV", freight)) == fits


def test_the_margin_is_a_value_of_the_rulebook():
    trains = train("a", "FV", NORTHBOUND), train("b", "GV", "UE  P 10:02 > UEL 10:12")
    assert not both_run(*trains)
    assert both_run(*trains, toml=meeting_ban(margin_s=0))


def test_trains_on_different_dates_do_not_meet():
    assert both_run(train("a", "FV", NORTHBOUND), train("b", "GV", MEETING, on=TUESDAY))


@pytest.mark.parametrize(
    ("type", "kind", "etcs", "is_freight"),
    [
        ("GV", "service", "", True),
        ("GV", "empty", "", True),
        ("GV", "light-engine", "", False),
        ("NV", "service", "", False),
        ("FV", "empty", "", False),
        ("GV", "light-engine", "Güterzug", True),
        ("FV", "empty", "Güterzug", True),
    ],
)
def test_only_a_reisezug_and_a_gueterzug_exclude_each_other(type, kind, etcs, is_freight):
    other = train("b", type, MEETING, kind=kind, etcs=etcs)
    assert both_run(train("a", "FV", NORTHBOUND, 900), other) != is_freight
    assert both_run(train("a", "GV", NORTHBOUND, 900), other) == is_freight


@pytest.mark.parametrize(("min_length_m", "fits"), [(1000, True), (464, True), (463, False)])
def test_the_ban_begins_at_a_length(min_length_m, fits):
    # They meet in the Behringen tunnel, of 463 m.
    assert both_run(*SHORT_MEETING, toml=meeting_ban(min_length_m=min_length_m)) == fits


def test_a_meeting_in_a_short_tunnel_gets_a_note_on_both_offers():
    assert all("Behringen" in offer.notes for offer in run(*SHORT_MEETING).offers.values())


def test_no_meeting_gives_no_note():
    result = run(SHORT_MEETING[0], train("b", "GV", "UEL 10:10 > UIW 10:30"))
    assert [offer.notes for offer in result.offers.values()] == ["", ""]
