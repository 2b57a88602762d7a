"""What all measurements of one command share."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

from benchmarks.cases import write_case
from benchmarks.demand import generate, rush
from benchmarks.markdown import progress, say
from benchmarks.process import Measured, measured
from benchmarks.product import Run, run_product, warm_up


@dataclass
class Bench:
    folder: Path
    seed: int
    load: float
    given: Path | None = None
    _runs: dict[tuple[Path, str], Measured[Run]] = field(default_factory=dict)

    @cached_property
    def generated(self) -> Path:
        return write_case(self.folder / "corridor", (train.row() for train in generate(self.seed, self.load)))

    @property
    def scenario(self) -> Path:
        return self.given or self.generated

    def introduce(self, title: str) -> None:
        source = f"`{self.given.parent.name}/{self.given.name}`" if self.given else "constructed demand"
        machine = f"{os.cpu_count()} cores, ortools {version('ortools')}"
        say(f"## {title}\n\nOn {source} (seed {self.seed}, load {self.load:g}); {machine}.")

    def run(self, scenario: Path, effort: str, base: Path | None = None, keep: Path | None = None) -> Measured[Run]:
        """The product, verified. A scenario that several rows compare with runs once."""
        if not self._runs:
            progress("compiling")
            measured(warm_up, write_case(self.folder / "warm-up", rush(0, 20)))
        if (scenario, effort) not in self._runs:
            progress(f"{scenario.parent.name} at {effort} effort")
            out = self.folder / f"result-{len(self._runs)}"
            self._runs[scenario, effort] = measured(run_product, scenario, effort, out, base, keep)
        return self._runs[scenario, effort]

    def result_of(self, scenario: Path, effort: str) -> Path:
        """The folder that a run has written."""
        return self.folder / f"result-{list(self._runs).index((scenario, effort))}"
