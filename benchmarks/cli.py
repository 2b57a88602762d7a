"""The commands and options of `python -m benchmarks`."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from allocator.domain.errors import InputError
from allocator.engine.effort import EFFORTS
from benchmarks.bench import Bench
from benchmarks.commands import phases, scale, what_ifs
from benchmarks.commands.compare import compare
from benchmarks.commands.country import print_country
from benchmarks.commands.estimates import print_estimates
from benchmarks.commands.reading import print_reading
from benchmarks.commands.seeds import print_seeds
from benchmarks.commands.targets import Measurement, print_checks
from benchmarks.inputs.samples import SAMPLES
from benchmarks.inputs.sources import WRITERS
from benchmarks.markdown import say
from benchmarks.process import Failed

_DEFAULT_METHODS = ("product", "first-fit", "cp-sat", "scip")  # SCIP does better than HiGHS
_METHODS = (*_DEFAULT_METHODS, "highs")
_POSITIVE = click.FloatRange(0, min_open=True)

_scenario_argument = click.argument(
    "given", metavar="[SCENARIO]", type=click.Path(exists=True, dir_okay=False, path_type=Path), required=False
)
_effort_option = click.option(
    "--effort", "efforts", type=click.Choice(list(EFFORTS)), multiple=True, default=["quick"], help="Can be repeated."
)


def _demand_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option("--keep", type=click.Path(path_type=Path), help="A new folder, to keep inputs and results in."),
        click.option("--load", type=click.FloatRange(0.01), default=1.0, help="Scales the number of requests."),
        click.option("--seed", default=1, help="Of the constructed demand."),
    ):
        command = option(command)
    return command


@contextmanager
def _bench(seed: int, load: float, keep: Path | None, given: Path | None = None) -> Iterator[Bench]:
    if keep and keep.exists():
        raise click.BadParameter(f"{keep} exists already.", param_hint="--keep")
    with TemporaryDirectory() as temporary:
        try:
            folder = keep or Path(temporary)
            yield Bench(folder.resolve(), seed, load, given.resolve() if given else None)
        except (InputError, Failed) as error:
            raise click.ClickException(str(error)) from None


class _ComparesByDefault(click.Group):
    def parse_args(self, context: click.Context, arguments: list[str]) -> list[str]:
        if not arguments or arguments[0] not in (*self.commands, "--help"):
            arguments = ["compare", *arguments]
        return super().parse_args(context, arguments)


@click.group(cls=_ComparesByDefault, context_settings={"show_default": True})
def main() -> None:
    """Measure the product on constructed demand, or on a scenario. Without a command: compare."""


@main.command("compare")
@_scenario_argument
@_effort_option
@_demand_options
@click.option("--method", "methods", type=click.Choice(_METHODS), multiple=True, default=_DEFAULT_METHODS)
@click.option("--patience", type=_POSITIVE, default=10.0, help="The plain models' time, in runs of the product.")
@click.option("--seconds", type=_POSITIVE, help="The plain models' time, in place of --patience.")
def compare_command(
    efforts: tuple[str, ...], methods: tuple[str, ...], patience: float, seconds: float | None, **demand: Any
) -> None:
    """The product beside first fit and one plain model in CP-SAT and in a MIP solver.

    With several efforts, the longest run counts for --patience. Exit status 1 if a result breaks a limit.
    """
    if seconds is None and "product" not in methods and set(methods) != {"first-fit"}:
        raise click.UsageError("Without the product, the plain models need --seconds.")
    with _bench(**demand) as bench:
        if not compare(bench, methods, efforts, patience, seconds):
            raise SystemExit(1)


@main.command()
@_effort_option
@_demand_options
@click.option("--count", type=click.IntRange(1), default=3, help="Of seeds, from --seed on.")
@click.option("--times", "factors", type=_POSITIVE, multiple=True, default=[0.8, 1, 2], help="Multiples of --load.")
def seeds(count: int, factors: tuple[float, ...], efforts: tuple[str, ...], **demand: Any) -> None:
    """Top fees as a share of the bound, over several seeds and loads."""
    with _bench(**demand) as bench:
        bench.introduce("Seeds and loads")
        print_seeds(bench, count, factors, efforts)


def _add_command_with_targets(name: str, title: str, measurements: Mapping[str, Measurement]) -> None:
    @main.command(name, help=f"{title}, each against its target.")
    @_scenario_argument
    @_effort_option
    @_demand_options
    @click.option("--row", "rows", type=click.Choice(list(measurements)), multiple=True, help="All by default.")
    def command(efforts: tuple[str, ...], rows: tuple[str, ...], **demand: Any) -> None:
        if demand["given"] and demand["given"].suffix != ".toml":
            raise click.UsageError("This command builds on a scenario file, not on a requests file alone.")
        with _bench(**demand) as bench:
            bench.introduce(title)
            print_checks(bench, measurements, rows, efforts)


_add_command_with_targets("scale", "Larger problems", scale.MEASUREMENTS)
_add_command_with_targets("phases", "Later phases and further columns", phases.MEASUREMENTS)
_add_command_with_targets("what-if", "What-ifs", what_ifs.MEASUREMENTS)


@main.command()
@_demand_options
@click.option("--row", "rows", type=click.Choice(list(WRITERS)), multiple=True, help="All by default.")
def reading(rows: tuple[str, ...], **demand: Any) -> None:
    """Reading and importing, at the usual size and at ten times that."""
    with _bench(**demand) as bench:
        bench.introduce("Reading")
        print_reading(bench, rows)


def _is_there(sample: Path) -> bool:
    """Tell whether a sample exists, and say so if not. That is no failure, since real data is not shipped."""
    if not sample.is_dir():
        say(f"Skipped: this needs real data that is not shipped, in the folder {sample}.")
    return sample.is_dir()


@main.command()
@click.argument("feed", type=click.Path(path_type=Path), default=SAMPLES / "gtfs-db-fernverkehr-2019")
def estimates(feed: Path) -> None:
    """Estimated running times beside the real ones of FEED, a folder of GTFS with German long-distance trains."""
    say("## Estimated running times")
    if _is_there(feed):
        with _bench(seed=1, load=1, keep=None) as bench:
            print_estimates(feed, bench.folder)


@main.command()
@click.argument("network", type=click.Path(path_type=Path), default=SAMPLES / "network")
@_demand_options
@click.option("--run/--no-run", default=True, help="Whether to measure a whole run too, at quick effort.")
def country(network: Path, run: bool, **demand: Any) -> None:
    """Routing 85,000 requests over NETWORK, a folder with the points and edges of a whole country."""
    with _bench(**demand) as bench:
        bench.introduce("A national network")
        if _is_there(network):
            print_country(bench, network.resolve(), "quick" if run else None)
