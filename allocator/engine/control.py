"""Conflict groups run side by side in threads, and stop on Ctrl-C."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import TypeVar

T = TypeVar("T")

_TICK_S = 0.2
_STOP_ATTEMPTS = 20
_STOP_WAIT_S = 0.05


class Stopped(Exception):
    """This exception ends a thread whose work is no longer wanted."""


@dataclass
class Control:
    """The threads of one run share a control, which starts them and tells them when to stop."""

    jobs: int = 1
    stopped: bool = False
    _stoppers: list[Callable[[], object]] = field(default_factory=list)

    def check(self) -> None:
        """Raise `Stopped` if the run has been stopped."""
        if self.stopped:
            raise Stopped

    @contextmanager
    def stopping_with(self, stop: Callable[[], object]) -> Iterator[None]:
        """Have `stop` called if the run is stopped during the block, in which a solver cannot `check`."""
        self.check()
        self._stoppers.append(stop)
        try:
            yield
        finally:
            self._stoppers.remove(stop)
        self.check()

    def run(self, tasks: Sequence[Callable[[], T]], tick: Callable[[], None]) -> list[T]:
        """Run the tasks in threads, so that this one stays free for Ctrl-C and for `tick`."""
        waiting = iter(list(enumerate(tasks)))
        results: dict[int, T] = {}
        finished: SimpleQueue[tuple[int, T] | Exception] = SimpleQueue()

        def serve() -> None:
            try:
                for number, task in waiting:
                    self.check()
                    finished.put((number, task()))
            except Exception as error:
                finished.put(error)

        # Daemons, unlike an executor's threads, do not hold up the exit while Numba compiles.
        threads = [threading.Thread(target=serve, daemon=True) for _ in range(min(self.jobs, len(tasks)))]
        try:
            for thread in threads:
                thread.start()
            while len(results) < len(tasks):
                try:
                    outcome = finished.get(timeout=_TICK_S)
                except Empty:
                    tick()
                    continue
                if isinstance(outcome, Exception):
                    raise outcome
                number, result = outcome
                results[number] = result
        except BaseException:
            self._stop(threads)
            raise
        return [results[number] for number in range(len(tasks))]

    def _stop(self, threads: list[threading.Thread]) -> None:
        self.stopped = True
        for _ in range(_STOP_ATTEMPTS):
            # Again and again, since a solver that has not started yet misses the call.
            for stop in list(self._stoppers):
                stop()
            running = [thread for thread in threads if thread.is_alive()]
            if running:
                running[0].join(_STOP_WAIT_S)
