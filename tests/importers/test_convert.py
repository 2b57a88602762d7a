import subprocess
import sys

import pytest
from click.testing import CliRunner

from allocator.cli import main
from allocator.importers import convert
from tests.importers.samples import CALENDAR_HEADER, RHINE, RHINE_ROUTE, dates, feed, imported, message, orders

INTERRUPTED = """
import signal
from allocator.cli import main
from allocator.importers import convert
convert.write_table = lambda table, path, form: (path.write_text("id,ty"), signal.raise_signal(signal.SIGINT))
main()
"""


def test_dates_are_filtered_after_the_move_and_by_departure(tmp_path):
    calendar = CALENDAR_HEADER + "s,1,0,1,0,1,0,0,20190701,20190731\n"
    source = feed(tmp_path, "KK 24:10, KB 24:30", calendar=calendar)
    result = imported("gtfs", source, "--move-weeks", 365, "--first-day", "2026-07-11", "--last-day", "15.07.2026")
    assert dates(result.only) == ["07-11", "07-14"]


@pytest.mark.parametrize("agency", ["B", "beta rail"])
def test_agency_by_id_or_name(tmp_path, agency):
    source = feed(
        tmp_path,
        {"1": RHINE, "2": RHINE},
        agency="agency_id,agency_name\nA,Alpha Rail\nB,Beta Rail\n",
        routes="route_id,agency_id,route_type\na,A,2\nb,B,2\n",
        trips="route_id,service_id,trip_id\na,s,1\nb,s,2\n",
    )
    assert imported("gtfs", source, "--agency", agency).only.applicant == "Beta Rail"
    assert imported("gtfs", source, "--agency", "Beta Rial").refused("Did you mean 'Beta Rail'")


def test_the_fee_counts_the_kilometres_outside(tmp_path):
    request = imported("gtfs", feed(tmp_path, f"Olpe 08:30, {RHINE}")).only
    assert float(request.km) == pytest.approx(93.2 + 62.4 * 1.2, abs=0.1)
    assert (request.fee_cents, request.fee_estimated) == (round(request.km * 617 * 7), True)


@pytest.mark.parametrize("trip", ["KK 10:00, FF 11:20", "KT 10:00, FW 12:10", "NN 10:00, NHO 11:40"])
def test_kilometres_and_fee_are_those_of_the_way_that_the_reader_lays(tmp_path, trip):
    request = imported("gtfs", feed(tmp_path, trip)).only
    assert float(request.km) == pytest.approx(request.run.way.metres[-1] / 1000, abs=0.05)
    assert request.fee_cents == round(request.km * 617 * 7)


def test_the_kilometres_abroad_cost_nothing(tmp_path):
    at_home = imported("gtfs", feed(tmp_path, "MH 10:00, MRO 10:40")).only
    request = imported("gtfs", feed(tmp_path, "MH 10:00, MRO 10:40, Wörgl 11:20, Kitzbühel 12:00")).only
    assert request.run.way.metres[-1] / 1000 > request.km + 10
    assert request.km == pytest.approx(at_home.km + 32, abs=2)  # Rosenheim to the border


def test_priority_is_for_passenger_services(tmp_path):
    assert imported("gtfs", feed(tmp_path, RHINE), "--priority", "clock-face").only.priority == "clock-face"
    assert imported("taf", orders(tmp_path, message()), "--priority", "clock-face").only.priority is None


def test_trains_outside_the_network_are_skipped_unless_asked_for(tmp_path):
    source = feed(tmp_path, {"1": RHINE, "2": "Olpe 10:00, Winterberg 12:00"})
    assert list(imported("gtfs", source).rows) == ["IC-1"]
    assert list(imported("gtfs", source, "--outside", "keep").requests) == ["IC-1", "IC-2"]


def test_an_own_network(tmp_path):
    (tmp_path / "points.csv").write_text("code,name\nH,Hamburg\nB,Berlin\n")
    (tmp_path / "kilometres.csv").write_text("line,km,point\n1,0,H\n1,286,B\n")
    (row,) = imported("gtfs", feed(tmp_path, "Hamburg 10:00, Berlin 12:00"), "--network", tmp_path).rows.values()
    assert (row["route"], row["km"]) == ("H 10:00 > B 12:00", "286.0")


def test_xlsx_by_its_ending(tmp_path):
    result = imported("gtfs", feed(tmp_path, RHINE), out="new/requests.XLSX")
    assert result.out.read_bytes().startswith(b"PK")
    assert str(result.only.route) == RHINE_ROUTE


def test_a_failed_write_leaves_the_earlier_file(tmp_path, monkeypatch):
    source = feed(tmp_path, RHINE)
    earlier = imported("gtfs", source).out.read_bytes()

    def fail_halfway(table, path, form):
        path.write_text("id,ty")
        raise OSError(28, "No space left")

    monkeypatch.setattr(convert, "write_table", fail_halfway)
    result = imported("gtfs", source)
    assert (result.status, result.out.read_bytes()) == (2, earlier)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["feed", "requests.csv"]


def test_ctrl_c_leaves_the_earlier_file(tmp_path):
    source = feed(tmp_path, RHINE)
    earlier = imported("gtfs", source).out.read_bytes()
    command = [sys.executable, "-c", INTERRUPTED, "import", "gtfs", source, "--out", tmp_path / "requests.csv"]
    assert subprocess.run(command, capture_output=True).returncode == 130
    assert (tmp_path / "requests.csv").read_bytes() == earlier
    assert sorted(path.name for path in tmp_path.iterdir()) == ["feed", "requests.csv"]


def test_an_empty_result_says_why_and_writes_nothing(tmp_path):
    result = imported("gtfs", feed(tmp_path, RHINE), "--first-day", "2027-01-01")
    assert result.refused("no train is left", "without a running day from 2027-01-01")
    assert not result.out.exists()


@pytest.mark.parametrize(("out", "words"), [("feed/stops.txt", "part of the source"), ("feed", "name of a file")])
def test_the_source_is_never_overwritten(tmp_path, out, words):
    assert imported("gtfs", feed(tmp_path, RHINE), out=out).refused(words)


@pytest.mark.parametrize("format", ["gtfs", "railml", "taf"])
def test_a_missing_or_foreign_source(tmp_path, format):
    assert imported(format, tmp_path / "none").refused("no such file")
    (tmp_path / "picture").write_bytes(b"\x89PNG\0\xff")
    assert imported(format, tmp_path / "picture").refused("picture: ")


def test_the_result_runs(tmp_path):
    out = imported("gtfs", feed(tmp_path, {"1": RHINE, "2": "UE 10:00, Bamberg 10:44"})).out
    result = CliRunner().invoke(main, ["run", str(out), "--out", str(tmp_path / "result"), "--effort", "quick"])
    assert result.exit_code == 0, result.output
    assert (tmp_path / "result/offers.csv").read_text("utf-8").count(",offered,") == 2
