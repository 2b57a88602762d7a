"""Text that a wrong encoding has damaged is repaired or refused, and never ignored."""

import csv

import openpyxl
import pytest

from allocator.domain.errors import InputError
from allocator.formats.io.findings import Findings
from allocator.formats.io.table import read_table
from allocator.formats.requests.columns import requests_layout

TEXT = '"id",type,route,gültig ab,EVU\n1,GV,Köln – Gießen,13.07.2026,Über 5 € Plzeň\n'
CELLS = {"id": "1", "type": "GV", "route": "Köln – Gießen", "first_day": "13.07.2026", "applicant": "Über 5 € Plzeň"}


def read(path, text=None):
    if text:
        path.write_text(text, encoding="utf-8")
    findings = Findings()
    rows = [row.cells for row in read_table(path, requests_layout({}), findings)]
    findings.raise_errors()
    return rows, findings.warnings


def garbled(text, encoding="cp1252"):
    return text.encode().decode(encoding)


@pytest.mark.parametrize(
    "text", [garbled(TEXT), garbled("\ufeff" + TEXT), garbled(TEXT, "latin-1"), garbled(garbled(TEXT))]
)
def test_garbled_text_is_repaired_with_a_warning(tmp_path, text):
    rows, (warning,) = read(tmp_path / "t.csv", text)
    assert rows == [CELLS]
    assert "Windows-1252" in warning


def test_a_garbled_workbook_is_repaired_too(tmp_path):
    book = openpyxl.Workbook()
    for cells in csv.reader(garbled(TEXT).splitlines()):
        book.active.append(cells)
    book.save(tmp_path / "t.xlsx")
    rows, (warning,) = read(tmp_path / "t.xlsx")
    assert rows == [CELLS]
    assert "Windows-1252" in warning


def test_sound_text_with_the_same_letters_stays(tmp_path):
    name = "SÃO Châlons „Ä“ wer?"
    rows, warnings = read(tmp_path / "t.csv", f"id,type,route,EVU,geprüft?\n1,GV,A,{name},\n")
    assert (rows[0]["applicant"], warnings) == (name, [])


@pytest.mark.parametrize("sign", ["?", "??", "\ufffd", "ï¿½", "√º", "├╝"])
def test_a_header_that_has_lost_its_umlaut_is_refused(tmp_path, sign):
    with pytest.raises(InputError, match=r"row 1: .* seems to be 'first_day'.* encoding"):
        read(tmp_path / "t.csv", TEXT.replace("ü", sign))


def test_a_cell_beyond_repair_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 2: 'GieÃ\?en' is UTF-8 text that was read as Windows-1252"):
        read(tmp_path / "t.csv", garbled(TEXT).replace("Ÿ", "?"))
