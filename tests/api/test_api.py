import json
import subprocess
import sys
from dataclasses import replace

import pytest

import allocator
from allocator.domain.vocabulary import Capacity, Status
from tests.api.small import STATUSES, files_in, rows_of, write_small


def test_the_public_names_are_these():
    names = ["Comparison", "InputError", "Result", "__version__", "allocate", "compare", "load_scenario", "verify"]
    assert dir(allocator) == names
    assert all(getattr(allocator, name) for name in names)
    assert not hasattr(allocator, "no_such_name")


def modules_after(code):
    script = f"import sys\ntry:\n    {code}\nfinally:\n    print(*sys.modules, file=sys.stderr)"
    return set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stderr.split()
    )


def test_help_loads_no_heavy_library():
    loaded = modules_after("import allocator.cli; allocator.cli.main(['--help'])")
    assert "allocator.cli" in loaded
    assert not loaded & {"numpy", "pandas", "pydantic", "ortools", "numba", "rich", "jinja2", "distributed"}


def test_verify_loads_no_solver(tmp_path):
    scenario = write_small(tmp_path)
    allocator.allocate(scenario).write(tmp_path / "out")
    arguments = ["verify", str(scenario), str(tmp_path / "out" / "offers.csv")]
    assert not modules_after(f"import allocator.cli; allocator.cli.main({arguments})") & {"ortools", "numba", "pandas"}


def test_the_offers_and_the_summary_are_what_the_files_hold(tmp_path):
    scenario = allocator.load_scenario(str(write_small(tmp_path)))
    result = allocator.allocate(scenario)
    result.write(str(tmp_path / "out"))
    offers, written = result.offers, rows_of(tmp_path / "out" / "offers.csv")
    assert list(offers.columns) == list(written[0])
    assert dict(zip(offers.id, offers.status, strict=True)) == STATUSES
    assert list(offers.reason) == [row["reason"] for row in written]
    assert list(offers.shift_min.isna()) == [row["shift_min"] == "" for row in written]
    assert (offers.shift_min.dtype, offers.fee_eur.sum()) == ("Int64", 3000.0)
    assert result.summary == json.loads((tmp_path / "out" / "summary.json").read_text(encoding="utf-8"))
    assert allocator.verify(scenario, tmp_path / "out" / "offers.csv") == []


def test_every_file_is_the_same_whatever_the_number_of_jobs(tmp_path):
    scenario = write_small(tmp_path)
    for jobs in (1, 3):
        allocator.allocate(scenario, jobs=jobs).write(tmp_path / str(jobs))
    assert files_in(tmp_path / "1") == files_in(tmp_path / "3")


@pytest.mark.parametrize("options", [{"effort": "huge"}, {"jobs": 0}, {"jobs": "2"}])
def test_a_bad_option_is_bad_input(tmp_path, options):
    with pytest.raises(allocator.InputError, match="expected"):
        allocator.allocate(write_small(tmp_path), **options)


def test_an_unknown_form_of_table_writes_nothing(tmp_path):
    with pytest.raises(allocator.InputError, match="excel-de, xlsx"):
        allocator.allocate(write_small(tmp_path)).write(tmp_path / "out", also="ods")
    assert not (tmp_path / "out").exists()


def test_a_faulty_result_is_withheld(tmp_path, monkeypatch):
    from click.testing import CliRunner

    from allocator.api import allocation as procedure
    from allocator.cli import main

    scenario = write_small(tmp_path)
    worked = procedure.allocate(allocator.load_scenario(scenario))
    path = {"status": Status.OFFERED, "shift": 0, "capacity": Capacity.OWN, "extended": False, "reason": ""}
    offers = tuple(replace(offer, **path) if offer.id == "cheap" else offer for offer in worked.allocation.offers)
    faulty = replace(worked, allocation=replace(worked.allocation, offers=offers))
    monkeypatch.setattr(procedure, "allocate", lambda *_, **__: faulty)
    with pytest.raises(RuntimeError, match=r"(?s)fails verification.*cheap"):
        allocator.allocate(scenario)
    ended = CliRunner().invoke(main, ["run", str(scenario), "--out", str(tmp_path / "out")])
    assert (ended.exit_code, ended.stdout, (tmp_path / "out").exists()) == (1, "", False)
    assert "fails verification" in ended.stderr
