from datetime import date, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from allocator.domain.days import Days

DATES = st.sets(st.dates(date(2026, 7, 1), date(2026, 7, 20)))


@settings(derandomize=True, deadline=None)
@given(DATES, DATES, st.integers(-3, 3))
def test_days_behave_as_sets_of_dates(one, other, by):
    a, b = Days.of(one), Days.of(other)
    assert (list(a), len(a)) == (sorted(one), len(one))
    assert (a & b, a | b, a - b) == (Days.of(one & other), Days.of(one | other), Days.of(one - other))
    assert a.moved(by) == Days.of(day + timedelta(by) for day in one)
    assert {day for day in other if day in a} == one & other


def test_between_includes_both_ends():
    first, last = date(2026, 7, 10), date(2026, 7, 12)
    days = Days.between(first, last)
    assert (days.first, days.last, len(days)) == (first, last, 3)
    assert not Days.between(last, first)
