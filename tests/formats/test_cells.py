from datetime import date, datetime
from decimal import Decimal

import pytest

from allocator.formats.io.cells import NumberCell, parse_flag, parse_number
from allocator.formats.io.dates import parse_date, parse_moment


@pytest.mark.parametrize("text", ["1234.5", "1234,50", "1.234,50 €", "€1,234.50", "1 234,5", "1'234.50", "1234,5 EUR"])
def test_numbers(text):
    assert parse_number(text, lambda: None) == Decimal("1234.5")


def test_the_files_decimal_mark_settles_a_number_with_two_readings():
    assert parse_number("1.234", lambda: ",") == 1234
    assert parse_number("1.234", lambda: ".") == parse_number(NumberCell("1.234"), lambda: ",") == Decimal("1.234")
    with pytest.raises(ValueError, match=r"could be 1\.234 or 1234"):
        parse_number("1.234", lambda: None)


@pytest.mark.parametrize("text", ["NaN", "inf", "1,23E+06", "1.2.3", "12,34,56", "about 3", "9" * 5000, "#REF!"])
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="expected"):
        parse_number(text, lambda: ".")


@pytest.mark.parametrize(
    "text",
    [
        *("2026-07-20", "20.07.2026", "20.7.26", "20260720", "2026/07/20", "20/07/2026", "7/20/2026"),
        *("2026-07-20 00:00:00", "20. Juli 2026", "20-Jul-26", "July 20, 2026", "2026–07–20"),
    ],
)
def test_dates(text):
    assert parse_date(text) == date(2026, 7, 20)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("01/08/2026", "2026-08-01 or 2026-01-08"),
        ("46223", "Excel's number"),
        ("31.02.2026", "no such day"),
        ("0001-01-01", "years 1900"),
        ("2026-07-20 10:00", "without a time"),
    ],
)
def test_faulty_dates(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_date(text)


@pytest.mark.parametrize(
    "text", ["2026-04-13T14:30", "13.04.2026, 14:30 Uhr", "4/13/2026 2:30 PM", "2026-04-13T12:30:00Z"]
)
def test_times_of_receipt_are_on_the_wall_clock(text):
    assert parse_moment(text, "Europe/Berlin") == datetime(2026, 4, 13, 14, 30)


def test_flags():
    assert [parse_flag(text) for text in ("ja", "WAHR", "x", "1.0", "Nein", "0")] == [True] * 4 + [False] * 2
    with pytest.raises(ValueError, match="yes, no"):
        parse_flag("ja?")
