import base64
import hashlib
import json
import os
import pickle
import re
import subprocess
import sys
import zlib
from dataclasses import replace
from datetime import date

from allocator.domain.allocation import Auction, Bottleneck
from allocator.domain.clock import DAY, HOUR
from allocator.domain.vocabulary import Status, TrafficType
from allocator.report import summary
from allocator.report.page import comparison_page, run_page
from tests.report.by_hand import MARKUP, decided, request, unproven

OUTSIDE = "Here 10:00 ~ There 11:00"


def views(page):
    return re.findall(r'<a href="#(\w+)">', page[: page.index("<main>")])


def text_of(page):
    return page[page.index("<main>") : page.index("</main>")]


def data_of(page):
    return json.loads(zlib.decompress(base64.b64decode(re.search(r'id="data"[^>]*>([^<]*)<', page)[1])))


def corridors(*routes):
    page = run_page(decided([request(f"r{at}", route=route) for at, route in enumerate(routes)]))
    return data_of(page)["runs"][0]["corridors"]


def test_another_process_gives_the_same_page_and_does_not_import_plotly():
    requests = [request("a"), request("b", route="FMZ 08:00 > KK 10:00"), request("c", route="NUL 10:00 > UE 11:00")]
    runs = decided(requests), [decided(requests, "Other", a=None)]
    code = """if True:
        import pickle, sys
        from allocator.report.page import comparison_page
        sys.stdout.buffer.write(comparison_page(*pickle.load(sys.stdin.buffer)).encode())
        assert "plotly" not in sys.modules"""
    environment = os.environ | {"PYTHONHASHSEED": "1"}
    elsewhere = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(runs), env=environment)
    assert hashlib.sha256(elsewhere).digest() == hashlib.sha256(comparison_page(*runs).encode()).digest()


def test_views_without_content_are_left_out():
    page = run_page(decided([request("a", route=OUTSIDE)]))
    assert views(page) == ["outcome", "requests"]
    assert len(page) < 100_000


def test_what_is_not_proven_is_explained_with_the_bound_of_each_rank():
    proven = decided([request("a")])
    assert summary.NOT_PROVEN[:40] not in run_page(proven)
    text = text_of(run_page(unproven(proven, "a", 10, 250)))
    assert all(words in text for words in (summary.NOT_PROVEN[:40], "1,010.00 €", "1,250.00 €", "higher ranks"))


def test_assumptions_gaps_in_the_checks_bottlenecks_and_auctions_are_shown():
    allocation = replace(
        decided(
            [request("a"), request("b")], a={"status": Status.AUCTION}, b={"shift": None, "status": Status.AUCTION}
        ),
        assumptions=("A headway applies.",),
        not_checked=("The longest stop.",),
        bottlenecks=(Bottleneck("X", "Somewhere", 7, TrafficType.GV, 123_456, ("b",)),),
        bottleneck_method="By counting.",
        auctions=(Auction("T1", "open", ("a", "b")),),
    )
    text = text_of(run_page(allocation))
    expected = ("A headway applies.", "The longest stop.", "By counting.", "07:00–07:59", "1,234.56 €", "Tie T1 · Open")
    assert [words for words in expected if words not in text] == []


def test_bottlenecks_that_serve_the_same_requests_share_a_row():
    spots = [
        Bottleneck("X", "Somewhere", hour, TrafficType.GV, 100, (id,)) for hour, id in ((7, "a"), (8, "a"), (9, "b"))
    ]
    text = text_of(run_page(replace(decided([request("a"), request("b")]), bottlenecks=tuple(spots))))
    assert text.count("Somewhere") == 2
    assert "any one of the hours 7, 8<" in text


def test_an_assumption_of_only_some_scenarios_says_which():
    base = replace(decided([request("a")]), assumptions=("Shared.",))
    other = replace(decided([request("a")], "Other"), assumptions=("Shared.", "Own."))
    text = text_of(comparison_page(base, [other]))
    assert "<li>Shared.</li>" in text
    assert "<li>Own. <small>Only in: Other</small></li>" in text


def test_markup_in_a_name_never_reaches_the_page_as_markup():
    base = replace(decided([request(MARKUP, applicant=MARKUP), request("b")], MARKUP), assumptions=(MARKUP,))
    page = comparison_page(base, [decided([request("b")], MARKUP)])
    assert "<img src=x" not in page
    assert page.count("</script>") == 3


def test_scenarios_share_the_rows_that_are_equal():
    requests = [request(f"r{at}") for at in range(20)]
    others = [decided(requests, f"Shift {shift}", r0=shift) for shift in range(1, 13)]
    assert len(data_of(comparison_page(decided(requests), others))["rows"]) == 20 + 12


def test_the_first_corridor_is_the_run_that_meets_most_limits():
    short, long = "KRE 10:00 > KKO 10:30", "FMZ 08:00 > KKO 09:00 > KK 10:00"
    first = corridors(short, short, long)[0]
    assert (first["points"][0], first["points"][-1]) == ("KK", "FMZ")
    assert first["counting"] == ["KROI", "KAND", "FUR"]


def test_only_corridors_with_trains_are_offered_and_each_once():
    found = corridors("NUL 10:00 > UE 11:00")
    assert all("UE" in corridor["points"] for corridor in found)
    assert len({frozenset(corridor["points"]) for corridor in found}) == len(found)


def test_a_tunnel_is_marked_if_it_is_long_enough_for_the_ban():
    tunnels = {
        name: (far - near, banned) for name, near, far, banned in corridors("NUL 10:00 > UE 11:00")[0]["tunnels"]
    }
    assert (tunnels["Kulch"], tunnels["Lichtenholz"]) == ((1331, True), (931, False))


def test_a_closure_has_its_dates_and_hours():
    toml = '[[closures]]\nname = "works"\nsection = ["KRE", "KAND"]\nfirst_day = 2026-07-20\nlast_day = 2026-07-20\n'
    (closure,) = data_of(run_page(decided([request("a")], toml=toml + 'hours = ["22:00-04:00"]')))["runs"][0][
        "closures"
    ]
    midnight = date(2026, 7, 20).toordinal() * DAY
    assert closure["spans"] == [[midnight + 22 * HOUR, midnight + 28 * HOUR]]
