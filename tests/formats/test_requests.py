from datetime import date
from decimal import Decimal

import pytest

from allocator.domain.errors import InputError
from allocator.domain.vocabulary import Kind, Phase, Priority, TrafficType
from allocator.formats.scenario.loading import load_scenario
from tests.kit import scenario_of, write_rows, write_scenario

ROW = {"id": "a", "type": "GV", "route": "KRE 10:00 > KKO 10:30", "fee_eur": "100"}
ONWARD = ROW | {"id": "b", "route": "KKO 10:40 > KRE 11:10"}


def request(**cells):
    return scenario_of([ROW | cells]).requests[0]


def problems(*rows, **keys):
    with pytest.raises(InputError) as caught:
        scenario_of(list(rows), **keys)
    return caught.value.problems


def test_a_file_from_german_excel(tmp_path):
    path = write_scenario(tmp_path, [])
    lines = [
        "Trassenanmeldungen 2026;;",
        "Zugnummer;Verkehrsart;Art;Verkehrstage;gültig ab;gültig bis;Laufweg;Entgelt (€);nachrangig;Priorität;km",
        "0815;SGV;Leerfahrt;Mo–Fr;10.07.2026;14.07.2026;Köln Hbf 10:00 > Bonn Hbf 10:20;1.234,56 €;ja;Takt;1.200",
    ]
    (tmp_path / "requests.csv").write_bytes("\r\n".join(lines).encode("cp1252"))
    (read,) = load_scenario(path).requests
    assert (read.id, read.type, read.kind, read.priority) == ("0815", TrafficType.GV, Kind.EMPTY, Priority.CLOCK_FACE)
    assert (read.fee_cents, read.demoted, read.km, [day.day for day in read.days]) == (123456, True, 1200, [10, 13, 14])


def test_defaults():
    read = request()
    assert (read.kind, read.phase, read.demoted, read.max_late_min) == (Kind.SERVICE, Phase.FIRST, None, None)
    assert (read.days.first, read.days.last, len(read.days)) == (date(2026, 7, 10), date(2026, 12, 11), 155)


def test_excluded_and_extra_days():
    read = request(days="Mo", last_day="2026-07-27", excluded_days="2026-07-20", extra_days="01.08.2026, 2026-08-02")
    assert [f"{day:%m-%d}" for day in read.days] == ["07-13", "07-27", "08-01", "08-02"]


def test_a_departure_past_24_00_runs_on_the_next_day():
    read = request(route="KRE 24:10 > KKO 24:40", days="Mo")
    assert (read.route.departure, {day.weekday() for day in read.days}) == (600, {1})


def test_an_alternative_lies_on_the_nearest_day():
    read = request(route="KRE 23:50 > KKO 00:20", alternative_route="KRE 00:10 > KKO 00:40")
    assert read.alternative.route.departure - read.route.departure == 20 * 60


def test_further_columns():
    cells = {"segment": "z-flex + Sehr schwer", "runs_on": "end", "partial": "days", "operational_stops": "Remagen"}
    read = request(**cells, bid_eur="declined", weight_t="1600,50", cargo="Iron ore", remark="=x")
    assert (read.segments, read.operational_stops, read.bid_cents) == ({"Z-Flex", "Sehr schwer"}, {"KRE"}, 0)
    assert (read.runs_on_at_start, read.runs_on_at_end) == (False, True)
    assert (read.accepts_some_days, read.accepts_shortened) == (True, False)
    assert read.attributes == {"weight_t": Decimal("1600.5"), "cargo": "iron-ore"}
    assert read.carried["remark"] == "=x"


def test_a_calculated_fee_and_estimated_times_are_marked():
    read, given = request(fee_eur="", route="KRE 10:00 > KKO", speed_kmh="100"), request(speed_kmh="100")
    assert (read.fee_estimated, read.times_estimated) == (True, True)
    assert (given.fee_estimated, given.times_estimated) == (False, False)


@pytest.mark.parametrize(
    ("faulty", "sound", "cause"),
    [
        ({"id": ""}, {"id": "0"}, "column id: empty"),
        ({"id": "1,23E+17"}, {"id": "1E5"}, "Excel has turned this id"),
        ({"type": "XV"}, {"type": "spnv"}, "'XV': expected one of NV, FV, GV"),
        ({"fee_eur": "0"}, {"fee_eur": "0.01"}, "above 0"),
        ({"fee_eur": "-5"}, {"fee_eur": "5,-"}, "above 0"),
        ({"fee_eur": "1.234"}, {"fee_eur": "1.230"}, "two decimals"),
        ({"fee_eur": "", "route": "A 09:00 ~ KRE 10:00"}, {"km": "80"}, "give `fee_eur` or `km`"),
        ({"bid_eur": "100"}, {"bid_eur": "100.01"}, "above the fee"),
        ({"max_early_min": "721"}, {"max_early_min": "720"}, "from 0 to 720"),
        ({"max_late_min": "-1"}, {"max_late_min": "0"}, "from 0 to 720"),
        ({"max_late_min": "1.5"}, {"max_late_min": "2.0"}, "whole number"),
        ({"etcs": "Reisezug"}, {"kind": "light-engine"}, "freight wagons"),
        ({"etcs": "Güterzug", "type": "FV"}, {"kind": "empty"}, "passengers"),
        ({"segment": "Z-Flx"}, {"segment": "Charter"}, "Did you mean 'Z-Flex'"),
        ({"days": "Mo", "last_day": "2026-07-12"}, {"last_day": "2026-07-13"}, "at least one running day"),
        ({"first_day": "2026-08-02", "last_day": "2026-08-01"}, {"last_day": "2026-08-02"}, "before the first"),
        ({"last_day": "2026-12-13"}, {"days": "Mo-Sa"}, "2026-12-13 is outside the scenario's period"),
        ({"extra_days": "2025-12-13"}, {"extra_days": "2025-12-14"}, "outside its timetable year"),
        ({"first_day": "2026-06-01", "last_day": "2026-07-09"}, {"last_day": "2026-07-10"}, "outside the scenario's"),
        ({"extra_days": "2026-08-01", "excluded_days": "2026-08-01"}, {"extra_days": ""}, "excluded days too"),
        ({"route": "KRE > KKO"}, {"route": "KRE > KKO 10:30"}, "needs a time"),
        ({"operational_stops": "KB"}, {"operational_stops": "KRE KKO"}, "that the route lists"),
        ({"cargo": "cole"}, {"cargo": "coal"}, "Did you mean 'coal'"),
        ({"connects_to": "a"}, {"connects_to": ""}, "another request"),
    ],
)
def test_a_faulty_row_and_its_sound_neighbour(faulty, sound, cause):
    (problem,) = problems(ROW | faulty)
    assert "requests.csv, row 2, column" in problem and cause in problem
    assert len(scenario_of([ROW | faulty | sound]).requests) == 1


def test_all_errors_come_at_once():
    rows = [ROW | {"type": "?", "days": "12", "kinds": "x"}, ROW, ONWARD | {"connects_to": "c"}, ROW | {"id": "c"}]
    found = "\n".join(problems(*rows))
    for part in ("row 1: the column 'kinds'", "row 2, column type", "row 2, column days", "row 3, column id"):
        assert part in found


def test_an_id_is_unique_across_files(tmp_path):
    write_rows(tmp_path / "more.csv", [ROW])
    path = write_scenario(tmp_path, [ROW])
    path.write_text(path.read_text().replace('"requests.csv"', '"requests.csv", "more.csv"'))
    with pytest.raises(InputError, match=r"more\.csv, row 2, column id.*requests\.csv, row 2"):
        load_scenario(path)


def test_links_must_hold():
    assert scenario_of([ROW | {"turns_into": "b", "connects_to": "b"}, ONWARD]).by_id["a"].connects_to == ("b",)
    assert "does not begin where" in problems(ROW | {"turns_into": "b"}, ROW | {"id": "b"})[0]
    assert "Did you mean 'b'" in problems(ROW | {"turns_into": "bb"}, ONWARD)[0]


def test_related_requests_share_their_times_but_no_day():
    first, second = ROW | {"related": "r", "days": "Mo"}, ROW | {"id": "b", "related": "r", "days": "Di"}
    assert not scenario_of([first, second]).warnings
    assert "do not overlap" in problems(first, second | {"days": "Mo+Di"})[0]
    assert "same origin" in problems(first, second | {"route": "KRE 10:31 > KKO 11:00"})[0]
    assert "no other request of this applicant" in scenario_of([first, second | {"applicant": "B"}]).warnings[0]


@pytest.mark.parametrize(
    ("route", "count"), [("KRE 10:00 ~ KKO 10:30", 1), ("KK 10:00 ~ FF 11:05", 0), ("KK 10:00 ~ KKW 10:05", 0)]
)
def test_a_leg_that_may_slip_past_a_cap_gets_a_warning(route, count):
    assert sum("write >" in warning for warning in scenario_of([ROW | {"route": route}]).warnings) == count


def test_a_later_request_without_a_time_of_receipt_gets_a_warning():
    assert "come last" in scenario_of([ROW | {"phase": "2"}]).warnings[0]
    assert not scenario_of([ROW | {"phase": "2", "received": "2026-05-01 10:00"}]).warnings


def with_applicants(folder, text):
    (folder / "applicants.csv").write_text(text, encoding="utf-8")
    return load_scenario(write_scenario(folder, [ROW | {"applicant": "Rail Cargo"}], applicants="applicants.csv"))


def test_applicants(tmp_path):
    scenario = with_applicants(tmp_path, "EVU;Stornoquote 1;Annahmequote 3;Neueinsteiger\nRail  Cargo;31,5 %;94;ja\n")
    read = scenario.applicants["Rail Cargo"]
    assert (read.cancelled_percent, read.accepted_percent) == ((Decimal("31.5"), None, None), (None, None, 94))
    assert read.newcomer and not scenario.warnings


def test_an_applicant_spelt_in_two_ways_gets_a_warning(tmp_path):
    assert "requests have 'Rail Cargo'" in with_applicants(tmp_path, "applicant\nRail Kargo\n").warnings[0]
    assert not with_applicants(tmp_path, "applicant\nAnother\n").warnings


@pytest.mark.parametrize(("rows", "cause"), [("A,101", "0 to 100"), ("A,0.95", "share of 1"), ("A,95\nA,96", "once")])
def test_faulty_applicants(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        with_applicants(tmp_path, f"applicant,annahmequote_1\n{rows}\n")


@pytest.mark.parametrize(
    ("cells", "advice"),
    [("40;0,99", "99 % or 0.99 %"), ("0,05;99", "5 % or 0.05 %"), ("40;1", "100 % or 1 %"), ("1;", "100 % or 1 %")],
)
def test_a_figure_that_may_be_a_share_is_refused_among_percentages(tmp_path, cells, advice):
    with pytest.raises(InputError, match=f"row 3.*Write {advice}"):
        with_applicants(tmp_path, f"applicant;stornoquote_1;annahmequote_1\nA;31;100\nB;{cells}\n")


@pytest.mark.parametrize(("cells", "cancelled"), [("0,5 %;99", "0.5"), ("1;99", "1"), ("0;0", "0"), ("1,5;", "1.5")])
def test_a_small_figure_that_is_plainly_a_percentage(tmp_path, cells, cancelled):
    scenario = with_applicants(tmp_path, f"applicant;stornoquote_1;annahmequote_1\nB;{cells}\n")
    assert scenario.applicants["B"].cancelled_percent[0] == Decimal(cancelled)


@pytest.mark.parametrize(("name", "count"), [("RAIL AG", 1), ("Rail-AG", 1), ("Rail  AG", 0), ("Rail 2 AG", 0)])
def test_two_spellings_of_an_applicant_get_a_warning_without_a_table(name, count):
    warnings = scenario_of([ROW | {"applicant": "Rail AG"}, ROW | {"id": "b", "applicant": name}]).warnings
    assert sum("different applicants" in warning for warning in warnings) == count


def test_charges_that_give_no_fee_name_the_remedy():
    slot = {"id": "a", "type": "GV", "route": "HBH 05:50 > WKT 06:00-13:00 > HBH 13:10", "length_m": "400"}
    with pytest.raises(InputError, match=r"`units_unloaded` or `units_loaded`.*0\.01.*'track fee for one track'"):
        scenario_of([slot], rulebooks=["werra"])
    assert scenario_of([slot | {"fee_eur": "0.01"}], rulebooks=["werra"]).requests[0].fee_cents == 1
