from dataclasses import replace
from decimal import Decimal

import pytest

from allocator.domain.request import Applicant
from allocator.domain.terms import terms_of
from tests.kit import scenario_of

FREE, CONGESTED, TUNNELS = "KK 10:00 > KRE 10:40", "KRE 10:00 > KKO 10:30", "UE 10:00 > NUL 11:00"


def terms(*rows, toml="", applicants=(), **keys):
    base = {"type": "GV", "route": FREE, "fee_eur": 1}
    scenario = scenario_of([base | row | {"id": at} for at, row in enumerate(rows)], toml, **keys)
    scenario = replace(scenario, applicants={applicant.name: applicant for applicant in applicants})
    return [terms_of(request, scenario) for request in scenario.requests]


def figures(name, cancelled=(), accepted=(), newcomer=False):
    return Applicant(name, tuple(map(Decimal, cancelled)), tuple(map(Decimal, accepted)), newcomer)


@pytest.mark.parametrize(
    ("row", "by_phase"),
    [
        ({"type": "NV"}, [3, 30, 60]),
        ({"type": "FV", "segment": "Nacht"}, [30, 30, 60]),
        ({"type": "FV", "kind": "empty"}, [30, 60, 120]),
        ({}, [30, 60, 120]),
        ({"segment": "R-Flex"}, [120, 120, 120]),
    ],
)
def test_standard_tolerances(row, by_phase):
    found = terms(*(row | {"phase": phase} for phase in ("1", "2", "adhoc")))
    assert [(one.earliest, one.standard_min, one.latest) for one in found] == [(-n, n, n) for n in by_phase]


def test_the_extended_tolerance_needs_a_congested_section_and_a_day_of_the_closure():
    after = {"route": CONGESTED, "first_day": "2026-12-12"}
    rows = [{"route": CONGESTED}, {"route": CONGESTED, "type": "NV"}, {}, after, after | {"first_day": "2026-12-11"}]
    assert [one.latest for one in terms(*rows, last_day="2026-12-20")] == [120, 30, 30, 30, 120]


def test_a_request_replaces_the_limit_on_one_side():
    assert [(t.earliest, t.latest) for t in terms({"max_early_min": 0}, {"max_late_min": 200})] == [(0, 30), (-30, 200)]


def test_a_late_request_moves_to_the_next_phase():
    moments = ["2025-04-14 23:59", "2025-04-15 00:00", "2025-10-01 23:59", "2025-10-02 00:00"]
    rows = [*({"received": moment} for moment in moments), {"segment": "Charter/Nostalgie"}]
    found = terms(*rows, toml="settings.second_deadline = 2025-10-01")
    assert [one.phase for one in found] == ["1", "2", "2", "adhoc", "adhoc"]


def test_demotion_takes_two_periods_beyond_a_threshold():
    applicants = [
        figures("cancels", ["30.1", "30.1", "0"]),
        figures("declines", [], ["94.9", "100", "94.9"]),
        figures("on the line", ["30", "30", "30"], ["95", "95", "95"]),
        figures("once each", ["90", "0", "0"], ["100", "10", "100"]),
        figures("new", ["90", "90", "90"], newcomer=True),
    ]
    found = terms(*({"applicant": applicant.name} for applicant in applicants), applicants=applicants)
    assert [one.demoted for one in found] == [True, True, False, False, False]


def test_exemptions_and_the_demoted_column():
    cells = [{}, {"new_relation": "yes"}, {"accepts_cancellation_fee": "yes"}, {"demoted": "no"}]
    found = terms(*(row | {"applicant": "A"} for row in cells), {"demoted": "yes"}, applicants=[figures("A", [50, 50])])
    assert [one.demoted for one in found] == [True, False, False, False, True]


def test_demoted_requests_go_by_the_means_of_their_failing_periods():
    best_first = [
        figures("sound"),
        figures("cancels less", [40, 40, 30]),
        figures("cancels more", [41, 41, 0], [10, 100, 100]),
        figures("accepts more", [99, 99], [90, 90, 95]),
        figures("accepts less", [], [89, 89, 100]),
    ]
    ranks = [one.rank for one in terms(*({"applicant": a.name} for a in best_first), applicants=best_first)]
    assert ranks == sorted(set(ranks))


def test_an_empty_run_comes_last_by_day_only():
    empty = {"kind": "empty", "route": "KRE 22:00 > KKO 22:30"}
    service, night, day, demoted = terms(
        {"route": CONGESTED}, empty, empty | {"route": "KRE 21:59 > KKO 22:30"}, {"route": CONGESTED, "demoted": "yes"}
    )
    assert service.rank == night.rank < day.rank < demoted.rank


def test_classes_count_in_the_tunnels_but_not_at_a_cap():
    rows = [{"priority": "clock-face"}, {"priority": "cross-border"}, {}, {"type": "NV"}]
    ranks = [one.rank for one in terms(*(row | {"route": TUNNELS} for row in rows))]
    assert ranks == sorted(set(ranks))
    assert len({one.rank for one in terms(*(row | {"route": CONGESTED} for row in rows))}) == 1


def test_a_train_loses_its_path_beyond_the_grace():
    toml = "rulebook.db-infrago.lateness = { grace_min = 30, search_hours = 2 }"
    kept, lost = terms({}, {}, toml=toml, notices=[{"id": "0", "late_min": 30}, {"id": "1", "late_min": 31}])
    assert (kept.lost_path, lost.lost_path, lost.phase, lost.earliest, lost.latest) == (False, True, "adhoc", 31, 151)
