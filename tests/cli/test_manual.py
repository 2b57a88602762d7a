"""The examples in the manual, run as they are printed."""

import csv
import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import allocator
from allocator.api.scenarios import sweep_of
from allocator.cli import main
from tests.manual import follow, rows_of

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted((ROOT / "docs").rglob("*.md"))


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", ["reference/commands.md", "reference/what-ifs.md"])
def test_the_first_commands_of_a_page_run(page):
    for line in blocks(page, "sh")[0].splitlines():
        ended = CliRunner().invoke(main, shlex.split(line)[1:], catch_exceptions=False)
        assert ended.exit_code == 0, ended.output
    assert list(Path().rglob("report.html"))


def test_the_sweep_commands_name_real_options_and_files():
    """Sweeps of the full example are slow, so other tests run smaller ones."""
    lines = [
        line for block in blocks("reference/what-ifs.md", "sh") for line in block.splitlines() if "sweep.toml" in line
    ]
    given = [main.commands["compare"].make_context("compare", shlex.split(line)[2:]).params for line in lines]
    assert [(each["base"].is_file(), each["others"][0].is_file()) for each in given] == [(True, True)] * 2


def test_the_what_if_and_the_sweep_load():
    what_if, sweep = Path("scenarios/rhine/one.toml"), Path("scenarios/rhine/many.toml")
    for path, text in zip((what_if, sweep), blocks("reference/what-ifs.md", "toml"), strict=True):
        path.write_text(text, encoding="utf-8")
    assert allocator.load_scenario(what_if).warnings == ()
    assert len({scenario.input_hash for _, scenario in sweep_of(sweep)}) == 6


def test_the_api_example_runs(capsys):
    exec(blocks("reference/api.md", "python")[0], {})
    assert "rejected" in capsys.readouterr().out
    assert Path("out/minden/offers.xlsx").is_file()


def test_the_readme_commands_run_and_give_the_rows_that_it_shows():
    for line in blocks("../README.md", "sh")[1].splitlines()[1:]:
        ended = CliRunner().invoke(main, shlex.split(line, comments=True)[1:], catch_exceptions=False)
        assert ended.exit_code == 0, ended.output
    with Path("work/out/offers.csv").open(encoding="utf-8") as file:
        offers = {row["id"]: row for row in csv.DictReader(file)}
    lines = (ROOT / "README.md").read_text(encoding="utf-8").splitlines()
    shown = [
        cells for line in lines if (cells := [cell.strip() for cell in line.split("|")[1:-1]]) and cells[0] in offers
    ]
    assert len(shown) == 5
    for id, status, shift, capacity, reason in shown:
        assert [offers[id][column] for column in ("status", "shift_min", "capacity")] == [status, shift, capacity]
        assert offers[id]["reason"].startswith(reason.removesuffix(" …"))


def test_the_guide_leads_from_a_sheet_through_a_rejection_to_a_what_if():
    assert follow("guide/first-run.md") == 3
    assert follow("guide/rejections.md", results=Path("mine/out")) == 5
    assert follow("guide/what-ifs.md") == 1

    assert rows_of("mine/out/bottlenecks.csv") == []
    changes = [
        (row["id"], row["change"], row["shift_min_before"], row["shift_min_after"])
        for row in rows_of("mine/compared/changes.csv")
    ]
    assert changes == [("41005", "moved", "1", "2"), ("52003", "gained", "", "3")]


def test_the_rules_that_surprise_give_the_offers_that_the_guide_shows():
    assert follow("guide/rules.md") == 13


@pytest.mark.parametrize(
    ("text", "other_text", "rejected"),
    [
        (",pair", ",", ["monday"]),
        ("10:10,1000,Blue,\n", "10:10,1300,Blue,\n", ["monday"]),
        ("500,days", "500,", ["weekdays"]),
    ],
    ids=["without the label", "with a dearer rival", "without partial"],
)
def test_the_variants_that_the_guide_mentions_end_as_it_says(text, other_text, rejected):
    real, crowded = blocks("guide/rules.md", "toml")
    (example,) = [block for block in blocks("guide/rules.md", "csv") if text in block]
    Path("real.toml").write_text(real, encoding="utf-8")
    Path("crowded.toml").write_text(crowded, encoding="utf-8")
    Path("example.csv").write_text(example.replace(text, other_text), encoding="utf-8")
    offers = allocator.allocate("crowded.toml").offers
    assert list(offers.id[offers.status == "rejected"]) == rejected


def prose_of(page):
    """Gives the text of a page without its blocks of code."""
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors_of(page):
    """Gives the anchors that GitHub makes of a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def relative_links_of(page):
    links = re.findall(r"\]\(([^)\s]+)\)", prose_of(page))
    return [link for link in links if "://" not in link]


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", ROOT / "data/README.md", *PAGES], ids=lambda page: str(page.relative_to(ROOT))
)
def test_every_relative_link_and_anchor_resolves(page):
    for link in relative_links_of(page):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        if anchor:
            assert anchor in anchors_of(target), link


def test_the_readme_links_to_every_page():
    linked = {ROOT / link for link in relative_links_of(ROOT / "README.md")}
    assert set(PAGES) <= linked
