"""Prints a table of measurements, each with its target."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from benchmarks.bench import Bench
from benchmarks.markdown import megabytes, seconds, table, yes
from benchmarks.process import Measured
from benchmarks.product import ProductRun


class Check(NamedTuple):
    """The result of one measurement beside its target, both in words."""

    case: str
    run: Measured[ProductRun]
    found: str
    target: str
    met: bool


Measurement = Callable[[Bench, str], Check]
"""A function that measures one case at the given effort."""


class TimeRatio(NamedTuple):
    """How long a run takes beside another."""

    factor: float
    text: str


def print_checks(bench: Bench, known: Mapping[str, Measurement], chosen: Iterable[str], efforts: Iterable[str]) -> None:
    """Make the chosen measurements, or all if none is chosen, at each effort."""
    rows = (_row(known[name](bench, effort), effort) for effort in efforts for name in chosen or known)
    table(["Case", "Effort", "Requests", "Whole run", "Memory", "Found", "Target", "Met"], rows)


def _row(check: Check, effort: str) -> list[str]:
    run = check.run.value
    return [
        check.case,
        effort,
        f"{run.statuses.total():,}",
        seconds(run.seconds),
        megabytes(check.run.peak_mb),
        check.found,
        check.target,
        yes(check.met),
    ]


def time_ratio(run: Measured[ProductRun], usual: Measured[ProductRun]) -> TimeRatio:
    """Compare the whole time of a run with that of the usual one."""
    factor = run.value.seconds / usual.value.seconds
    return TimeRatio(factor, f"{factor:.2f} times {seconds(usual.value.seconds)}")
