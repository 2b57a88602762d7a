"""The `allocator` command. It parses arguments and prints, and nothing else."""

import click

from allocator import __version__
from allocator.cli.commands import check, explain, init, points, run, verify
from allocator.cli.comparing import compare
from allocator.cli.exits import Commands
from allocator.cli.importing import import_command


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="allocator")
def main() -> None:
    """Allocate railway capacity by the published rules, with a reason for every result.

    Start with `allocator init DIR`. Exit status: 0 done, 1 a fault in the offers, 2 bad input or usage,
    130 interrupted.
    """


for command in (init, points, check, run, explain, verify, compare, import_command):
    main.add_command(command)
