import zipfile
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocator.domain.errors import InputError
from allocator.formats.io.findings import Findings
from allocator.formats.io.table import read_table
from allocator.formats.io.table_out import FORMS, Table, write_table
from allocator.formats.requests.columns import requests_layout

CLEAN = "id,type,route,applicant\n0815,GV,A,Güterbahn Süd\n2,NV,B,\n"
CELLS = [
    {"id": "0815", "type": "GV", "route": "A", "applicant": "Güterbahn Süd"},
    {"id": "2", "type": "NV", "route": "B"},
]


def read(path, content=None):
    if content is not None:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    findings = Findings()
    rows = [row.cells for row in read_table(path, requests_layout({}), findings)]
    findings.raise_errors()
    return rows, findings.warnings


FORMS_OF_CSV = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    **{name: CLEAN.encode(name) for name in ("cp1252", "cp850", "mac_roman")},
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=#\n" + CLEAN.replace(",", "#"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "title rows": "Trassen, Stand Juli; Entwurf\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "blanks": CLEAN.replace(",", " ,\xa0"),
    "blanks around quotes": CLEAN.replace("GV", ' "GV" '),
    "german": CLEAN.replace("id,type,route,applicant", "Zug-Nr.,VERKEHRSART,Laufweg,EVU"),
    "decomposed": CLEAN.replace("ü", "u\u0308"),
    "text formula": CLEAN.replace("0815", '="0815"'),
}


@pytest.mark.parametrize("form", FORMS_OF_CSV)
def test_every_form_gives_the_same_cells(tmp_path, form):
    assert read(tmp_path / "t.csv", FORMS_OF_CSV[form])[0] == CELLS


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "found no header"),
        ("id,type\n1,GV\n", "'route' is missing"),
        ("id,type,route,fee_euro\n", "Did you mean 'fee_eur'"),
        ("id,type,route,dyas\n", "Did you mean 'days'"),
        ("id,type,route,ID\n", "same column"),
        ("id,type,route\n1,GV,A,50\n", "row 2: has 4 cells"),
        ('id,type,route\n1,GV,"A\n2,GV,B\n', "row 2: a quotation mark"),
        ("id,type,route\n1,GV," + "x" * 40_000, "32,767 characters"),
        ("id,type,route" + ",x" * 200, "200 columns"),
        (CLEAN.encode() + "3,GV,Köln".encode("cp1252"), "line 4: .* mixes encodings"),
        ("id,type,route\n1,GV,Москва\n".encode("cp1251"), "encoding that is not known"),
        (b"\xd0\xcf\x11\xe0\0\0", r"old \.xls"),
        (b"PK\x03\x04 and no more", "damaged"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults_are_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "t.csv", content)


def test_own_columns_are_kept(tmp_path):
    header = "id,type,route,Zugnummer,note,date,line,name,fee_eur,fee_euro"
    rows, warnings = read(tmp_path / "t.csv", f"{header}\n{header}")
    assert list(rows[0]) == header.split(",")
    assert len(warnings) == 1 and "'fee_euro' resembles 'fee_eur'" in warnings[0]


def test_a_short_row_is_read_with_a_warning(tmp_path):
    rows, warnings = read(tmp_path / "t.csv", CLEAN.replace("B,", "B"))
    assert rows == CELLS and "row 3: has fewer cells" in warnings[0]


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "requests.csv").touch()
    with pytest.raises(InputError, match=r"Did you mean 'requests\.csv'"):
        read(tmp_path / "request.csv")


def workbook(path, *rows):
    book = openpyxl.Workbook()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet("Trassen")
    for row in (["Title"], [], *rows):
        sheet.append(row)
    sheet["A4"].number_format = "0000"
    book.save(path)
    return path


def test_a_workbook_gives_its_dates_numbers_and_leading_zeros(tmp_path):
    header = ["id", "type", "route", "first_day", "received", "fee_eur", "demoted", "days"]
    row = [815, "GV", "A", date(2026, 7, 10), datetime(2026, 4, 1, 9, 30), 0.1 + 0.2, True, 1.11e154]
    expected = ["0815", "GV", "A", "2026-07-10", "2026-04-01 09:30:00", "0.3", "yes", "1.11e+154"]
    assert read(workbook(tmp_path / "t.xlsx", header, row))[0] == [dict(zip(header, expected, strict=True))]


def test_a_formula_without_a_result_is_no_empty_cell(tmp_path):
    with pytest.raises(InputError, match="cell D4: a formula"):
        read(workbook(tmp_path / "t.xlsx", ["id", "type", "route", "fee_eur"], ["1", "GV", "A", "=2*3"]))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_in_a_workbook_are_never_expanded(tmp_path, encoding):
    sound = workbook(tmp_path / "sound.xlsx", ["id", "type", "route"], ["1", "GV", "HERE"])
    with zipfile.ZipFile(sound) as source, zipfile.ZipFile(tmp_path / "t.xlsx", "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if b"HERE" in part:
                part = ('<!DOCTYPE a [<!ENTITY e "text">]>' + part.decode().replace("HERE", "&e;")).encode(encoding)
            target.writestr(name, part)
    with pytest.raises(InputError, match=r"(?i)entities"):
        read(tmp_path / "t.xlsx")


PIECES = [b"id", b"type", b"route", b",", b";", b"\n", b"\r", b'"', b" ", b"\xff\xfe", b"\xfc", b"\0", b"sep=", b"'="]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.booleans(), st.lists(st.sampled_from(PIECES) | st.binary(max_size=3), max_size=20).map(b"".join))
def test_any_bytes_give_rows_or_a_message_that_names_the_file(tmp_path_factory, with_header, content):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    try:
        rows, _ = read(path, b"id,type,route\n" * with_header + content)
        assert all(row and all(row.values()) for row in rows)
    except InputError as error:
        assert all("any.csv" in problem for problem in error.problems)


TEXTS = [
    "=1+1",
    "+49",
    "-3",
    "@x",
    "'=x",
    "'plain",
    '="07"',
    'a "b", c; d',
    "a\nb",
    "#N/A",
    "_x000A_",
    "\x1b[1m",
    "0815",
]


@pytest.mark.parametrize("form", FORMS)
def test_written_text_reads_back_unchanged(tmp_path, form):
    write_table(Table(["id", "type", "route", "=own"], [[text] * 4 for text in TEXTS]), tmp_path / "t", form)
    assert read(tmp_path / "t")[0] == [dict.fromkeys(["id", "type", "route", "=own"], text) for text in TEXTS]


MIXED = Table(["a", "b", "c", "d", "e"], [["=x", -3, Decimal("1234.50"), date(2026, 7, 10), None]])


def test_csv_keeps_text_from_being_a_formula_and_numbers_numbers(tmp_path):
    write_table(MIXED, tmp_path / "plain.csv")
    write_table(MIXED, tmp_path / "german.csv", "excel-de")
    assert (tmp_path / "plain.csv").read_bytes() == b"a,b,c,d,e\n'=x,-3,1234.50,2026-07-10,\n"
    assert (tmp_path / "german.csv").read_bytes() == b"\xef\xbb\xbfa;b;c;d;e\r\n'=x;-3;1234,50;10.07.2026;\r\n"


def test_xlsx_has_typed_cells_a_frozen_header_and_filters(tmp_path):
    write_table(MIXED, tmp_path / "t.xlsx", "xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "t.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet[2][:4]] == [
        ("=x", "s"),
        (-3, "n"),
        (1234.5, "n"),
        (datetime(2026, 7, 10), "d"),
    ]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:E2")
