"""The rulebook's period of validity fills open ends, and running outside it gets a warning."""

from datetime import date

import pytest

from allocator.domain.errors import InputError
from allocator.formats.scenario.loading import load_scenario
from tests.kit import scenario_of, write_rows

TRAIN = {"id": "a", "type": "GV", "route": "KK 10:00 > KKO 11:30"}
DATED = TRAIN | {"id": "dated", "first_day": "2026-08-03", "last_day": "2026-08-14"}


@pytest.mark.parametrize(
    "cells, first, last",
    [
        ({"first_day": "2026-08-05"}, date(2026, 8, 5), date(2026, 12, 11)),
        ({"last_day": "2026-08-05"}, date(2026, 7, 10), date(2026, 8, 5)),
    ],
)
def test_an_open_end_is_the_rulebooks_and_not_another_rows(tmp_path, cells, first, last):
    scenario = load_scenario(write_rows(tmp_path / "r.csv", [DATED, TRAIN | cells]))
    days, (warning,) = scenario.by_id["a"].days, scenario.warnings
    assert (days.first, days.last) == (first, last)
    assert "row 3: an empty" in warning and "'rhine-2026'" in warning


def test_a_file_without_dates_runs_while_the_rulebook_is_valid(tmp_path):
    scenario = load_scenario(write_rows(tmp_path / "r.csv", [TRAIN]))
    assert (len(scenario.by_id["a"].days), len(scenario.warnings)) == (155, 2)


def test_an_open_end_is_refused_if_the_file_reaches_beyond_the_rulebook(tmp_path):
    path = write_rows(tmp_path / "r.csv", [DATED | {"last_day": "2026-12-12"}, TRAIN])
    with pytest.raises(InputError, match=r"row 3, column last_day: empty: .*2026-12-11.*2026-12-12"):
        load_scenario(path)


def test_a_train_outside_the_validity_gets_a_warning():
    (warning,) = scenario_of([DATED, TRAIN], last_day=date(2026, 12, 12)).warnings
    assert "'rhine-2026' is valid only from 2026-07-10 to 2026-12-11, so its caps" in warning
    assert warning.endswith("This concerns 'a'.")


def test_a_longer_period_alone_gets_none():
    assert scenario_of([TRAIN | {"days": "Mo-Fr"}], last_day=date(2026, 12, 13)).warnings == ()
