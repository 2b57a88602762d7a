from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from allocator.domain.days import Days
from allocator.formats.io.dates import parse_date, parse_dates
from allocator.formats.requests.days import days_columns, parse_days

MONDAY, SUNDAY = date(2026, 7, 13), date(2026, 7, 19)


def weekdays(text, last=SUNDAY + timedelta(7)):
    return "".join(sorted({str(day.isoweekday()) for day in parse_days(text, MONDAY, last, "DE")}))


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["daily", "täglich", "tgl.", "TGL", "127", "12700", "Mo-So", "1-7", "1234567"], "1234567"),
        (["Mo-Fr", "mo – fr", "Mo.-Fr.", "Mon-Fri", "Montag bis Freitag", "1-5", "124", "12400", "12345"], "12345"),
        (["W(Sa)", "W [Sa]", "täglich außer Sa+So", "(Sa, So)"], "12345"),
        (["Sa+So", "Sa, Su", "Sat/Sun", "6,7", "003", "00300", "Sa und So"], "67"),
        (["Mo+Mi+Fr", "Mo We Fr", "1,3,5", "135", "84"], "135"),
        (["Fr-Mo", "5-1"], "1567"),
        (["64", "06400", "6400"], "1"),
        (["Mo-Mi+Sa"], "1236"),
        (["W", "126"], "123456"),
    ],
)
def test_notations(texts, expected):
    assert {text: weekdays(text) for text in texts} == dict.fromkeys(texts, expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [("S", [3, 4]), ("So", [4]), ("W", [1, 2, 5, 6]), ("vS", [2]), ("nS", [5]), ("Sa(S)", []), ("Fr+S", [2, 3, 4])],
)
def test_a_national_holiday_counts_as_s(text, expected):
    assert [day.day for day in parse_days(text, date(2026, 10, 1), date(2026, 10, 6), "DE")] == expected


def test_there_are_nine_national_holidays():
    year = date(2025, 1, 1), date(2025, 12, 31)  # none of them is a Sunday
    assert len(parse_days("S(So)", *year, "DE")) == 9


def test_the_day_before_a_holiday_looks_beyond_the_last_day():
    assert len(parse_days("vS", date(2026, 12, 31), date(2026, 12, 31), "DE")) == 1


def test_a_bitmap_counts_from_the_first_day():
    assert list(parse_days("0100001", date(2026, 7, 10), date(2026, 7, 16))) == [date(2026, 7, 11), date(2026, 7, 16)]
    assert list(parse_days("1", date(2026, 7, 10), date(2026, 7, 10))) == [date(2026, 7, 10)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("12", r"VTS number \(Do\+Fr\) or weekday numbers \(Mo\+Di\)"),
        ("7", "VTS number .* or weekday numbers"),
        ("123", "VTS number .* or weekday numbers"),
        ("1,11E+154", "bitmap that Excel"),
        ("1111100", "expected 14 digits"),
        ("2026-05-01", "Excel makes of days such as 1-5"),
        ("01. Mai", "Excel makes of days such as 1-5"),
        ("Mo+Xy", "at 'xy'"),
        ("W(Sa", "expected days"),
        ("128", "expected days"),
    ],
)
def test_errors_name_their_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        weekdays(text)


def test_a_short_bitmap_that_is_also_a_vts_number_is_refused():
    with pytest.raises(ValueError, match=r"bitmap .* or a VTS"):
        parse_days("101", MONDAY, MONDAY + timedelta(2))


def test_holidays_need_a_country():
    with pytest.raises(ValueError, match="holidays"):
        parse_days("W", MONDAY, SUNDAY)


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.text(max_size=20) | st.lists(st.sampled_from([*"0127-+,()[]. WS²", "Mo", "Fr", "vS", "E+"])).map("".join))
def test_any_text_gives_days_in_the_period_or_a_message(text):
    try:
        assert not parse_days(text, MONDAY, SUNDAY, "DE") - Days.between(MONDAY, SUNDAY)
    except ValueError as error:
        assert any(word in str(error) for word in ("expected", "could be", "Excel"))


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.sets(st.dates(date(2026, 7, 1), date(2026, 8, 31)), min_size=1, max_size=60))
def test_written_days_read_back(dates):
    cells = days_columns(Days.of(dates))
    regular = parse_days(cells["days"], parse_date(cells["first_day"]), parse_date(cells["last_day"]))
    assert set(regular) - set(parse_dates(cells["excluded_days"])) | set(parse_dates(cells["extra_days"])) == dates


def test_written_days_have_the_fewest_exceptions():
    days = parse_days("Mo-Fr", MONDAY, date(2026, 8, 9)) - Days.of([date(2026, 7, 22)]) | Days.of([SUNDAY])
    assert list(days_columns(days).values()) == ["Mo-Fr", "2026-07-13", "2026-08-07", "2026-07-22", "2026-07-19"]
