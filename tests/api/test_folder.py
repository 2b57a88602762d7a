import json
import os
import signal
from hashlib import sha256

import pytest

from allocator import InputError
from allocator.formats.io.folder import MANIFEST, check_folder, replacing


def write(folder, files, inputs=()):
    with replacing(folder, map(str, inputs)) as new:
        for name, text in files.items():
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_text(text)


def content(folder):
    paths = (path for path in folder.rglob("*") if path.name != MANIFEST)
    return {path.relative_to(folder).as_posix(): path.is_dir() or path.read_text() for path in paths}


def test_stale_results_go_and_the_users_files_stay(tmp_path):
    write(tmp_path, {"a.csv": "1", "b.csv": "1", "x/deep/c.csv": "1", "y/d.csv": "1"})
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "y" / "notes.txt").write_text("mine")
    write(tmp_path, {"a.csv": "2"})
    assert content(tmp_path) == {"a.csv": "2", "notes.txt": "mine", "y": True, "y/notes.txt": "mine"}


def test_a_stale_result_that_was_edited_or_is_an_input_stays(tmp_path):
    write(tmp_path, {"edited.csv": "1", "input.csv": "1"})
    (tmp_path / "edited.csv").write_text("mine")
    write(tmp_path, {"a.csv": "2"}, inputs=[tmp_path / "input.csv"])
    assert content(tmp_path) == {"a.csv": "2", "edited.csv": "mine", "input.csv": "1"}


def test_an_input_is_never_replaced_under_any_of_its_names(tmp_path):
    write(tmp_path / "out", {"a.csv": "1", "b.csv": "1"})
    (tmp_path / "link").symlink_to(tmp_path / "out")
    with pytest.raises(InputError, match=r"b\.csv: the scenario reads this file"):
        write(tmp_path / "out", {"a.csv": "2", "b.csv": "2"}, inputs=[tmp_path / "link" / "b.csv"])
    assert content(tmp_path / "out") == {"a.csv": "1", "b.csv": "1"}


def test_an_interrupt_while_filling_changes_nothing(tmp_path):
    write(tmp_path, {"a.csv": "1"})
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path, ()) as new:
        (new / "a.csv").write_text("2")
        raise KeyboardInterrupt
    assert content(tmp_path) == {"a.csv": "1"}


@pytest.mark.parametrize("failing", range(7))
def test_a_failed_move_is_undone(tmp_path, monkeypatch, failing):
    write(tmp_path, {"a.csv": "1", "b.csv": "1", "stale.csv": "1"})
    before, manifest = content(tmp_path), (tmp_path / MANIFEST).read_text()
    calls, move = iter(range(100)), os.replace

    def move_or_fail(source, target):
        if next(calls) == failing:
            raise PermissionError(13, "Permission denied")
        move(source, target)

    monkeypatch.setattr(os, "replace", move_or_fail)
    with pytest.raises(InputError, match="cannot be written here: Permission denied"):
        write(tmp_path, {"a.csv": "2", "b.csv": "2"})
    assert (content(tmp_path), (tmp_path / MANIFEST).read_text()) == (before, manifest)


def test_an_interrupt_while_moving_waits_until_all_is_moved(tmp_path, monkeypatch):
    write(tmp_path, {"a.csv": "1", "b.csv": "1"})
    move = os.replace
    monkeypatch.setattr(os, "replace", lambda *paths: (signal.raise_signal(signal.SIGINT), move(*paths)))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            write(tmp_path, {"a.csv": "2", "b.csv": "2"})
    finally:
        signal.signal(signal.SIGINT, before)
    assert content(tmp_path) == {"a.csv": "2", "b.csv": "2"}


def test_a_list_of_files_cannot_reach_outside_its_folder(tmp_path):
    out, outside = tmp_path / "out", tmp_path / "outside.txt"
    out.mkdir()
    outside.write_text("mine")
    (out / "link").symlink_to(tmp_path)
    names = ["../outside.txt", str(outside), "link/outside.txt", "\0", ""]
    (out / MANIFEST).write_text(json.dumps(dict.fromkeys(names, sha256(b"mine").hexdigest())))
    write(out, {"a.csv": "1"})
    assert outside.read_text() == "mine"


@pytest.mark.parametrize("damaged", ["", "{", "3", "[1]", "[[1, 2]]"])
def test_a_damaged_list_of_files_is_ignored(tmp_path, damaged):
    (tmp_path / MANIFEST).write_text(damaged)
    write(tmp_path, {"a.csv": "1"})
    assert content(tmp_path) == {"a.csv": "1"}


def test_what_a_killed_run_left_goes_after_a_day(tmp_path):
    for name in (".allocator-staging-old", ".allocator-staging-busy"):
        (tmp_path / name).mkdir()
    os.utime(tmp_path / ".allocator-staging-old", (0, 0))
    write(tmp_path, {})
    assert list(content(tmp_path)) == [".allocator-staging-busy"]


def test_a_users_folder_or_file_in_the_way_is_refused(tmp_path):
    (tmp_path / "a.csv").mkdir()
    (tmp_path / "x").write_text("mine")
    with pytest.raises(InputError, match="this is a folder"):
        write(tmp_path, {"a.csv": "1"})
    with pytest.raises(InputError, match="x: this is a file"):
        write(tmp_path, {"b.csv": "1", "x/c.csv": "1"})
    assert content(tmp_path) == {"a.csv": True, "x": "mine"}


def test_checking_makes_no_folder(tmp_path):
    check_folder(tmp_path / "a" / "b", ["offers.csv"], ())
    assert content(tmp_path) == {}
