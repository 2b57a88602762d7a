"""Where many scenarios run: in processes on this machine, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, as_completed
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

from allocator.domain.errors import InputError

OpenExecutor = Callable[[], AbstractContextManager[Executor]]
Task = Callable[[], bytes]

CONNECT_S = 10
FIRST_WORKER_S = 60


def finish_all(tasks: Mapping[str, Task], open_executor: OpenExecutor, done: Callable[[str, Future], None]) -> None:
    """Hands each task to `done` as it ends, whether it failed or not.

    A process that dies breaks a whole pool. The first task that was cut off then runs alone, which shows whether it is
    to blame, and the others go on in a new pool.
    """
    waiting = dict(tasks)
    alone = False
    while waiting:
        with open_executor() as executor:
            keys = list(waiting)
            if alone:
                keys = keys[:1]
            futures = {}
            with suppress(BrokenExecutor):
                for key in keys:
                    futures[executor.submit(waiting[key])] = key
            for future in as_completed(futures):
                was_cut_off = not future.cancelled() and isinstance(future.exception(), BrokenExecutor)
                if alone or not was_cut_off:
                    key = futures.pop(future)
                    del waiting[key]
                    done(key, future)
        alone = not alone


class _QuietProcessPool(ProcessPoolExecutor):
    def submit(self, *args: Any, **kwargs: Any) -> Future:
        """Workers start here. They inherit a blocked Ctrl-C, which would otherwise print a traceback in each."""
        if not hasattr(signal, "pthread_sigmask"):
            return super().submit(*args, **kwargs)
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            return super().submit(*args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def process_pool(workers: int) -> Iterator[Executor]:
    """Open a pool that no worker outlives.

    Workers are spawned, since a fork would copy the solver's locks without its threads.
    """
    others = set(multiprocessing.active_children())
    pool = _QuietProcessPool(workers, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield pool
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown()


def _follow_parent() -> None:
    """The parent handles Ctrl-C. If it is killed outright, its workers end too."""

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """Connect to a Dask scheduler, which itself gives the tasks of a lost worker to another."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("A scheduler needs Dask: install allocator with its extra `cluster`.") from error
    try:
        client = Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{address}: no Dask scheduler answers at this address. {error}") from error
    with client, warnings.catch_warnings():
        # A task carries its whole scenario on purpose, so that workers need no shared files.
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_S)
        except TimeoutError as error:
            raise InputError(f"{address}: this Dask scheduler has no worker.") from error
        yield client.get_executor(pure=False)
