"""The room left and the report cover every passage, also one outside the scenario's period."""

from datetime import date

import pytest

from allocator.report.page_data import page_data
from allocator.report.tables import remaining_table
from tests.procedure.cases import MONDAY, andernach, closure, run, train

SUNDAY, DAY, TUESDAY = date(2026, 7, 19), date(2026, 7, 20), date(2026, 7, 21)


def one_day(request, toml=""):
    return run(request, toml=toml, first_day=DAY, last_day=DAY).allocation


@pytest.mark.parametrize(
    ("request_", "toml", "first", "last"),
    [
        pytest.param(train("a", "GV", "Rotterdam 22:00 ~ KK 04:00 > KKO 05:30"), "", DAY, TUESDAY, id="morning after"),
        pytest.param(andernach("a", "23:45", type="GV"), "", DAY, DAY, id="in before midnight"),
        pytest.param(
            andernach("a", "23:45", type="GV", room=(0, 30)),
            closure(["KRE", "KSIZ"], "23:00-23:55"),
            DAY,
            TUESDAY,
            id="shifted into the next day",
        ),
        pytest.param(
            andernach("a", "00:15", type="GV", room=(30, 0)),
            closure(["KRE", "KSIZ"], "00:00-01:00"),
            SUNDAY,
            DAY,
            id="shifted into the day before",
        ),
    ],
)
def test_the_dates_reach_as_far_as_the_trains(request_, toml, first, last):
    allocation = one_day(request_, toml)
    dates = {row[1] for row in remaining_table(allocation).rows}
    assert (min(dates), max(dates)) == (first, last)
    [page] = page_data([allocation], ["run"], [[]])["runs"]
    assert (page["firstDay"], page["lastDay"]) == (first.toordinal(), last.toordinal())


def test_the_passage_of_the_morning_after_is_counted():
    allocation = one_day(train("a", "GV", "Rotterdam 22:00 ~ KRE 04:00 > KKO 04:30", on=MONDAY))
    [use] = [use for use in allocation.sections if use.section == "KRE-KKOLN"]
    assert use.used["GV"].sum(axis=1).tolist() == [0, 1]
