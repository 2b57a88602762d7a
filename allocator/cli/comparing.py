"""The `compare` command."""

import sys
from pathlib import Path

import click

import allocator
from allocator.cli import options
from allocator.cli.commands import print_warnings
from allocator.cli.exits import BAD_INPUT, FAULT
from allocator.cli.terminal import progress_bar, say, warn, wrapped

KEPT = ".finished"


@click.command()
@click.argument("base", type=options.PATH)
@click.argument("others", metavar="OTHER...", nargs=-1, required=True, type=options.PATH)
@options.out
@options.effort
@options.jobs
@options.also
@click.option("--scheduler", metavar="ADDRESS", help="Run the other scenarios on this Dask scheduler.")
def compare(
    base: Path,
    others: tuple[Path, ...],
    out: Path,
    effort: str,
    jobs: int | None,
    also: tuple[str, ...],
    scheduler: str | None,
) -> None:
    """Run what-ifs and compare them with the base.

    Each OTHER is a scenario, usually a what-if that extends BASE, or a sweep. An interrupted sweep resumes when the
    command is given again. If a scenario fails, the others are still written, and the exit status is not 0.
    """
    from allocator.api.comparison import failure_text
    from allocator.api.files import REPORT
    from allocator.formats.io.folder import check_folder

    check_folder(out, [REPORT], ())
    with progress_bar() as progress:
        comparison = allocator.compare(
            base, *others, effort=effort, jobs=jobs, scheduler=scheduler, keep=out / KEPT, progress=progress
        )
        progress("Writing", 1.0, None)
        comparison.write(out, also=also)
    print_warnings(comparison.warnings)
    say(str(comparison), *wrapped("".join(f"\n{text}" for text in comparison.caveats)))
    if comparison.caveats:
        say("")
    say(f"Changes: {out / 'changes.csv'}", f"Report: {out / REPORT}")
    if failures := comparison.failures:
        warn(*(f"{name} failed: {failure_text(error)}" for name, error in failures.items()))
        only_bad_input = all(isinstance(error, allocator.InputError) for error in failures.values())
        sys.exit(BAD_INPUT if only_bad_input else FAULT)
