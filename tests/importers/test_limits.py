import random
import re
import subprocess
import sys
import zipfile

import pytest

from allocator.formats.io import size_limits as limits
from allocator.importers import reading
from tests.importers.samples import CALENDAR_HEADER, RHINE, feed, imported, message, orders, part, railml, train

CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_DATA, (400_000_000, 400_000_000))
from allocator.cli import main
main()
"""
LAUGHS = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10 if n else "ha"}">' for n in range(10))


def zip_of_blanks(folder):
    with zipfile.ZipFile(folder / "feed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("stop_times.txt", b" " * 30_000_000)
    return folder / "feed.zip"


def grown(path, size):
    """A sparse file, which takes no room."""
    with path.open("ab") as file:
        file.truncate(size)
    return path


def written(folder, text):
    (folder / "source.xml").write_text(text)
    return folder / "source.xml"


def every_second(folder):
    return feed(folder, RHINE, frequencies="trip_id,start_time,end_time,headway_secs\n1,0:00:00,999:00:00,1\n")


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
@pytest.mark.parametrize(
    ("format", "make", "words"),
    [
        ("gtfs", zip_of_blanks, "times its packed size"),
        ("gtfs", lambda folder: grown(feed(folder, RHINE) / "stops.txt", 5 * 10**9).parent, "4,000,000,000 bytes"),
        ("gtfs", lambda folder: grown(feed(folder, RHINE) / "stops.txt", 10**9).parent, "characters in one row"),
        ("gtfs", every_second, "trains from frequencies"),
        ("railml", lambda folder: grown(railml(folder), 3 * 10**9), "the limit is 2,000 MB"),
        ("railml", lambda folder: written(folder, f"<!DOCTYPE railml [{LAUGHS}]><railml>&e9;</railml>"), "DOCTYPE"),
        ("railml", lambda folder: written(folder, "<railml>" * 200_000), "levels of elements"),
        ("taf", lambda folder: written(folder, f"<a b='{'x' * 3_000_000}'/>"), "bytes in one tag"),
        ("taf", lambda folder: written(folder, "<PathRequestMessage>" + "<a/>" * 600_000), "elements in one record"),
    ],
)
def test_refusal_under_a_cap_on_memory(tmp_path, format, make, words):
    arguments = ["import", format, make(tmp_path), "--out", tmp_path / "requests.csv"]
    result = subprocess.run([sys.executable, "-c", CAPPED, *arguments], capture_output=True, text=True)
    assert (result.returncode, words in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize("format", ["railml", "taf"])
@pytest.mark.parametrize("declaration", ['[<!ENTITY e SYSTEM "{}">]', 'SYSTEM "{}"'])
def test_no_entity_is_fetched(tmp_path, format, declaration):
    (tmp_path / "other.txt").write_text("the other file's text")
    text = f"<!DOCTYPE railml {declaration.format((tmp_path / 'other.txt').as_uri())}><railml>&e;</railml>"
    result = imported(format, written(tmp_path, text))
    assert result.refused("DOCTYPE") and "other file" not in result.text


@pytest.mark.parametrize(
    ("format", "make", "calls"),
    [("gtfs", lambda f: feed(f, RHINE), 3), ("railml", railml, 3), ("taf", lambda f: orders(f, message()), 2)],
)
def test_the_limit_on_calls(tmp_path, monkeypatch, format, make, calls):
    monkeypatch.setattr(reading, "MAX_CALLS", calls)
    assert imported(format, make(tmp_path)).status == 0
    monkeypatch.setattr(reading, "MAX_CALLS", calls - 1)
    assert imported(format, make(tmp_path)).refused("calls of trains")


@pytest.mark.parametrize(("end", "fits"), [("20310104", True), ("20310105", False), ("20991231", False)])
def test_too_long_a_period_asks_for_a_choice(tmp_path, end, fits):
    source = feed(tmp_path, RHINE, calendar=CALENDAR_HEADER + f"s,1,1,1,1,1,1,1,20260101,{end}\n")
    result = imported("gtfs", source)
    assert len(result.only.days) == limits.MAX_PERIOD_DAYS if fits else result.refused("--last-day")
    assert len(imported("gtfs", source, "--last-day", "2026-01-31").only.days) == 31


@pytest.mark.parametrize("points", [limits.MAX_ROUTE_POINTS, limits.MAX_ROUTE_POINTS + 1])
def test_the_limit_on_points(tmp_path, points):
    shuttle = ", ".join(f"{('KK', 'KKW')[n % 2]} {n // 12}:{n % 12 * 5:02}" for n in range(points))
    result = imported("gtfs", feed(tmp_path, {"1": RHINE, "2": shuttle}))
    assert ("IC-2" in result.requests) == (points == limits.MAX_ROUTE_POINTS) != ("500 points" in result.text)


@pytest.mark.parametrize("format", ["gtfs", "railml", "taf"])
def test_any_damaged_value_gives_a_readable_file_or_a_clean_error(tmp_path, format):
    source = {
        "gtfs": lambda: feed(tmp_path, {"1": f"Olpe 08:00, {RHINE}", "2": "UE 10:00, Ebern 11:00"}),
        "railml": lambda: railml(tmp_path, part("a", RHINE) + part("b", "KKO 11:00, X 12:00"), train(1, "a", "b")),
        "taf": lambda: orders(tmp_path, message()),
    }[format]()
    files = {path: path.read_text("utf-8") for path in (sorted(source.iterdir()) if source.is_dir() else [source])}
    values = ["", "0", "-1", "KK", "9" * 30, "nan", "٣", "999:00:00", "00:00:00", "1900-01-01", "21991231", "1,1E+154"]
    pattern = r"[^,\n]+" if format == "gtfs" else r'(?<==")[^"]+|(?<=>)[^<]+'
    places = [(path, found.span()) for path, text in files.items() for found in re.finditer(pattern, text)]
    chance, statuses = random.Random(6), set()
    for _ in range(40):
        path, (start, end) = chance.choice(places)
        path.write_text(files[path][:start] + chance.choice(values) + files[path][end:], "utf-8")
        result = imported(format, source)
        assert result.status == 2 or result.requests
        statuses.add(result.status)
        path.write_text(files[path], "utf-8")
    assert statuses == {0, 2}
