"""Two consecutive weekdays with a slash may be one night."""

from datetime import date

import pytest

from allocator.domain.errors import InputError
from allocator.formats.requests.days import parse_days
from tests.kit import scenario_of

WEEK = date(2026, 6, 1), date(2026, 6, 7)


@pytest.mark.parametrize(
    "text, days, night",
    [
        ("Sa/So", "Sa+So", "Sa, or So"),
        ("Sat / Sun", "Sa+So", "Sa, or So"),
        ("Mi, So./Mo.", "So+Mo", "So, or Mo"),
        ("Mo/Di-Fr/Sa", "Mo-Sa", "Mo-Fr, or Di-Sa"),
    ],
)
def test_a_night_is_refused_with_both_readings(text, days, night):
    with pytest.raises(InputError) as failure:
        scenario_of([{"id": "a", "type": "GV", "days": text, "route": "KKAS 23:30 > KKO 00:40"}])
    assert f"For each day, write {days}. For the night, write the day of departure: {night} if" in str(failure.value)


@pytest.mark.parametrize(
    "text, days", [("Mo/Mi/Fr", "135"), ("Fr/Sa/So", "567"), ("Di/Do", "24"), ("Mo-Mi/Do", "1234")]
)
def test_other_days_with_slashes_are_a_list(text, days):
    assert "".join(str(day.day) for day in parse_days(text, *WEEK)) == days


def test_a_train_by_day_can_only_mean_both_days():
    row = {"id": "a", "type": "GV", "days": "Sa/So"}
    (request,) = scenario_of([row | {"route": "KKAS 20:50 > KKO 22:00"}]).requests
    assert {day.weekday() for day in request.days} == {5, 6}
    with pytest.raises(InputError, match="Ril 408"):
        scenario_of([row | {"route": "KKAS 20:51 > KKO 22:01"}])
