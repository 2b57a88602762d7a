"""Time and memory for reading, at the usual size and at ten times that."""

import time
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from allocator.formats.scenario.loading import load_scenario
from allocator.importers.convert import convert
from allocator.importers.gtfs.reader import read_gtfs
from allocator.importers.options import Options
from allocator.importers.railml.reader import read_railml
from allocator.importers.taf.reader import read_taf
from benchmarks.bench import Bench
from benchmarks.demand import generate
from benchmarks.inputs.sources import WRITERS
from benchmarks.markdown import progress, say, seconds, table, yes
from benchmarks.process import measured, own_peak_mb

_IMPORTERS = {"gtfs": read_gtfs, "railml": read_railml, "taf": read_taf}
_MOST_GROWTH = 12  # tenfold, with room for the noise of a measurement
_LEAST_MB = 5  # a smaller growth hides in memory that the process already has


class _Reading(NamedTuple):
    requests: int
    seconds: float
    megabytes: float


def print_reading(bench: Bench, formats: Iterable[str]) -> None:
    """Print how time and memory grow for each of these formats, or for all if none is named."""
    columns = ["Format", "Trains", "Requests", "Time", "Memory", "Time grows", "Memory grows", "Target", "Met"]
    table(columns, (_row(bench, name) for name in formats or WRITERS))
    say("Each pair is the usual size, then ten times that. Time and memory leave out the libraries and the rulebooks.")


def _row(bench: Bench, name: str) -> list[str]:
    progress(f"reading {name}")
    demands = [generate(bench.seed, bench.load * factor) for factor in (1, 10)]
    tiny = WRITERS[name](bench.folder / f"{name}-tiny", demands[0][:1])
    sources = [WRITERS[name](bench.folder / f"{name}-{len(trains)}", trains) for trains in demands]
    out = bench.folder / "imported.csv"
    usual, large = (measured(_read, name, tiny, source, out).value for source in sources)
    time_growth = large.seconds / usual.seconds
    memory_growth = large.megabytes / max(usual.megabytes, _LEAST_MB)
    memory_text = f"{memory_growth:.1f} times"
    if usual.megabytes < _LEAST_MB:
        memory_text += f" {_LEAST_MB} MB"
    return [
        name,
        " / ".join(f"{len(trains):,}" for trains in demands),
        f"{usual.requests:,} / {large.requests:,}",
        f"{seconds(usual.seconds)} / {seconds(large.seconds)}",
        f"{usual.megabytes:.0f} / {large.megabytes:.0f} MB",
        f"{time_growth:.1f} times",
        memory_text,
        f"at most {_MOST_GROWTH} times",
        yes(max(time_growth, memory_growth) <= _MOST_GROWTH),
    ]


def _read(name: str, tiny: Path, source: Path, out: Path) -> _Reading:
    """Reading one train first takes the fixed costs out, which would flatter the ratio."""

    def requests_in(path: Path) -> int:
        if name not in _IMPORTERS:
            return len(load_scenario(path).requests)
        convert(_IMPORTERS[name], path, out, Options())
        with out.open(encoding="utf-8") as file:
            return sum(1 for _ in file) - 1

    requests_in(tiny)
    started = time.perf_counter()
    mb_before = own_peak_mb()
    requests = requests_in(source)
    return _Reading(requests, time.perf_counter() - started, own_peak_mb() - mb_before)
