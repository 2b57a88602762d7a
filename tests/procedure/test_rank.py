"""In each conflict the dearer train wins unless its rank is lower."""

import pytest

from tests.procedure.cases import andernach, run, train

COLUMNS = "applicant,stornoquote_1,stornoquote_2,stornoquote_3,annahmequote_1,annahmequote_2,annahmequote_3,newcomer"


def winner(dear, cheap, **keys):
    (id,) = run(dear, cheap, **keys).having("offered")
    return id


@pytest.fixture
def figures(tmp_path):
    """Writes the applicants table: three Stornoquoten, three Annahmequoten and `newcomer` for each request."""

    def write(**rows):
        path = tmp_path / "applicants.csv"
        path.write_text("\n".join([COLUMNS, *(f"Applicant {id},{row}" for id, row in rows.items())]), encoding="utf-8")
        return str(path)

    return write


@pytest.mark.parametrize(
    ("row", "columns", "expected"),
    [
        ("31,31,0,100,100,100,", {}, "cheap"),
        ("31,30,30,100,100,100,", {}, "dear"),
        ("0,0,0,94,100,94,", {}, "cheap"),
        ("0,0,0,94,95,95,", {}, "dear"),
        pytest.param("31,0,0,100,94,100,", {}, "dear", id="each test failed once"),
        ("31,31,31,94,94,94,yes", {}, "dear"),
        ("31,31,31,94,94,94,", {"new_relation": "yes"}, "dear"),
        ("31,31,31,94,94,94,", {"accepts_cancellation_fee": "yes"}, "dear"),
        ("31,31,31,94,94,94,", {"demoted": "no"}, "dear"),
        ("0,0,0,100,100,100,", {"demoted": "yes"}, "cheap"),
    ],
)
def test_demoted_requests_come_last(figures, row, columns, expected):
    trains = andernach("dear", "10:10", 900, **columns), andernach("cheap", "10:30")
    assert winner(*trains, applicants=figures(dear=row)) == expected


@pytest.mark.parametrize(
    ("dear", "cheap", "expected"),
    [
        pytest.param("0,0,0,90,90,90,", "90,90,90,91,91,91,", "cheap", id="higher Annahmequote first"),
        pytest.param("41,41,41,90,90,90,", "40,40,40,90,90,90,", "cheap", id="then lower Stornoquote"),
        pytest.param("40,40,40,90,90,90,", "40,40,40,90,90,90,", "dear", id="equal figures"),
        pytest.param("0,0,0,90,90,100,", "0,0,0,91,91,91,", "cheap", id="mean of the failing periods"),
        pytest.param("40,40,0,99,99,99,", "40,40,0,96,96,96,", "dear", id="a passed test counts as 100 %"),
        pytest.param("0,0,0,94,94,94,", "90,90,90,,,,", "cheap", id="no figures count as 100 %"),
        pytest.param("30,30,30,90,90,90,", "0,0,0,90,90,90,", "dear", id="a passed test counts as 0 %"),
    ],
)
def test_order_among_the_demoted(figures, dear, cheap, expected):
    trains = andernach("dear", "10:10", 900), andernach("cheap", "10:30")
    assert winner(*trains, applicants=figures(dear=dear, cheap=cheap)) == expected


@pytest.mark.parametrize(
    ("kind", "route", "rival", "expected"),
    [
        ("empty", "KRE 09:56 > KKO 10:24", "10:40", "cheap"),
        ("light-engine", "KRE 09:56 > KKO 10:24", "10:40", "cheap"),
        ("mixed", "KRE 09:56 > KKO 10:24", "10:40", "dear"),
        ("empty", "KRE 04:32 > KKO 05:00", "04:20", "dear"),
        ("empty", "KRE 04:33 > KKO 05:01", "04:20", "cheap"),
        ("empty", "KRE 21:59 > KKO 22:27", "22:40", "cheap"),
        ("empty", "KRE 22:00 > KKO 22:28", "22:40", "dear"),
        pytest.param("empty", "KB 21:40 > KRE 22:00 > KKO 22:28", "22:40", "dear", id="by day only before Remagen"),
    ],
)
def test_empty_runs_on_a_congested_section_come_after_the_others_by_day(kind, route, rival, expected):
    assert winner(train("dear", "FV", route, 900, kind=kind), andernach("cheap", rival)) == expected


def test_an_empty_run_north_of_remagen_keeps_its_rank():
    empty = train("dear", "FV", "KK 10:00 > KRE 10:40", 900, kind="empty")
    assert winner(empty, train("cheap", "FV", "KK 10:20 > KRE 11:00")) == "dear"


def test_reliability_is_tested_before_empty_runs():
    assert winner(andernach("dear", "10:10", 900, demoted="yes"), andernach("cheap", "10:30", kind="empty")) == "cheap"


@pytest.mark.parametrize(
    ("passenger", "freight", "expected"),
    [
        ((900, ""), (100, ""), "freight"),
        ((100, "cross-border"), (900, ""), "passenger"),
        ((100, "cross-border"), (900, "cross-border"), "freight"),
        ((100, "clock-face"), (900, "cross-border"), "passenger"),
        ((900, "cross-border"), (100, "network-integrated"), "freight"),
        ((100, "clock-face"), (900, "network-integrated"), "freight"),
        ((900, "clock-face"), (100, "network-integrated"), "passenger"),
    ],
)
def test_classes_decide_in_the_tunnels(passenger, freight, expected):
    first = train("passenger", "NV", "UE 10:00 > NUL 10:30", passenger[0], priority=passenger[1])
    assert winner(first, train("freight", "GV", "NUL 09:45 > UE 10:55", freight[0], priority=freight[1])) == expected


def test_classes_are_set_aside_at_the_caps():
    assert winner(andernach("dear", "10:10", 900), andernach("cheap", "10:30", priority="clock-face")) == "dear"


def test_a_train_that_a_cap_counts_keeps_its_class_in_the_tunnels():
    counted = train("cheap", "NV", "KRE 06:00 > KKO 06:28 ~ UE 10:00 > NUL 10:30")
    assert winner(train("dear", "GV", "NUL 09:45 > UE 10:55", 900), counted) == "dear"
