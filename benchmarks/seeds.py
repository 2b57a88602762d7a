"""How near the search comes to the bound on demand of several seeds and loads."""

from collections.abc import Iterator, Sequence
from itertools import product

from benchmarks.bench import Bench
from benchmarks.bound import top_fees_bound
from benchmarks.cases import write_case
from benchmarks.demand import generate
from benchmarks.field import Field
from benchmarks.figures import figures_of
from benchmarks.first_fit import first_fit
from benchmarks.markdown import millions, seconds, share, table


def print_seeds(bench: Bench, count: int, factors: Sequence[float], efforts: Sequence[str]) -> None:
    """For `count` seeds from the bench's on, each at these multiples of its load."""

    def rows() -> Iterator[list[object]]:
        for factor, seed in product(factors, range(bench.seed, bench.seed + count)):
            load = factor * bench.load
            case = write_case(bench.folder / f"seed-{seed}-load-{load:g}", (t.row() for t in generate(seed, load)))
            field = Field(case)
            bound, runs = top_fees_bound(field), [bench.run(case, effort).value for effort in efforts]
            found = [first_fit(case).paths, *(run.paths for run in runs)]
            shares = [share(figures_of(field, paths).top, bound) for paths in found]
            yield [seed, f"{load:g}", millions(bound), *shares, ", ".join(seconds(run.seconds) for run in runs)]

    table(["Seed", "Load", "Bound in M€", "First fit", *efforts, "Whole run"], rows())
