"""The commands on one scenario. Each imports what it needs when it runs, so that `--help` is quick."""

import shlex
import sys
from collections.abc import Iterable
from pathlib import Path

import click

import allocator
from allocator.cli import options
from allocator.cli.exits import FAULT
from allocator.cli.terminal import progress_bar, say, warn, wrapped


def print_warnings(warnings: Iterable[str]) -> None:
    """Print warnings about the input on standard error."""
    warn(*(f"Warning: {text}" for text in warnings))


@click.command()
@click.argument("scenario", type=options.PATH)
@options.out
@options.effort
@options.jobs
@options.also
def run(scenario: Path, out: Path, effort: str, jobs: int | None, also: tuple[str, ...]) -> None:
    """Allocate, and write the results.

    SCENARIO is a scenario file. A requests file in its place runs with the shipped rulebooks over its own dates.
    """
    from allocator.api.files import REPORT, check_run_folder
    from allocator.report.applicants import export_warnings

    loaded = allocator.load_scenario(scenario)
    print_warnings([*loaded.warnings, *export_warnings(loaded)])
    check_run_folder(loaded, out, also)
    with progress_bar() as progress:
        result = allocator.allocate(loaded, effort=effort, jobs=jobs, progress=progress)
        progress("Writing", 1.0, None)
        result.write(out, also=also)
    say(*wrapped(str(result)), "", f"Offers: {out / 'offers.csv'}", f"Report: {out / REPORT}")


@click.command()
@click.argument("scenario", type=options.PATH)
def check(scenario: Path) -> None:
    """Report input errors, how names were read, each train's way, and implausible requests.

    Nothing is allocated. An implausible request is a result and no error, so the exit status is then 0.
    """
    from allocator.api.allocation import check as check_plausibility
    from allocator.domain.words import counted
    from allocator.explain.way_notes import WayNotes
    from allocator.report.ways import name_readings, way_text

    loaded = allocator.load_scenario(scenario)
    print_warnings(loaded.warnings)
    reasons, not_checked = check_plausibility(loaded)
    lines = [f"{loaded.name}: {counted(len(loaded.requests), 'request')}, no input errors, {len(reasons)} implausible."]
    lines += [f"  {request_id}: {reason}" for request_id, reason in sorted(reasons.items())]
    lines += [f"Not checked: {text}" for text in not_checked]
    if readings := name_readings(loaded):
        lines += ["", "Names:", *(f"  {reading}" for reading in readings)]
    notes = WayNotes(loaded)
    lines += ["", "Ways:"] if loaded.requests else []
    for request in loaded.requests:
        lines.append(" ".join([f"  {request.id}  {way_text(request, loaded.network)}.", *notes.of(request)]))
    say(*wrapped("\n".join(lines)))


@click.command()
@click.argument("scenario", type=options.PATH)
@click.argument("offers", type=options.PATH)
def verify(scenario: Path, offers: Path) -> None:
    """Check offers against the limits and guarantees.

    OFFERS is an offers file for SCENARIO, a hand-edited one too. The exit status is 1 if it has a fault.
    """
    from allocator.domain.words import counted

    loaded = allocator.load_scenario(scenario)
    print_warnings(loaded.warnings)
    faults = allocator.verify(loaded, offers)
    if faults:
        say(*wrapped("\n".join(faults), "  "), f"{offers}: {counted(len(faults), 'fault')}.")
        sys.exit(FAULT)
    say(f"{offers}: no fault. The offers keep every limit and guarantee.")


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("request_id", metavar="ID")
def explain(folder: Path, request_id: str) -> None:
    """Tell why one request got its result.

    DIR holds the results of a run. The text is for planners: it names other applicants' trains.
    """
    from allocator.report.explanations import read_explanation

    facts = read_explanation(folder, request_id)
    width = max((len(heading) for heading, _ in facts), default=0) + 2
    previous = ""
    for heading, text in facts:
        shown = "" if heading == previous else heading
        say(*wrapped(f"{shown:{width}}{text}", " " * width))
        previous = heading


@click.command()
@click.argument("words", metavar="TEXT", nargs=-1, required=True)
@click.option("--network", metavar="NAME", help="Another shipped network, or the folder of your own.")
def points(words: tuple[str, ...], network: str | None) -> None:
    """Look up an operating point by name or code.

    The first line says how a request would read TEXT. The exit status is 1 if no point is like it.
    """
    from allocator.api.points import look_up

    verdict, rows = look_up(" ".join(words), network)
    say(*wrapped(verdict), *rows)
    if not rows:
        sys.exit(FAULT)


@click.command()
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option(
    "--example",
    default="rhine",
    show_default=True,
    metavar="NAME",
    help="Another shipped example, or `blank` for a sheet to fill in.",
)
def init(folder: Path, example: str) -> None:
    """Copy an example scenario to start from.

    No file in DIR is ever overwritten.
    """
    from allocator.api.examples import copy_example

    files = copy_example(example, folder)
    say(*(f"Created {path}" for path in files))
    if (scenario := folder / "scenario.toml") in files:
        say("", f"To see how the requests are read: {shlex.join(['allocator', 'check', str(scenario)])}")
        say(f"Next: {shlex.join(['allocator', 'run', str(scenario), '--out', str(folder / 'out')])}")
