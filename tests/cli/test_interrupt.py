"""Real signals to real processes, with standard error on a terminal."""

import os
import random
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

import allocator
from tests.api.small import files_in, write_small, write_what_if
from tests.kit import write_scenario

pty = pytest.importorskip("pty", reason="this system has no pseudo-terminals")
psutil = pytest.importorskip("psutil", reason="psutil, which comes with Dask, is not installed")

PATIENCE_S = 240  # for a start on a busy machine
STOP_S = 15  # far less than the search would take, and far more than the two seconds that stopping may take


def dense_requests():
    """Far more freight trains than paths, on mixed days, so that a thorough search is long."""
    chance = random.Random(1)
    for number in range(500):
        start = chance.randrange(1440)
        leaves, arrives = (
            f"{minute // 60:02}:{minute % 60:02}" for minute in (start, start + chance.randint(140, 200))
        )
        days = "+".join(chance.sample(["Mo", "Di", "Mi", "Do", "Fr", "Sa", "So"], 4))
        route = f"KKAS {leaves} > FMM {arrives}"
        yield {"id": f"g{number}", "type": "GV", "route": route, "days": days, "fee_eur": chance.randint(1000, 9000)}


class Command:
    def __init__(self, *arguments):
        self.terminal, other_end = pty.openpty()
        self.shown = b""
        self.process = subprocess.Popen(
            [sys.executable, "-m", "allocator", *map(str, arguments), "--effort", "thorough", "--jobs", "2"],
            stdout=subprocess.DEVNULL,
            stderr=other_end,
            env=os.environ | {"TERM": "xterm", "COLUMNS": "200"},
            start_new_session=True,
        )
        os.close(other_end)

    def wait_until(self, condition, seconds):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, self.shown[-2000:]
            time.sleep(0.05)
            with suppress(OSError):
                while select.select([self.terminal], [], [], 0)[0]:
                    self.shown += os.read(self.terminal, 65536)

    def living(self):
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if os.getsid(process.pid) == self.process.pid and process.status() != psutil.STATUS_ZOMBIE:
                    found.append(process)
        return found

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        os.close(self.terminal)


def test_ctrl_c_during_the_search_leaves_earlier_results_whole(tmp_path):
    out = tmp_path / "out"
    allocator.allocate(write_small(tmp_path / "small")).write(out)
    before = files_in(out)
    with Command("run", write_scenario(tmp_path, list(dense_requests())), "--out", out) as command:
        command.wait_until(lambda: b"gap " in command.shown or not command.living(), PATIENCE_S)
        os.killpg(command.process.pid, signal.SIGINT)
        command.wait_until(lambda: not command.living(), STOP_S)
        assert command.process.wait() == 130
    assert b"Traceback" not in command.shown
    assert files_in(out) == before


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -signal.SIGKILL)])
def test_no_worker_outlives_a_sweep(tmp_path, monkeypatch, number, status):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    write_scenario(tmp_path / "dense", list(dense_requests()))
    base = write_small(tmp_path)
    toml = 'requests = ["dense/requests.csv"]\n[[vary]]\nkey = "settings.headway_min"\nvalues = [2, 3, 4]\n'
    with Command("compare", base, write_what_if(base, "sweep", toml), "--out", tmp_path / "out") as command:
        # The command, two workers, and the process that multiprocessing tracks its resources in.
        command.wait_until(lambda: len(command.living()) in (0, 4), PATIENCE_S)
        (os.killpg if number == signal.SIGINT else os.kill)(command.process.pid, number)
        command.wait_until(lambda: not command.living(), STOP_S)
        assert command.process.wait() == status
    assert number == signal.SIGKILL or not (b"Traceback" in command.shown or b"Warning" in command.shown)
    assert [path.name for path in (tmp_path / "out").iterdir()] == [".finished"]
