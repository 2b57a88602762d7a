"""Allocating many scenarios: each base once, and each what-if from its base's result."""

import os
import pickle
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from allocator.api.executors import dask_cluster, finish_all, process_pool
from allocator.api.kept import Kept, key_of, product_hash
from allocator.api.options import Progress
from allocator.api.verified import verified_allocation
from allocator.domain.allocation import Allocation
from allocator.domain.errors import InputError
from allocator.domain.scenario import Scenario

if TYPE_CHECKING:
    from allocator.api.allocation import AllocationWithHistory


@dataclass
class Study:
    """Allocates many scenarios, here or in other processes, and each set of inputs only once."""

    effort: str
    jobs: int | None
    progress: Progress | None
    kept: Kept
    spread: bool  # whether what-ifs run side by side in other processes
    scheduler: str | None
    _scenarios: dict[str, Scenario] = field(default_factory=dict)  # by key, each base before its what-ifs
    _outcomes: dict[str, "AllocationWithHistory | Exception"] = field(default_factory=dict)

    def run(self, base: Scenario, others: Sequence[Scenario]) -> list[Allocation | Exception]:
        """Give an outcome for each scenario, the base's first. Only a failure of the base is raised."""
        scenarios = [base, *others]
        keys = [self._add(scenario) for scenario in scenarios]
        self._resume()
        if self.scheduler and not self._outcomes.keys() >= set(keys):
            with dask_cluster(self.scheduler):
                self._report("Connected")  # a wrong address shows before the base's long search
        self._run_those_needed_here(base_key=keys[0])
        self._run_elsewhere([key for key in self._scenarios if key not in self._outcomes])
        self.kept.forget_all_but(self._scenarios)
        return [self._outcome_for(scenario, key) for scenario, key in zip(scenarios, keys, strict=True)]

    def _resume(self) -> None:
        for key in self._scenarios:
            if result := self.kept.get(key):
                self._outcomes[key] = pickle.loads(result)

    def _run_those_needed_here(self, base_key: str) -> None:
        """Runs each scenario that another starts from, and all of them unless the work is spread."""
        bases = {key_of(scenario.base, self.effort) for scenario in self._scenarios.values() if scenario.base}
        bases.add(base_key)
        for key in self._scenarios:
            if key not in self._outcomes and (key in bases or not self.spread):
                self._run_here(key)
            if key == base_key and isinstance(failure := self._outcomes[key], Exception):
                raise failure

    def _outcome_for(self, scenario: Scenario, key: str) -> Allocation | Exception:
        """Scenarios with the same inputs share a result, but each keeps its own name."""
        outcome = self._outcomes[key]
        if isinstance(outcome, Exception):
            return outcome
        return replace(outcome.allocation, scenario=scenario)

    def _add(self, scenario: Scenario) -> str:
        if scenario.base:
            self._add(scenario.base)
        key = key_of(scenario, self.effort)
        self._scenarios.setdefault(key, scenario)
        return key

    def _start_of(self, key: str) -> "AllocationWithHistory | Exception | None":
        base = self._scenarios[key].base
        if base is None:
            return None
        return self._outcomes[key_of(base, self.effort)]

    def _run_here(self, key: str) -> None:
        scenario = self._scenarios[key]
        start = self._start_of(key)
        if isinstance(start, Exception):
            self._outcomes[key] = start
            return

        def progress(text: str, share: float, gap: float | None) -> None:
            self._report(f"{scenario.name}: {text}", share, gap)

        try:
            worked = verified_allocation(scenario, self.effort, self.jobs, progress, start)
        except Exception as error:
            self._outcomes[key] = error
            return
        self._outcomes[key] = worked
        if self.spread:
            self.kept.put(key, pickle.dumps(worked))

    def _run_elsewhere(self, keys: list[str]) -> None:
        cores = self.jobs or os.cpu_count() or 1
        workers = max(1, min(cores, len(keys)))
        jobs = self.jobs if self.scheduler else cores // workers
        tasks = {}
        starts: dict[int, bytes] = {}
        for key in keys:
            if isinstance(start := self._start_of(key), Exception):
                self._outcomes[key] = start
                continue
            if id(start) not in starts:
                starts[id(start)] = pickle.dumps(start)
            scenario = pickle.dumps(self._scenarios[key])
            tasks[key] = partial(_work, product_hash(), scenario, starts[id(start)], self.effort, jobs)
        self._report(f"{len(self._outcomes)} of {len(self._scenarios)} scenarios")
        opened = partial(dask_cluster, self.scheduler) if self.scheduler else partial(process_pool, workers)
        finish_all(tasks, opened, self._collect)

    def _collect(self, key: str, future: Future[bytes]) -> None:
        try:
            self._outcomes[key] = pickle.loads(future.result())
        except Exception as error:
            self._outcomes[key] = error
        else:
            self.kept.put(key, future.result())
        self._report(f"{len(self._outcomes)} of {len(self._scenarios)} scenarios")

    def _report(self, text: str, share: float = 0, gap: float | None = None) -> None:
        if self.progress:
            self.progress(text, (len(self._outcomes) + share) / len(self._scenarios), gap)


def _work(product: str, scenario: bytes, start: bytes, effort: str, jobs: int | None) -> bytes:
    """What a worker does. All it needs comes with the task, as bytes, which Dask passes on without looking inside."""
    if product != product_hash():
        raise InputError("A worker has another version of allocator or ortools. Install the same one everywhere.")
    return pickle.dumps(verified_allocation(pickle.loads(scenario), effort, jobs, base=pickle.loads(start)))
