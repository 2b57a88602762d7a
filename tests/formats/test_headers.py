"""Synonyms of columns, and tables with more than one layout."""

from datetime import date

import pytest

from allocator.domain.errors import InputError
from allocator.formats.io.findings import Findings
from allocator.formats.io.header import Layout
from allocator.formats.io.table import read_table
from tests.kit import scenario_of

ROW = {"id": "1", "type": "GV", "route": "KK 10:00 > KKO 11:15"}
AUGUST = {"first_day": date(2026, 8, 3), "last_day": date(2026, 8, 30)}


def read(cells):
    scenario = scenario_of([ROW | cells], **AUGUST)
    return scenario.requests[0], scenario.warnings


@pytest.mark.parametrize("header", ["Wochentage", "Wochentag", "Tage", "weekdays", "Fahrtage", "BETRIEBSTAGE"])
def test_a_synonym_of_days_is_read_with_a_warning(header):
    request, (warning,) = read({header: "Sa"})
    assert [day.day for day in request.days] == [8, 15, 22, 29]
    assert f"row 1: the column {header!r} is read as 'days'." in warning
    assert not request.carried


@pytest.mark.parametrize("first, last", [("Beginn", "Ende"), ("ab", "bis"), ("valid from", "valid to"), ("von", "bis")])
def test_synonyms_of_the_dates_are_read_with_a_warning(first, last):
    request, warnings = read({first: "10.08.2026", last: "12.08.2026"})
    assert [day.day for day in request.days] == [10, 11, 12]
    assert len(warnings) == 2


@pytest.mark.parametrize("established", ["days", "Verkehrstage"])
def test_beside_an_established_header_a_synonym_is_carried(established):
    request, warnings = read({"Wochentage": "Sa", established: "Mo"})
    assert (request.days.first, request.carried, warnings) == (date(2026, 8, 3), {"Wochentage": "Sa"}, ())


@pytest.mark.parametrize(
    "cells, cause",
    [
        ({"Tage": "28"}, "may be a count of days"),
        ({"Wochentage": "nach Bedarf"}, "row 2 has 'nach Bedarf'"),
        ({"Beginn": "10:00"}, "expected a date"),
        ({"Datum": "10.08.2026"}, "does not say for certain"),
        ({"Wochentge": "Sa"}, "does not say for certain"),
        ({"gültig ab (Datum)": "10.08.2026"}, "'first_day'"),
        ({"Wochentage": "Sa", "Fahrtage": "So"}, "another column may mean the same"),
    ],
)
def test_a_doubtful_column_is_carried_with_a_warning(cells, cause):
    request, warnings = read(cells)
    assert (len(request.days), request.carried, len(warnings)) == (28, cells, len(cells))
    assert all("is not read" in warning and cause in warning for warning in warnings)


def test_places_and_empty_columns_are_not_taken_for_dates():
    request, warnings = read({"von": "Köln", "to": "Koblenz", "Beginn": "", "Bemerkung": "Sa"})
    assert (len(request.days), warnings) == (28, ())


BY_ROUTE = Layout({"id": (), "route": ()}, ["id", "route"], hint="Or give from and to.")
BY_ENDS = Layout({"id": (), "from": ("von",), "to": ("nach",)}, ["id", "from", "to"])


def table(tmp_path, text):
    path = tmp_path / "table.csv"
    path.write_text(text, encoding="utf-8")
    return read_table(path, BY_ROUTE, Findings(), BY_ENDS)


def test_the_first_complete_layout_is_used(tmp_path):
    assert table(tmp_path, "id,von,nach,route\n").layout is BY_ROUTE
    sheet = table(tmp_path, "route\nid;von;nach\n1;A;B\n")
    assert sheet.layout is BY_ENDS
    assert [row.cells for row in sheet] == [{"id": "1", "from": "A", "to": "B"}]


@pytest.mark.parametrize(
    "header, message",
    [
        ("id,von", r"the column 'to' is missing\.$"),
        ("id,x", r"the column 'route' is missing\. Or give from and to\.$"),
        ("x,y", r"found no header\. Expected a row with id, route, .* Or give from and to\.$"),
    ],
)
def test_without_a_complete_layout_the_nearest_gives_the_errors(tmp_path, header, message):
    with pytest.raises(InputError, match=message):
        table(tmp_path, header)
