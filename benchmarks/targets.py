"""A table of measurements, each with its target."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from benchmarks.bench import Bench
from benchmarks.markdown import megabytes, seconds, table, yes
from benchmarks.process import Measured
from benchmarks.product import Run


class Check(NamedTuple):
    case: str
    run: Measured[Run]
    found: str
    target: str
    met: bool


Measurement = Callable[[Bench, str], Check]
"""Takes the effort."""


def print_checks(bench: Bench, known: Mapping[str, Measurement], chosen: Iterable[str], efforts: Iterable[str]) -> None:
    def rows() -> Iterator[list[str]]:
        for effort in efforts:
            for name in chosen or known:
                case, run, found, target, met = known[name](bench, effort)
                size = f"{run.value.statuses.total():,}"
                yield [case, effort, size, seconds(run.value.seconds), megabytes(run.peak_mb), found, target, yes(met)]

    table(["Case", "Effort", "Requests", "Whole run", "Memory", "Found", "Target", "Met"], rows())


def times(run: Measured[Run], usual: Measured[Run]) -> tuple[float, str]:
    ratio = run.value.seconds / usual.value.seconds
    return ratio, f"{ratio:.2f} times {seconds(usual.value.seconds)}"
