"""How near the search comes to the bound on demand of several seeds and loads."""

from collections.abc import Sequence

from benchmarks.bench import Bench
from benchmarks.bound import top_fees_bound
from benchmarks.demand import generate
from benchmarks.field import Field
from benchmarks.figures import figures_of
from benchmarks.first_fit import first_fit
from benchmarks.inputs.cases import write_case
from benchmarks.markdown import millions, seconds, share, table


def print_seeds(bench: Bench, count: int, factors: Sequence[float], efforts: Sequence[str]) -> None:
    """Print a row for each of `count` seeds from the bench's on, at each of these multiples of its load."""
    seeds = range(bench.seed, bench.seed + count)
    rows = (_row(bench, seed, factor * bench.load, efforts) for factor in factors for seed in seeds)
    table(["Seed", "Load", "Bound in M€", "First fit", *efforts, "Whole run"], rows)


def _row(bench: Bench, seed: int, load: float, efforts: Sequence[str]) -> list[str]:
    scenario = write_case(bench.folder / f"seed-{seed}-load-{load:g}", (train.row() for train in generate(seed, load)))
    field = Field(scenario)
    bound = top_fees_bound(field)
    runs = [bench.run(scenario, effort).value for effort in efforts]
    paths_by_method = [first_fit(scenario).paths, *(run.paths for run in runs)]
    shares = [share(figures_of(field, paths).top, bound) for paths in paths_by_method]
    times = ", ".join(seconds(run.seconds) for run in runs)
    return [str(seed), f"{load:g}", millions(bound), *shares, times]
