import os
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

from allocator.cli import main
from allocator.formats.io.shipped import shipped
from tests.api.small import ONE_MORE_PATH, STATUSES, SWEEP, files_in, rows_of, train, write_small, write_what_if


def call(*arguments, status=0):
    ended = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    assert ended.exit_code == status, ended.output
    return ended


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    """A folder with a scenario, and its results in `out`."""
    folder = tmp_path_factory.mktemp("done")
    call("run", write_small(folder), "--out", folder / "out")
    return folder


def test_run_prints_a_summary_and_writes_the_results(tmp_path):
    ended = call("run", write_small(tmp_path), "--out", tmp_path / "a" / "b", "--effort", "quick", "--jobs", 1)
    assert "6 requests: 2 offered, 2 in an auction, 1 rejected, 1 implausible." in ended.stdout
    assert ended.stderr == ""
    assert {row["id"]: row["status"] for row in rows_of(tmp_path / "a" / "b" / "offers.csv")} == STATUSES
    tables = [f"{name}.csv" for name in ("auctions", "bottlenecks", "offers", "proposals", "remaining")]
    expected = {*tables, "applicants", "explanations.jsonl", "report.html", "summary.json", ".allocator-files.json"}
    assert {path.name for path in (tmp_path / "a" / "b").iterdir()} == expected


@pytest.mark.parametrize("command", ["run", "check"])
def test_bad_input_names_all_errors_and_leaves_earlier_results(done, tmp_path, command):
    before = files_in(done / "out")
    scenario = write_small(tmp_path, {"cheap": {"type": "XX"}, "dear": {"fee_eur": "much"}})
    ended = call(command, scenario, *(["--out", done / "out"] if command == "run" else []), status=2)
    assert "XX" in ended.stderr and "much" in ended.stderr
    assert (ended.stdout, files_in(done / "out")) == ("", before)


@pytest.mark.parametrize("arguments", [["--effort", "huge"], ["--jobs", "0"], ["--also", "ods"], ["--out", ""]])
def test_bad_usage_is_status_2(done, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    assert arguments[0] in call("run", done / "scenario.toml", "--out", tmp_path, *arguments, status=2).stderr


@pytest.mark.parametrize("name", ["missing.toml", "out", "x" * 300 + ".toml"])
def test_a_scenario_that_is_no_file_is_named(done, name):
    assert name[:50] in call("check", done / name, status=2).stderr


@pytest.mark.parametrize("out", ["requests.csv", "requests.csv/below", "x" * 300])
def test_an_out_that_cannot_be_a_folder_is_refused(done, out):
    assert "the results" in call("run", done / "scenario.toml", "--out", done / out, status=2).stderr


def test_an_unwritable_folder_is_refused_before_the_search(done, tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    # Permissions would not stop root.
    monkeypatch.setattr(os, "mkdir", refuse)
    monkeypatch.setattr("allocator.api.result.verified_allocation", None)
    ended = call("run", done / "scenario.toml", "--out", tmp_path, status=2)
    assert ended.stderr == f"{tmp_path}: the results cannot be written here: Permission denied.\n"


def test_contracts_in_the_out_folder_are_never_overwritten(done, tmp_path):
    from tests.kit import write_scenario

    out = shutil.copytree(done / "out", tmp_path / "out")
    later = write_scenario(tmp_path, [train("late", "A", 14, 0, 100, phase="adhoc")], contracts=["out/offers.csv"])
    assert "the scenario reads this file" in call("run", later, "--out", out, status=2).stderr
    assert files_in(out) == files_in(done / "out")


def test_check_lists_implausible_requests_and_succeeds(done):
    lines = call("check", done / "scenario.toml").stdout.splitlines()
    assert lines[0] == "Small: 6 requests, no input errors, 1 implausible."
    assert lines[1].startswith("  turner: ") and "Bonn" in lines[1]


def test_verify_tells_good_offers_from_edited_and_unreadable_ones(done, tmp_path):
    scenario, offers = done / "scenario.toml", done / "out" / "offers.csv"
    assert "no fault" in call("verify", scenario, offers).stdout
    (tmp_path / "edited.csv").write_bytes(offers.read_bytes().replace(b",own,", b",adhoc,", 1))
    assert "0815" in call("verify", scenario, tmp_path / "edited.csv", status=1).stdout
    (tmp_path / "bad.csv").write_bytes(offers.read_bytes().replace(b",rejected,", b",maybe,"))
    assert "maybe" in call("verify", scenario, tmp_path / "bad.csv", status=2).stderr


def test_explain_needs_only_the_results(done, tmp_path):
    text = call("explain", shutil.copytree(done / "out", tmp_path / "moved"), "cheap").stdout
    headings = [line[:16].strip() for line in text.splitlines()]
    assert {"Request", "Rank", "Tolerance", "Outcome", "Reason", "Proposals", "Conflict group"} <= set(headings)
    assert all(word in text for word in ("Blue Rail", "100.00 €", "rejected", "Remagen", "dear", "proven"))


def test_explain_says_why_a_request_ranks_behind(tmp_path):
    call("run", write_small(tmp_path, {"dear": {"demoted": "yes"}}), "--out", tmp_path / "out")
    assert (
        "rank 2 of 2 in this scenario; behind the first on reliability"
        in call("explain", tmp_path / "out", "dear").stdout
    )
    assert "behind the first" not in call("explain", tmp_path / "out", "cheap").stdout


def test_explain_helps_with_a_wrong_id_folder_or_file(done, tmp_path):
    assert "Did you mean '0815'?" in call("explain", done / "out", "815", status=2).stderr
    assert f"such as {done / 'out'}" in call("explain", done, "dear", status=2).stderr
    (tmp_path / "explanations.jsonl").write_bytes(b'{"id": "de')
    assert "damaged" in call("explain", tmp_path, "dear", status=2).stderr


def test_users_text_cannot_steer_the_terminal(tmp_path):
    from allocator.cli.terminal import harmless

    assert harmless("a\x1b[2J\r\u202eö[bold]\n") == "a\\x1b[2J\\r\\u202eö[bold]\n"
    assert "\x1b" not in call("check", tmp_path / "\x1b]0;title\a.toml", status=2).stderr


def test_init_copies_an_example_and_never_overwrites(tmp_path):
    assert "allocator run" in call("init", tmp_path / "new").stdout
    assert (tmp_path / "new" / "requests.csv").read_bytes() == shipped(
        "scenarios", "rhine", "requests.csv"
    ).read_bytes()
    (tmp_path / "scenario.toml").write_text("mine")
    before = files_in(tmp_path)
    assert "exists already" in call("init", tmp_path, "--example", "werra", status=2).stderr
    assert "Did you mean 'werra'?" in call("init", tmp_path, "--example", "wera", status=2).stderr
    assert "this is a file" in call("init", tmp_path / "scenario.toml", status=2).stderr
    assert files_in(tmp_path) == before


def test_compare_prints_key_figures_by_type_and_applicant(done, tmp_path):
    base = done / "scenario.toml"
    text = call("compare", base, write_what_if(base, "more", ONE_MORE_PATH), "--out", tmp_path).stdout
    rows = [" ".join(line.split()) for line in text.splitlines()]
    assert "1 more: 1 gained" in rows
    assert rows[rows.index("All Base 3 1 21 2,100.00 0 0.0") + 1] == "1 +1 -1 +7 +100.00 = ="
    assert "FV " in text and "Blue Rail" in text and "Red Rail" not in text
    assert {"changes.csv", "report.html", "small/offers.csv", "more/offers.csv"} <= set(files_in(tmp_path))


def test_a_sweep_with_a_bad_value_writes_the_others_and_fails(done, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    base, out = done / "scenario.toml", tmp_path / "out"
    sweep = write_what_if(base, "sweep", SWEEP.replace("[2, 5, 30]", "[-1, 5]"))
    assert "settings.headway_min = -1 failed" in call("compare", base, sweep, "--out", out, status=2).stderr
    listed = [(bool(row["folder"]), bool(row["failure"])) for row in rows_of(out / "scenarios.csv")]
    assert listed == [(True, False), (True, False), (False, True)]
    assert len(list(out.glob("*/offers.csv"))) == len(list(out.glob(".finished/*"))) == 2


def in_a_process(*arguments, stdout=subprocess.PIPE, **environment):
    command = [sys.executable, "-m", "allocator", *map(str, arguments)]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment, check=False)


def test_a_closed_pipe_is_no_error(done):
    reader, writer = os.pipe()
    os.close(reader)
    ended = in_a_process("explain", done / "out", "cheap", stdout=writer)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (0, b"")


@pytest.mark.parametrize(("encoding", "name"), [("ascii", b"K\\xf6ln"), ("latin-1", b"K\xf6ln")])
def test_a_terminal_without_unicode_gets_readable_text(done, encoding, name):
    ended = in_a_process("explain", done / "out", "0815", PYTHONIOENCODING=encoding)
    assert (ended.returncode, ended.stderr) == (0, b"")
    assert name in ended.stdout and b"700.00 EUR" in ended.stdout


def test_check_says_how_names_were_read_and_which_way_a_train_takes(tmp_path):
    (tmp_path / "r.csv").write_text("id,type,von,nach,Abfahrt\na,GV,Gremberg,Mainz Bischofsheim,19:40\n")
    said = call("check", tmp_path / "r.csv").stdout
    assert "'Mainz Bischofsheim' is Mainz-Bischofsheim (FMB)" in said
    assert "  a  Gremberg 19:40 > " in said and "Koblenz Hbf" in said and "195 km" in said


def test_points_looks_a_name_up():
    found, missing = call("points", "Koblenz"), call("points", "Xyzzy", status=1)
    assert found.stdout.startswith("'Koblenz' is read as Koblenz Hbf (KKO).\nKKO ") and "Koblenz-Lützel" in found.stdout
    assert "is not a point" in missing.stdout
