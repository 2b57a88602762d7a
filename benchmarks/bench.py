"""What all measurements of one command share."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

from benchmarks.demand import generate, rush
from benchmarks.inputs.cases import write_case
from benchmarks.markdown import progress, say
from benchmarks.process import Measured, measured
from benchmarks.product import ProductRun, run_product, warm_up


@dataclass
class Bench:
    """The working folder, the demand and the finished runs of one command."""

    folder: Path
    seed: int
    load: float
    given: Path | None = None
    _runs: dict[tuple[Path, str], Measured[ProductRun]] = field(default_factory=dict)

    @cached_property
    def generated(self) -> Path:
        """The scenario file of the constructed demand, which is written on first use."""
        return write_case(self.folder / "corridor", (train.row() for train in generate(self.seed, self.load)))

    @property
    def scenario(self) -> Path:
        """The scenario file that the user gave, or else the constructed one."""
        return self.given or self.generated

    def introduce(self, title: str) -> None:
        """Print a heading, and what is measured on which machine."""
        source = "constructed demand"
        if self.given:
            source = f"`{self.given.parent.name}/{self.given.name}`"
        machine = f"{os.cpu_count()} cores, ortools {version('ortools')}"
        say(f"## {title}\n\nOn {source} (seed {self.seed}, load {self.load:g}); {machine}.")

    def run(
        self, scenario: Path, effort: str, base: Path | None = None, keep: Path | None = None
    ) -> Measured[ProductRun]:
        """Measure a verified run of the product. A scenario that several rows compare with runs once."""
        if not self._runs:
            progress("compiling")
            measured(warm_up, write_case(self.folder / "warm-up", rush(0, 20)))
        if (scenario, effort) not in self._runs:
            progress(f"{scenario.parent.name} at {effort} effort")
            out = self.folder / f"result-{len(self._runs)}"
            self._runs[scenario, effort] = measured(run_product, scenario, effort, out, base, keep)
        return self._runs[scenario, effort]

    def result_of(self, scenario: Path, effort: str) -> Path:
        """Return the folder that a finished run has written."""
        return self.folder / f"result-{list(self._runs).index((scenario, effort))}"
