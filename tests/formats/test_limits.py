import os
import subprocess
import sys
import zipfile

import pytest

from allocator.domain.errors import InputError
from allocator.formats.io import size_limits as limits
from allocator.formats.scenario.loading import load_scenario
from tests.kit import scenario_of, write_scenario

UNDER_A_CAP = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (700_000_000, 700_000_000))
from allocator.domain.errors import InputError
from allocator.formats.scenario.loading import load_scenario
try:
    load_scenario(sys.argv[1])
except InputError as error:
    print(error)
"""


def too_many_rows(path):
    path.write_text("id,type,route\n" + "1,GV,A\n" * (limits.MAX_ROWS + 1))


def too_large(path):
    with path.open("wb") as file:
        file.truncate(4 * limits.MAX_TABLE_BYTES)


def one_endless_line(path):
    with path.open("wb") as file:
        file.truncate(limits.MAX_TABLE_BYTES)


def packed(megabytes):
    def write(path):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=9 if megabytes < 100 else 1) as archive:  # noqa: SIM117
            with archive.open("xl/sharedStrings.xml", "w") as part:
                for _ in range(megabytes):
                    part.write(bytes(limits.MB))

    return write


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
@pytest.mark.parametrize(
    ("write", "cause"),
    [
        (too_many_rows, "1,000,000 rows"),
        (too_large, "limit is 500 MB"),
        (one_endless_line, "limit of 1 MB"),
        (packed(501), "unpacks to 501 MB, and the limit is 500 MB"),
        (packed(30), "200 times"),
    ],
)
def test_a_file_beyond_a_limit_is_refused_in_little_memory(tmp_path, write, cause):
    path = write_scenario(tmp_path, [])
    write(tmp_path / "requests.csv")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", UNDER_A_CAP, path], capture_output=True, text=True, env=environment)
    assert cause in done.stdout, done.stderr


def test_the_period_is_limited():
    assert scenario_of([], first_day="2026-01-01", last_day="2031-01-04").last_day.year == 2031
    with pytest.raises(InputError, match="limit of 1,830 days"):
        scenario_of([], first_day="2026-01-01", last_day="2031-01-05")


def test_the_depth_of_extends_is_limited(tmp_path):
    write_scenario(tmp_path, []).rename(tmp_path / "0.toml")
    for depth in range(1, limits.MAX_DEPTH + 2):
        (tmp_path / f"{depth}.toml").write_text(f'extends = "{depth - 1}.toml"')
    assert load_scenario(tmp_path / f"{limits.MAX_DEPTH}.toml").base
    with pytest.raises(InputError, match="deeper than the limit"):
        load_scenario(tmp_path / f"{limits.MAX_DEPTH + 1}.toml")


def test_errors_are_limited():
    with pytest.raises(InputError) as caught:
        scenario_of([{"id": number, "type": "?", "route": "?"} for number in range(2000)])
    assert len(caught.value.problems) == limits.MAX_PROBLEMS + 1
    assert "stopped after" in caught.value.problems[-1]


def test_nesting_is_limited():
    with pytest.raises(InputError, match="nested deeper"):
        scenario_of([], "withdraw = " + "[" * 5000 + "]" * 5000)
