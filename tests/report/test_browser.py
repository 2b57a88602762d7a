"""The page as a planner uses it: in headless Chromium, with no network."""

import os
import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from allocator.api.allocation import allocate
from allocator.domain.allocation import Auction, Bottleneck, Proposal, ProposalKind, SectionUse
from allocator.domain.vocabulary import Capacity, Status, TrafficType
from allocator.formats.io.shipped import shipped
from allocator.formats.scenario.loading import load_scenario
from allocator.report.page import comparison_page, run_page
from tests.report.by_hand import MARKUP, decided, request


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        (pytest.fail if "CI" in os.environ else pytest.skip)("Chromium is not on PATH, so no browser tests report.html")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page, far from the time zone of its trains. Any script error or attempt to fetch fails the test."""
    context = browser.new_context(
        offline=True, timezone_id="America/Los_Angeles", viewport={"width": 1400, "height": 900}
    )
    page, faults, file = context.new_page(), [], tmp_path / "report.html"
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda sent: sent.url.startswith(("file:", "data:")) or faults.append(sent.url))

    def open_page(html, view="outcome"):
        file.write_text(html, encoding="utf-8")
        page.goto(file.as_uri())
        go(page, view)
        return page

    yield open_page
    context.close()
    assert faults == []


def go(page, view):
    page.click(f"nav a[href='#{view}']")
    page.wait_for_selector(f"body[data-view={view}]")


def control(page, name):
    return page.locator(f"main > section:visible [name='{name}']")


def column(page, number):
    return page.locator(f"main > section:visible tbody td:nth-child({number})").all_inner_texts()


def traces(page, chart=0):
    """By name. Of several with one name, the last."""
    found = page.locator(".chart:visible").nth(chart).evaluate("chart => chart.data")
    return {trace.get("name", trace.get("type")): trace for trace in found}


def with_section(allocation):
    """Two days, with 7 freight requests and 4 paths in hour 10 of the second."""
    demand, used = ({traffic: np.zeros((2, 24), np.int32) for traffic in TrafficType} for _ in range(2))
    demand[TrafficType.GV][1, 10], used[TrafficType.GV][1, 10] = 7, 4
    caps = {"NV": (2,) * 24, "FV": (1,) * 24, "GV": (4,) * 24, "GelV": (1,) * 24}
    use = SectionUse("cap", MARKUP, date(2026, 7, 20), caps, demand, used, {**used, "adhoc": used[TrafficType.GV]})
    return replace(allocation, sections=(use,))


def test_the_table_searches_filters_sorts_and_turns_pages(show):
    requests = [request(f"r{at}", 100 + at) for at in range(60)] + [request("tunnel", 5, "NUL 10:00 > UE 11:00")]
    page = show(run_page(decided(requests, r7=None, r9=None)), "requests")
    page.click("text=Next")
    assert page.inner_text(".count") == "51–61 of 61"
    page.click("th button >> text=Fee")
    assert column(page, 1)[:2] == ["tunnel", "r0"]
    page.click("th button >> text=Fee")
    control(page, "Status").select_option(label="rejected")
    assert column(page, 1) == ["r9", "r7"]
    control(page, "Status").select_option(label="All")
    control(page, "Search").fill("erfurt")
    assert column(page, 1) == ["tunnel"]


def test_details_give_the_offered_times_and_days_the_reason_and_the_proposals(show):
    requests = [request("early", route="KRE 00:05 > KAND 00:19-00:21 ~ Far away 02:00"), request("lost")]
    allocation = decided(requests, early=-10, lost=None)
    lost = allocation.scenario.by_id["lost"]
    proposal = Proposal("lost", ProposalKind.TIME, 9, Capacity.OWN, lost.route, lost.days, "Run later.", "early", -3)
    page = show(run_page(replace(allocation, proposals=(proposal,))), "requests")
    page.click("td >> text=early")
    assert "Remagen 23:55 > Andernach 00:09–00:11 ~ Far away 01:50" in page.inner_text("dialog")
    assert "from Su 19 Jul 2026 to Th 23 Jul 2026" in page.inner_text("dialog")
    page.keyboard.press("Escape")
    page.click("td >> text=lost")
    assert all(words in page.inner_text("dialog") for words in ("It is full.", "Run later.", "early would run at −3"))


def test_the_diagram_draws_offered_requested_and_rejected_times_and_the_tunnels(show):
    night = {"route": "NUL 23:30 > UE 00:30", "last_day": "2026-07-20"}
    page = show(run_page(decided([request("a", **night), request("b", **night)], a=12, b=None)), "diagram")
    control(page, "Date").fill("2026-07-21")
    control(page, "From").select_option("0")
    drawn = traces(page)
    ends = {name: drawn[name]["x"][-2] for name in ("GV freight", "As requested", "Rejected")}
    assert list(ends.values()) == ["2026-07-21T00:42:00", "2026-07-21T00:30:00", "2026-07-21T00:30:00"]
    assert {"Tunnel with meeting ban", "Other tunnel"} <= drawn.keys()
    control(page, "Direction").select_option("up")
    assert "GV freight" not in traces(page)


def test_a_click_on_a_line_opens_its_request(show):
    page = show(run_page(decided([request("a", route="NUL 10:00 > UE 11:00", last_day="2026-07-20")])), "diagram")
    start = page.locator(".chart:visible .js-line").first.evaluate(
        "line => (({x, y}) => ({x, y}))(line.getPointAtLength(0).matrixTransform(line.getScreenCTM()))"
    )
    page.mouse.move(start["x"], start["y"])
    assert "offered, as requested" in page.locator(".hovertext").text_content()
    page.mouse.click(start["x"], start["y"])
    assert page.inner_text("dialog h2") == "a"


def test_zooming_moves_both_diagrams_and_zooming_out_returns_to_the_chosen_hours(show):
    page = show(comparison_page(decided([request("a")]), [decided([request("a")], "Later", a=5)]), "diagram")
    control(page, "Date").fill("2026-07-23")
    ranges = "[...document.querySelectorAll('#view-diagram .chart')].map(chart => String(chart.layout.xaxis.range))"
    chosen = page.evaluate(ranges)
    page.mouse.move(800, 350)
    page.mouse.down()
    page.mouse.move(1000, 500, steps=3)
    page.mouse.up()
    page.wait_for_function(
        f"chosen => {ranges}.every((range, _, all) => range !== chosen[0] && range === all[0])", arg=chosen
    )
    page.click("text=Zoom out")
    assert page.evaluate(ranges) == chosen


def test_the_diagram_interpolates_as_the_allocator_does(show):
    allocation = decided([request("a", route="KK 10:00 > KB 10:21-10:23 > KRE > KKO 11:07", last_day="2026-07-20")])
    run = allocation.scenario.requests[0].run
    expected = [time for index in range(len(run.way.points)) for time in dict.fromkeys(run.times(index))]
    drawn = traces(show(run_page(allocation), "diagram"))["GV freight"]["x"][:-1]
    assert drawn == [f"2026-07-20T{t // 3600:02}:{t // 60 % 60:02}:{t % 60:02}" for t in expected]


def test_capacity_opens_on_the_fullest_date_and_can_show_the_mean(show):
    page = show(run_page(with_section(decided([request("a")]))), "capacity")
    assert control(page, "Date").input_value() == "2026-07-21"
    assert [traces(page)[name]["y"][10] for name in ("Requested", "Paths", "Cap")] == [7, 4, 8]
    control(page, "Mean of all dates").check()
    assert traces(page)["Requested"]["y"][10] == 3.5
    control(page, "Type").select_option("GV")
    assert traces(page, 1)["heatmap"]["z"][10] == [-4, 3]
    page.locator(".chart:visible .nsewdrag").last.click(position={"x": 50, "y": 50})
    page.wait_for_selector("text=Trains per hour, Mo 20 Jul 2026")


def test_a_slot_is_drawn_on_the_track_that_its_offer_names_for_each_date(show):
    toml = '[rulebook.rhine-2026.resources.yard]\nname = "the yard"\nunits = ["1", "2"]\nat = "KAND"\n'
    route = "KRE 23:50 > KAND 00:10-05:10 > KKO 05:30"
    requests = [request(id, route=route, last_day="2026-07-21") for id in "ab"]
    offer = {"shift": 20, "track": "1 on 2026-07-21; 2 on 2026-07-22"}
    page = show(run_page(decided(requests, toml=toml, a=offer, b=None)), "tracks")
    drawn = traces(page)
    layout = page.locator(".chart:visible").evaluate("chart => chart.layout")
    lanes = dict(zip(layout["yaxis"]["tickvals"], layout["yaxis"]["ticktext"], strict=True))
    assert [title["text"][3:12] for title in layout["annotations"]] == ["Tu 21 Jul", "We 22 Jul"]
    assert (drawn["Offered"]["base"], drawn["Offered"]["x"]) == ([0.5, 0.5], [5, 5])
    assert [lanes[y] for y in drawn["Offered"]["y"]] == ["<b>1</b> ", "<b>2</b> "]
    assert [lanes[y] for y in drawn["No path, at the requested time"]["y"]] == ["no path "] * 2


@pytest.mark.parametrize("example", ["minden", "werra"])
def test_an_operator_without_caps_sees_its_tracks_and_no_empty_view(show, example):
    base = allocate(load_scenario(shipped("scenarios", example, "scenario.toml"))).allocation
    page = show(run_page(base), "tracks")
    assert page.locator("nav a").all_inner_texts() == ["Outcome", "Tracks", "Time-distance", "Requests"]
    drawn, holders = set(traces(page)["Offered"]["customdata"]), {o.id for o in base.offers if o.holds_path}
    assert {offer.id for offer in base.offers if offer.track} <= drawn <= holders
    go(page, "diagram")
    assert traces(page)["Rejected"]["x"]


def test_choosing_a_what_if_changes_every_view_and_keeps_the_controls(show):
    requests = [request("a"), request("b")]
    others = [decided(requests, "One", a=None), decided(requests[:1], "Two", a=5)]
    page = show(comparison_page(decided(requests), others), "changes")
    assert column(page, 1) == ["lost"]
    go(page, "outcome")
    page.click("#scenarios >> text=Two")
    assert page.locator("h3:visible").all_inner_texts() == ["Base", "Two"]
    go(page, "changes")
    assert (column(page, 1), column(page, 2)) == (["withdrawn", "moved"], ["b", "a"])
    go(page, "diagram")
    control(page, "Date").fill("2026-07-23")
    page.select_option("#what-if", label="One")
    assert traces(page, 1)["Rejected"]["x"][0] == "2026-07-23T10:00:00"


@pytest.mark.parametrize("compared", [False, True])
def test_markup_stays_text_in_every_view(show, compared):
    requests = [
        request(MARKUP, applicant=MARKUP, type="NV", route="Far <i away 09:00 ~ KBM 10:00 > KRE 10:10 > KBM 10:20")
    ]
    offer = {"status": Status.AUCTION, "reason": MARKUP, "notes": MARKUP, "tie": MARKUP}
    allocation = replace(
        with_section(decided(requests, MARKUP, **{MARKUP: offer})),
        auctions=(Auction(MARKUP, "open", (MARKUP,)),),
        bottlenecks=(Bottleneck("cap", MARKUP, 10, TrafficType.GV, 100, (MARKUP,)),),
    )
    other = with_section(decided(requests, MARKUP, **{MARKUP: None}))
    page = show(comparison_page(allocation, [other]) if compared else run_page(allocation))
    assert page.inner_text("h1") == MARKUP
    views = [link[1:] for link in page.eval_on_selector_all("nav a", "links => links.map(link => link.hash)")]
    assert len(views) == 7 + compared
    for view in views:
        go(page, view)
        if view not in ("outcome", "capacity"):
            assert MARKUP in page.locator("main > section:visible").text_content(), view
    page.click("#view-auctions [data-request]")
    assert page.inner_text("dialog h2") == MARKUP
    assert page.locator("body img, body i").count() == 0
    assert page.evaluate("window.injected") is None
