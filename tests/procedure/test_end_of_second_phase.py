"""The second phase is over when the timetable period begins, which for 2026 is on 14 December 2025."""

from datetime import date

import pytest

from tests.procedure.cases import andernach, run


def phase_of(request, **keys):
    return run(request, **keys).allocation.terms[request["id"]].phase


@pytest.mark.parametrize("toml", ["", "second_deadline = 2026-03-01\n"])
@pytest.mark.parametrize("phase", [1, 2])
@pytest.mark.parametrize(("received", "expected"), [("2025-12-13 23:59", "2"), ("2025-12-14 00:00", "adhoc")])
def test_a_request_received_within_its_timetable_period_is_ad_hoc(toml, phase, received, expected):
    assert phase_of(andernach("a", "10:10", phase=phase, received=received), toml=toml) == expected


def test_the_second_phase_of_the_next_period_is_still_open():
    request = andernach("a", "10:10", on="2026-12-14", phase=2, received="2026-07-30 10:00")
    assert phase_of(request, last_day=date(2026, 12, 31)) == "2"


def test_a_request_that_missed_the_second_phase_does_not_overtake_earlier_ad_hoc_ones():
    late = andernach("late", "14:30", phase=2, received="2026-07-01 10:00")
    early = andernach("early", "14:30", phase="adhoc", received="2026-01-01 10:00")
    assert run(late, early).having("offered") == {"early"}
