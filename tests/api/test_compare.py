import pytest

import allocator
from allocator.api import study
from tests.api.small import ONE_MORE_PATH, SWEEP, files_in, rows_of, write_small, write_what_if


@pytest.fixture
def base(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return write_small(tmp_path)


def changes_of(comparison):
    return [tuple(row) for row in comparison.changes[["scenario", "id", "change"]].itertuples(index=False)]


def test_what_ifs_show_their_changes_and_the_same_offers_as_a_run(base, tmp_path):
    others = [write_what_if(base, "more", ONE_MORE_PATH), write_what_if(base, "gone", 'withdraw = ["dear"]')]
    comparison = allocator.compare(base, *others, write_what_if(base, "same"))
    expected = [("more", "cheap", "gained"), ("gone", "cheap", "gained"), ("gone", "dear", "withdrawn")]
    assert changes_of(comparison) == expected
    fees = comparison.key_figures.query("by == 'all' and figure == 'fees_eur'")
    assert list(fees[["Small", "more", "gone", "same"]].iloc[0]) == [2100, 2200, 1300, 2100]
    comparison.write(tmp_path / "out")
    for path in others:
        allocator.allocate(path).write(tmp_path / "alone")
        alone = files_in(tmp_path / "alone")
        del alone[".allocator-files.json"]
        assert files_in(tmp_path / "out" / path.stem) == alone


def test_a_base_is_searched_once_even_if_it_is_not_compared(base, monkeypatch):
    middle = write_what_if(base, "middle", ONE_MORE_PATH)
    others = [write_what_if(middle, name, f'withdraw = ["{name}"]') for name in ("cheap", "dear")]
    searched, search = [], study.verified_allocation

    def record(scenario, effort, jobs, progress, start):
        searched.append((scenario.name, start and start.allocation.scenario.name))
        return search(scenario, effort, jobs, progress, start)

    monkeypatch.setattr(study, "verified_allocation", record)
    assert list(allocator.compare(base, *others).results) == ["Small", "cheap", "dear"]
    assert searched == [("Small", None), ("middle", "Small"), ("cheap", "middle"), ("dear", "middle")]


def test_scenarios_of_one_name_stay_apart_and_an_earlier_ones_folder_goes(base, tmp_path):
    allocator.compare(base, write_what_if(base, "earlier")).write(tmp_path / "out")
    allocator.compare(base, base).write(tmp_path / "out")
    listed = [(row["scenario"], row["folder"]) for row in rows_of(tmp_path / "out" / "scenarios.csv")]
    assert listed == [("Small", "small"), ("Small (2)", "small-2")]
    assert sorted(path.name for path in (tmp_path / "out").iterdir() if path.is_dir()) == ["small", "small-2"]
    assert rows_of(tmp_path / "out" / "changes.csv") == []


def test_the_problems_of_all_files_come_at_once(base):
    others = [write_what_if(base, "one", "withdrew = []"), write_what_if(base, "two", SWEEP.replace("headway", "x"))]
    with pytest.raises(allocator.InputError, match=r"(?s)one\.toml.*two\.toml"):
        allocator.compare(base, *others)


def test_one_failed_scenario_loses_no_other(base, monkeypatch):
    search = study.verified_allocation
    monkeypatch.setattr(
        study,
        "verified_allocation",
        lambda each, *rest: 1 / 0 if each.name == "gone" else search(each, *rest),
    )
    others = [write_what_if(base, "gone", 'withdraw = ["dear"]'), write_what_if(base, "more", ONE_MORE_PATH)]
    comparison = allocator.compare(base, *others)
    assert list(comparison.results) == ["Small", "more"]
    assert isinstance(comparison.failures["gone"], ZeroDivisionError)


def test_an_interrupted_sweep_resumes_with_what_is_missing(base, tmp_path, monkeypatch):
    sweep, keep = write_what_if(base, "sweep", SWEEP), tmp_path / "kept"

    def interrupt(text, share, gap):
        if text.startswith("2 of 4"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        allocator.compare(base, sweep, jobs=1, keep=keep, progress=interrupt)
    finished = {path.stem for path in keep.iterdir()}
    sent = []

    def finish_here(tasks, open_executor, done):
        from concurrent.futures import ThreadPoolExecutor

        sent.append(set(tasks))
        finish_all(tasks, lambda: ThreadPoolExecutor(1), done)

    finish_all = study.finish_all
    monkeypatch.setattr(study, "finish_all", finish_here)
    resumed, again = (allocator.compare(base, sweep, keep=keep) for _ in range(2))
    other_effort = allocator.compare(base, sweep, keep=keep, effort="quick")
    assert (len(finished), finished & sent[0], [len(keys) for keys in sent]) == (2, set(), [2, 0, 3])
    assert changes_of(resumed) == changes_of(again) == changes_of(other_effort)
    # With a headway of 30 minutes, the second path in the hour is of no use.
    assert [(name, change) for _, name, change in changes_of(resumed)] == [("cheap", "gained")] * 2
    assert len(list(keep.iterdir())) == 4
