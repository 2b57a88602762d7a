"""A request for the whole timetable year, in a scenario for a part of it."""

import csv
from datetime import date

import allocator
from tests.kit import scenario_of, write_scenario
from tests.procedure.cases import FREE, andernach, caps, run, train

YEAR = {"on": "2025-12-14", "until": "2026-12-12", "days": "Mo-Fr"}


def offers_of(path, folder):
    allocator.allocate(path, jobs=1).write(folder)
    assert allocator.verify(path, folder / "offers.csv") == []
    with open(folder / "offers.csv", encoding="utf-8") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def test_all_days_of_the_year_count_for_the_fee():
    route = "KRE 14:15 > KAND 14:30 > KKO 14:45"
    result = run(train("year", "FV", route, "", **YEAR), train("summer", "FV", route, "", "2026-07-10", "2026-12-11"))
    assert result.statuses == {"year": "offered", "summer": "rejected"}
    assert result["year"].pays_cents // 100 == 61_729  # 260 days of 38.48 km at 6.17 €
    assert "Not examined: 149 of its 260 running days" in result["year"].notes


def test_days_outside_the_period_meet_no_limit_and_stay_so_in_contracts(tmp_path):
    tunnels = [
        train("ice", "FV", "UE 10:00 > NUL 10:30", **YEAR | {"until": "2026-07-13", "days": "Mo"}),
        train("freight", "GV", "NUL 09:40 > UE 10:50", **YEAR | {"days": "Mo", "excluded_days": "2026-07-13"}),
    ]
    offers = offers_of(write_scenario(tmp_path / "first", tunnels), tmp_path / "out")
    assert [(row["status"], row["first_day"]) for row in offers.values()] == [("offered", "2025-12-15")] * 2
    later = write_scenario(tmp_path / "later", [], contracts=[tmp_path / "out" / "offers.csv"])
    assert offers_of(later, tmp_path / "again") == offers


def test_the_run_of_the_evening_before_is_examined_if_it_reaches_into_the_period():
    rows = [train(route[4:9], "GV", route, **YEAR) for route in ("KRE 23:00 > KKO 23:59", "KRE 23:01 > KKO 00:00")]
    assert [request.days.first for request in scenario_of(rows).requests] == [date(2026, 7, 10), date(2026, 7, 9)]


def test_a_shift_over_midnight_moves_the_days_that_were_not_examined_too(tmp_path):
    request = andernach("a", "23:59", type="GV", room=FREE, **YEAR)
    toml = caps(hours=[21, 22, 23, 0], GV=0) + "[settings]\nborrowing = false\n"
    offer = offers_of(write_scenario(tmp_path, [request], toml), tmp_path / "out")["a"]
    assert (offer["shift_min"], offer["days"], offer["first_day"]) == ("61", "Di-Sa", "2025-12-16")
