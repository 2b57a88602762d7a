"""Implausible requests, each beside one that is just plausible."""

import pytest

from tests.procedure.cases import FREE, andernach, closure, run, train

TURNS = [
    ("NV", "KT 10:00 > KHEN 10:10", {}, None),
    ("FV", "KT 10:00 > KHEN 10:10", {}, "2.5"),
    ("FV", "KT 10:00 > KHEN 10:10", {"runs_on": "end"}, None),
    ("FV", "KT 10:00 > KHEN 10:10", {"runs_on": "start"}, "2.5"),
    ("FV", "KT 10:00 > KHEN 10:10", {"kind": "empty"}, None),
    ("GV", "KT 10:00 > KHEN 10:10", {}, None),
    ("GV", "KT 10:00 > KHEN 10:10-10:14 > KT 10:24", {}, "2.5"),
    ("NV", "KBM 10:00 > KRE 10:10", {}, None),
    ("FV", "KBM 10:00 > KRE 10:10", {}, "2.8"),
    ("FV", "KBM 10:00 > KRE 10:10", {"runs_on": "start"}, None),
    ("GV", "KRE 10:00 > KBM 10:10-10:14 > KRE 10:24", {}, "2.8"),
    ("NV", "KK 10:00 > KB 10:25", {}, "2.6"),
    ("FV", "KB 10:00 > KK 10:25", {}, "2.6"),
    ("FV", "KK 10:00 > KB 10:25-10:27 > KRE 10:45", {}, None),
    ("GV", "KK 10:00 > KB 10:25-10:40 > KK 11:05", {}, "2.6"),
    ("NV", "KRBA 10:00 > KB 10:30", {}, None),
    ("NV", "KB 10:00 > KEU 10:45", {}, None),
    ("NV", "KMUE 10:00 > KB 11:10", {}, None),
    ("NV", "KRBL 10:00 > KB 10:30", {}, "2.6"),
    ("FV", "KEU 10:00 > KB 10:45", {}, "2.6"),
    ("NV", "KRE 10:00 > KBBG 10:15", {}, "2.7"),
    ("NV", "KBBN 10:00 > KRE 10:15", {}, "2.7"),
    ("NV", "KRE 10:00 > KBBG 10:15", {"runs_on": "both"}, None),
    ("GV", "KRE 10:00 > KBBN 10:15-10:19 > KRE 10:35", {}, "2.7"),
    ("NV", "KRE 10:00 > KBUN 10:20", {}, None),
]
PART_OF_KOBLENZ_BINGEN = [
    ("NV", "KKO 10:00 > FBGK 10:50", {}, None),
    ("NV", "KKO 10:00 > FTRE 10:45", {}, "2.9"),
    ("GV", "FBGK 10:00 > KBOP 10:30", {}, "2.9"),
    ("GV", "FBGK 10:00 > KBOP 10:30", {"private_siding": "yes"}, None),
    ("NV", "KKO 10:00 > KBOP 10:15-10:20 > KKO 10:35", {}, "2.9"),
    ("NV", "KKO 05:45 > KBOP 06:00", {}, None),
    ("NV", "KKO 05:46 > KBOP 06:01", {}, "2.9"),
    ("NV", "KKO 20:59 > KBOP 21:14", {}, "2.9"),
    ("NV", "KKO 21:00 > KBOP 21:15", {}, None),
    ("NV", "KKO 10:00 > FOBW 10:35", {}, None),
    ("FV", "KKO 10:00 > FOBW 10:35", {}, "2.9"),
]
CUSTOMER_STOPS = [
    ("GV", "KRE 10:00 > KBRO 10:10-10:15 > KKO 10:40", {}, None),
    ("GV", "KRE 10:00 > KBRO 10:10-10:16 > KKO 10:40", {}, "2.10"),
    ("GV", "KRE 10:00 > KBRO 10:10-10:16 > KKO 10:40", {"operational_stops": "KBRO"}, None),
    ("NV", "KRE 10:00 > KBRO 10:10-10:16 > KKO 10:40", {}, None),
    ("GV", "KK 10:00 > KBR 10:10-10:30 > KKO 11:40", {}, None),
]


@pytest.mark.parametrize(("type", "route", "columns", "clause"), TURNS + PART_OF_KOBLENZ_BINGEN + CUSTOMER_STOPS)
def test_usage_conditions(type, route, columns, clause):
    offer = run(train("a", type, route, **columns))["a"]
    assert offer.status == ("implausible" if clause else "offered")
    assert not clause or f"TÜLS {clause}" in offer.reason


@pytest.mark.parametrize(
    ("route", "kind", "status"),
    [
        ("UE 10:00 > NUL 10:40", "mixed", "implausible"),
        ("NBG 10:00 > NWBF 10:20", "mixed", "implausible"),
        ("NBG 10:00 > NUL 10:10", "mixed", "offered"),
        ("UE 10:00 > NUL 10:40", "service", "offered"),
    ],
)
def test_no_mixed_train_runs_between_erfurt_and_unterleiterbach(route, kind, status):
    assert run(train("a", "FV", route, kind=kind))["a"].status == status


@pytest.mark.parametrize(("arrival", "status"), [("10:14", "offered"), ("10:13", "implausible")])
def test_a_leg_may_beat_the_top_speed_by_a_minute(arrival, status):
    # 38.48 km at 160 km/h take 14:26 minutes.
    assert run(train("a", "FV", f"KRE 10:00 > KKO {arrival}"))["a"].status == status


@pytest.mark.parametrize(
    ("settings", "status"), [({"max_dwell_min": 8}, "offered"), ({"max_dwell_min": 7}, "implausible"), ({}, "offered")]
)
def test_the_dwell_at_bonn_is_checked_only_with_its_setting(settings, status):
    result = run(train("a", "FV", "KK 10:00 > KB 10:22-10:30 > KRE 10:45"), settings=settings)
    assert result["a"].status == status
    assert any("max_dwell_min" in text for text in result.allocation.not_checked) == (not settings)


def test_an_implausible_request_takes_no_capacity():
    result = run(train("a", "FV", "KB 09:50 > KAND 10:20 > KKO 10:34", 900), andernach("b", "10:40"))
    assert result.shifts == {"a": None, "b": 0}


def test_the_reason_says_what_to_change():
    reason = run(train("a", "GV", "KRE 10:00 > KBRO 10:10-10:16 > KKO 10:40"))["a"].reason
    assert "Shorten the stop at Brohl" in reason
    assert "5 minutes" in reason


@pytest.mark.parametrize(("works", "shift"), [("01:00-05:45", 5), ("01:00-05:46", None)])
def test_no_shift_leads_into_the_hours_of_a_ban(works, shift):
    request = train("a", "NV", "KKO 05:40 > KBOP 05:55", room=FREE)
    assert run(request, toml=closure(["KKO", "KBOP"], works))["a"].shift == shift
