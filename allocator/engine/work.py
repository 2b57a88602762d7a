"""How much to search, counted in work rather than time so that results repeat, and how to stop."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from queue import Empty, SimpleQueue
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Effort:
    solver_time: float  # CP-SAT's deterministic seconds for one solve
    relaxation_size: int  # the most Booleans with which CP-SAT is tried without separations
    placement_size: int  # likewise for placement, counting the paths that are off their target
    model_size: int  # the most separations with which it is tried on everything
    tightenings: int  # how often a larger problem's relaxation may take in more of them
    simplex_size: int  # the most terms with which a bound is solved exactly
    steps: int  # of the local search per path to decide, each step one look at a quota or a neighbour
    placement_steps: int  # likewise per path to place
    bounds_lower_ranks: bool
    after: "Effort | None" = None  # starts from this effort's result, so it is never worse

    def for_bids(self) -> "Effort":
        """Bids are rare and must be honoured, so even a quick run spares no effort on them."""
        return replace(_NORMAL if self.steps < _NORMAL.steps else self, tightenings=_THOROUGH.tightenings)

    def for_one_more(self) -> "Effort":
        """For the question whether one more path fits, which a phase may ask hundreds of times."""
        return replace(
            self,
            solver_time=self.solver_time**0.5 / 3,
            steps=self.steps // 4,
            placement_steps=self.placement_steps // 20,
            after=None,
        )


_QUICK = Effort(
    solver_time=0.5,
    relaxation_size=900,
    placement_size=400,
    model_size=2000,
    tightenings=1,
    simplex_size=20_000,
    steps=450_000,
    placement_steps=300_000,
    bounds_lower_ranks=False,
)
_NORMAL = Effort(8, 2500, 600, 6000, 4, 50_000, 10_000_000, 2_500_000, False)
_THOROUGH = Effort(60, 6000, 2000, 15_000, 12, 100_000, 40_000_000, 10_000_000, True, after=_NORMAL)
EFFORTS = {"quick": _QUICK, "normal": _NORMAL, "thorough": _THOROUGH}


class Stopped(Exception):
    """Ends a thread whose work is no longer wanted."""


@dataclass
class Control:
    """Shared by the threads of one run."""

    jobs: int = 1
    stopped: bool = False
    _stoppers: list[Callable[[], object]] = field(default_factory=list)

    def check(self) -> None:
        if self.stopped:
            raise Stopped

    @contextmanager
    def stopping_with(self, stop: Callable[[], object]) -> Iterator[None]:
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
                    outcome = finished.get(timeout=0.2)
                except Empty:
                    tick()
                    continue
                if isinstance(outcome, Exception):
                    raise outcome
                results[outcome[0]] = outcome[1]
        except BaseException:
            self._stop(threads)
            raise
        return [results[number] for number in range(len(tasks))]

    def _stop(self, threads: list[threading.Thread]) -> None:
        self.stopped = True
        for _ in range(20):
            # Again and again, since a solver that has not started yet misses the call.
            for stop in list(self._stoppers):
                stop()
            if running := [thread for thread in threads if thread.is_alive()]:
                running[0].join(0.05)


@dataclass
class Work:
    """One group's effort, and how far its search has come."""

    effort: Effort
    control: Control = field(default_factory=Control)
    size: int = 1
    solver_time: float = 0.0  # spent so far
    share: float = 0.0
    value: int = 0  # in the first rank that needs a search
    bound: int = 0
    reporting: bool = True

    def report(self, value: int, bound: int) -> None:
        if self.reporting:
            self.value, self.bound = value, bound

    def advance(self, steps: int) -> None:
        """An estimate, since it is not known beforehand how much of a group needs the local search."""
        expected = self.size * (self.effort.steps + self.effort.placement_steps)
        self.share = min(self.share + steps / max(expected, 1), 0.95)
