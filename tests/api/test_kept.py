import pytest

from allocator.api.kept import Kept

A, B = "a" * 64, "b" * 64


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    Kept(tmp_path / "kept").put(A, b"result")
    return tmp_path / "kept"


def test_what_was_kept_is_found_again(folder):
    assert (Kept(folder).get(A), Kept(folder).get(B)) == (b"result", None)


def test_the_secret_is_private(folder, tmp_path):
    assert (tmp_path / "state" / "allocator" / "secret").stat().st_mode & 0o077 == 0


def test_another_users_file_is_not_loaded(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "other"))
    assert Kept(folder).get(A) is None


@pytest.mark.parametrize("length", [0, 32, -1])
def test_a_damaged_file_is_not_loaded(folder, length):
    path = folder / f"{A}.kept"
    path.write_bytes(path.read_bytes()[:length])
    assert Kept(folder).get(A) is None


def test_a_file_does_not_pass_for_another_scenarios(folder):
    (folder / f"{A}.kept").rename(folder / f"{B}.kept")
    assert Kept(folder).get(B) is None


def test_forgetting_spares_current_results_and_the_users_files(folder):
    (folder / "mine.kept").write_text("")
    Kept(folder).put(B, b"newer")
    Kept(folder).forget_all_but({B})
    assert sorted(path.stem for path in folder.iterdir()) == [B, "mine"]


def test_without_a_place_for_the_secret_it_warns_and_keeps_nothing(folder, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(folder / f"{A}.kept"))
    kept = Kept(folder)
    kept.put(B, b"newer")
    assert kept.get(B) is None
    assert "cannot resume" in kept.warnings[0]
