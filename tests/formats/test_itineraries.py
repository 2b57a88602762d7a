"""Requests by their ends, and by a row per stop."""

from datetime import date, time, timedelta

import pytest
from openpyxl import Workbook

from allocator.api.examples import copy_example
from allocator.domain.errors import InputError
from allocator.formats.scenario.loading import load_scenario
from tests.kit import scenario_of, write_scenario

ROW = {"id": "a", "type": "GV", "von": "Köln West", "nach": "Koblenz Hbf"}


def request(**cells):
    return scenario_of([ROW | cells]).requests[0]


def problems(*rows):
    with pytest.raises(InputError) as caught:
        scenario_of(list(rows))
    return caught.value.problems


def stop(point, arrival="", departure="", **cells):
    return {
        "Zugnummer": "",
        "Verkehrsart": "",
        "Betriebsstelle": point,
        "Ankunft": arrival,
        "Abfahrt": departure,
    } | cells


FIRST = stop("Köln Hbf", departure="07:56", Zugnummer="25413", Verkehrsart="SPNV")


@pytest.mark.parametrize(
    "cells",
    [
        {"from": "KKW", "via": "Bonn; Remagen", "to": "KKO", "departure": "8:00", "arrival": "09:30"},
        {"von": "KKW", "über": "Bonn, Remagen", "nach": "KKO", "Abfahrt": "0800", "Ankunft": "9.30 Uhr"},
        {"Von": "KKW", "Ueber": "Bonn - Remagen", "Nach": "KKO", "Abfahrt": "8:00 AM", "Ankunft": "09:30:00"},
    ],
)
def test_ends_in_english_and_german(cells):
    (read,) = scenario_of([{"id": "a", "type": "GV"} | cells]).requests
    assert (str(read.route), read.times_estimated, read.carried) == ("KKW 08:00 > KB > KRE > KKO 09:30", False, {})


def test_beside_route_these_columns_are_the_users_own():
    read = request(route="KRE 10:00 > KKO 10:30", Abfahrt="früh")
    assert str(read.route) == "KRE 10:00 > KKO 10:30"
    assert read.carried == {"von": "Köln West", "nach": "Koblenz Hbf", "Abfahrt": "früh"}


def test_one_time_anywhere_is_enough():
    forwards, backwards = request(Abfahrt="08:00"), request(Ankunft="09:00")
    minutes = [(read.route.arrival - read.route.departure) // 60 for read in (forwards, backwards)]
    assert minutes[0] == minutes[1] and 70 <= minutes[0] <= 90  # 90 km
    assert forwards.times_estimated and backwards.times_estimated
    middle = request(route="KKW > Remagen 10:00 > KKO").route
    assert middle.departure < middle.stops[1].arrival == 10 * 3600 < middle.arrival


def test_running_days_stay_those_of_the_departure_when_it_is_estimated_back_over_midnight():
    read = request(Ankunft="00:30", days="Mo")
    assert {day.weekday() for day in read.days} == {0} and read.route.arrival == 24 * 3600 + 1800


def test_a_long_distance_train_is_estimated_faster_than_a_freight_train():
    assert request(Abfahrt="08:00", type="FV").route.arrival < request(Abfahrt="08:00").route.arrival


def test_a_window_takes_the_place_of_the_tolerance():
    read = request(earliest_departure="22:00", latest_arrival="11:00")
    assert (read.route.departure, read.max_early_min) == (22 * 3600, 0)
    assert read.route.arrival + read.max_late_min * 60 == 35 * 3600


@pytest.mark.parametrize(
    ("cells", "room"),
    [
        ({"früheste Abfahrt": "08:00"}, (0, None)),
        ({"späteste Ankunft": "08:00"}, (None, 0)),
        ({"früheste Abfahrt": "23:50", "Abfahrt": "00:10", "Ankunft": "01:40", "späteste Ankunft": "02:10"}, (20, 30)),
        ({"früheste Abfahrt": "08:00", "späteste Ankunft": "18:00", "max_late_min": "15"}, (0, 15)),
        ({"früheste Abfahrt": "08:00", "späteste Ankunft": "09:00"}, (0, 0)),
    ],
)
def test_each_bound_limits_its_side(cells, room):
    read = request(**cells)
    assert (read.max_early_min, read.max_late_min) == room


def test_a_window_shorter_than_the_estimate_is_the_run():
    assert str(request(earliest_departure="08:00", latest_arrival="09:00").route) == "KKW 08:00 > KKO 09:00"


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({}, "column departure: empty: the train needs a time"),
        ({"Abfahrt": "morgens"}, "'morgens': expected a time"),
        ({"Abfahrt": "08:00", "nach": ""}, "column 'nach' (to): empty"),
        ({"Abfahrt": "08:00", "über": "Bon"}, "column 'über' (via): 'Bon': 'Bon' is not a point"),
        ({"Abfahrt": "08:00", "Ankunft": "07:00"}, "(arrival): '07:00': 07:00 at 'Koblenz Hbf' is earlier"),
        ({"Abfahrt": "20:00", "latest_arrival": "19:00"}, "after the latest arrival"),
        ({"Abfahrt": "08:00", "earliest_departure": "08:01"}, "before the earliest departure"),
        ({"Abfahrt": "08:00", "Ankunft": "09:30", "latest_arrival": "09:29"}, "after the latest arrival"),
    ],
)
def test_a_fault_names_its_cell(cells, cause):
    (problem,) = problems(ROW | cells)
    assert cause in problem


def test_a_row_per_stop():
    rows = [
        FIRST | {"Bemerkung": "Gleis 9"},
        stop("Bonn Hbf", "08:27", "08:29", Bemerkung="Gleis 2"),
        stop("Remagen", Zugnummer="25413", Verkehrsart="SPNV"),
        stop("Mainz Hbf", "10:56", "-"),
        stop("Mainz Hbf", departure="12:00", Zugnummer="25414", Verkehrsart="SGV"),
        stop("Koblenz Hbf"),
    ]
    first, second = scenario_of(rows).requests
    assert str(first.route) == "KK 07:56 > KB 08:27-08:29 > KRE > FMZ 10:56"
    assert first.carried == {"Bemerkung": "Gleis 9; Gleis 2"}
    assert (second.type, second.times_estimated) == ("GV", True)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([], "row 2, column 'Betriebsstelle' (point): 'Köln Hbf': expected a row for each of two or more"),
        (
            [stop("Bonn Hbf", "08:27", Verkehrsart="SGV")],
            "row 3, column 'Verkehrsart' (type): 'SGV': expected one value",
        ),
        ([stop("Bonn Hbf", "08:27"), stop("Remagen", "08:20")], "row 4, column 'Ankunft'"),
        ([stop("Bonn Hbf", "08:27"), stop("Remagn")], "row 4, column 'Betriebsstelle'"),
    ],
)
def test_a_fault_in_a_stop_names_its_row(rows, cause):
    (problem,) = problems(FIRST, *rows)
    assert cause in problem


def test_times_as_a_workbook_stores_them(tmp_path):
    book = Workbook()
    book.active.append(["Zugnummer", "Verkehrsart", "von", "nach", "Abfahrt", "Ankunft"])
    book.active.append([1, "SGV", "KKW", "KKO", time(23, 40), timedelta(hours=25, minutes=10)])
    book.active.append([2, "SGV", "KKW", "KKO", 2340, time(1, 10)])
    book.save(tmp_path / "r.xlsx")
    path = write_scenario(tmp_path, [])
    path.write_text(path.read_text().replace("requests.csv", "r.xlsx"))
    assert [str(read.route) for read in load_scenario(path).requests] == ["KKW 23:40 > KKO 01:10"] * 2


def test_the_blank_sheet_runs_as_it_is(tmp_path):
    copy_example("blank", tmp_path)
    scenario = load_scenario(tmp_path / "scenario.toml")
    (read,) = scenario.requests
    assert (scenario.warnings, read.days.first, read.route.stops[-1].point) == ((), date(2026, 7, 13), "KKO")


def test_a_stored_column_named_traction_is_still_carried_and_never_misread():
    scenario = scenario_of([{"id": "a", "type": "GV", "route": "EBZ 10:00 > FHG 11:00", "Traktion": "BR 185"}])
    assert scenario.requests[0].carried == {"Traktion": "BR 185"}
    assert "neither electric nor diesel" in scenario.warnings[0]
