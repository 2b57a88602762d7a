"""Sweeps on a real Dask scheduler with two worker processes, all on loopback."""

import json
import socket
import subprocess
import sys
import time

import pytest

import allocator
from allocator.api import executors, study
from tests.api.small import SWEEP, files_in, write_small, write_what_if

distributed = pytest.importorskip("distributed", reason="Dask is not installed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address. Its processes run in a folder of their own."""
    folder, processes = tmp_path / "cluster", []
    folder.mkdir()

    def start(*arguments):
        with (folder / f"{len(processes)}.log").open("w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", "scheduler.json"]
            processes.append(subprocess.Popen(command, cwd=folder, stdout=log, stderr=log))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny", "--local-directory", ".")
        for _ in range(1200):
            if (folder / "scheduler.json").exists() and (folder / "scheduler.json").stat().st_size:
                break
            time.sleep(0.1)
        address = json.loads((folder / "scheduler.json").read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_results_even_if_a_worker_is_killed(tmp_path, cluster, monkeypatch):
    address, workers = cluster
    base = write_small(tmp_path / "in")
    sweep = write_what_if(base, "sweep", SWEEP)
    allocator.compare(base, sweep).write(tmp_path / "local")

    def kill_a_busy_worker(futures):
        with distributed.Client(address, set_as_default=False) as client:
            for _ in range(1200):
                if len(busy := [tasks for tasks in client.processing().values() if tasks]) == 2:
                    break
                time.sleep(0.01)
        workers[0].kill()
        assert len(busy) == 2
        return as_completed(futures)

    def without_the_files(*arguments):
        """Workers share no file system, so the inputs are out of reach while they work."""
        base.parent.rename(tmp_path / "away")
        finish_all(*arguments)
        (tmp_path / "away").rename(base.parent)

    as_completed, finish_all = executors.as_completed, study.finish_all
    monkeypatch.setattr(study, "finish_all", without_the_files)
    with monkeypatch.context() as patch:
        patch.setattr(executors, "as_completed", kill_a_busy_worker)
        allocator.compare(base, sweep, scheduler=address).write(tmp_path / "killed")
    assert workers[0].wait(60) != 0
    allocator.compare(base, sweep, scheduler=address).write(tmp_path / "again")
    assert files_in(tmp_path / "killed") == files_in(tmp_path / "again") == files_in(tmp_path / "local")
    assert len(list((tmp_path / "killed").glob("*/offers.csv"))) == 4


def test_an_address_without_a_scheduler_is_bad_input(tmp_path, monkeypatch):
    monkeypatch.setattr(executors, "CONNECT_S", 0.2)
    base = write_small(tmp_path)
    with socket.socket() as reserved, pytest.raises(allocator.InputError, match="no Dask scheduler answers"):
        reserved.bind(("127.0.0.1", 0))
        allocator.compare(base, base, scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")


def test_a_worker_of_another_version_refuses():
    with pytest.raises(allocator.InputError, match="another version"):
        study._work("another", b"", b"", "quick", 1)
