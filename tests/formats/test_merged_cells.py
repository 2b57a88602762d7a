"""Each cell of a merged range has its value."""

import openpyxl
import pytest
from openpyxl.worksheet.cell_range import CellRange

from allocator.formats.io.findings import Findings
from allocator.formats.io.table import read_table
from allocator.formats.requests.columns import requests_layout

HEADER = ["id", "type", "route", "EVU"]
ONE, TWO = ["1", "GV", "A", "Cargo"], ["2", "GV", "B"]


@pytest.fixture
def read(tmp_path):
    def read(rows, *ranges):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        for cells in ranges:
            book.active.merged_cells.add(CellRange(cells))
        book.save(tmp_path / "t.xlsx")
        findings = Findings()
        cells = [row.cells for row in read_table(tmp_path / "t.xlsx", requests_layout({}), findings)]
        findings.raise_errors()
        return cells, findings.warnings

    return read


def test_a_range_fills_its_rows_and_no_other(read):
    rows, warnings = read([HEADER, ONE, TWO, ["3", "GV", "C"]], "D2:D3")
    assert ([row.get("applicant") for row in rows], warnings) == (["Cargo", "Cargo", None], [])


def test_a_huge_range_adds_neither_rows_nor_columns(read):
    rows, warnings = read([HEADER, ONE, TWO], "D2:XFD1048576")
    assert ([row["applicant"] for row in rows], warnings) == (["Cargo", "Cargo"], [])


def test_a_train_that_is_two_rows_high_is_one(read):
    assert len(read([HEADER, ONE], "A2:A3", "B2:B3", "C2:C3", "D2:D3")[0]) == 1


def test_a_merged_title_is_no_header_and_a_caption_no_train(read):
    rows, (warning,) = read([["Laufweg"], HEADER, ["Güterzüge"], ONE], "A1:D1", "A3:D3")
    assert [row["id"] for row in rows] == ["1"]
    assert "row 3: is merged across the table" in warning


def test_a_column_that_is_two_cells_wide_is_one(read):
    rows, warnings = read([["id", "type", "route", None, "EVU"], ["1", "GV", "A", None, "Cargo"]], "C1:D1", "C2:D2")
    assert (rows, warnings) == ([{"id": "1", "type": "GV", "route": "A", "applicant": "Cargo"}], [])


def test_a_header_may_be_two_rows_high(read):
    header = [["id", "type", "route", "gültig"], [None, None, None, "ab", "bis"]]
    rows, warnings = read([*header, ["1", "GV", "A", "x", "y"]], "A1:A2", "B1:B2", "C1:C2", "D1:E1")
    assert (rows, warnings) == ([{"id": "1", "type": "GV", "route": "A", "first_day": "x", "last_day": "y"}], [])
