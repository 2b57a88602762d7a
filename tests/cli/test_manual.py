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

ROOT = Path(__file__).resolve().parents[2]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def in_a_copy(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", ["commands.md", "what-ifs.md"])
def test_the_first_commands_of_a_page_run(page):
    for line in blocks(page, "sh")[0].splitlines():
        ended = CliRunner().invoke(main, shlex.split(line)[1:], catch_exceptions=False)
        assert ended.exit_code == 0, ended.output
    assert list(Path().rglob("report.html"))


def test_the_sweep_commands_name_real_options_and_files():
    """Sweeps of the full example are slow, so other tests run smaller ones."""
    lines = [line for block in blocks("what-ifs.md", "sh") for line in block.splitlines() if "sweep.toml" in line]
    given = [main.commands["compare"].make_context("compare", shlex.split(line)[2:]).params for line in lines]
    assert [(each["base"].is_file(), each["others"][0].is_file()) for each in given] == [(True, True)] * 2


def test_the_what_if_and_the_sweep_load():
    what_if, sweep = Path("scenarios/rhine/one.toml"), Path("scenarios/rhine/many.toml")
    for path, text in zip((what_if, sweep), blocks("what-ifs.md", "toml"), strict=True):
        path.write_text(text, encoding="utf-8")
    assert allocator.load_scenario(what_if).warnings == ()
    assert len({scenario.input_hash for _, scenario in sweep_of(sweep)}) == 6


def test_the_api_example_runs(capsys):
    exec(blocks("api.md", "python")[0], {})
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
