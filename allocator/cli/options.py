"""The options that `run` and `compare` share."""

from pathlib import Path
from typing import Any

import click

from allocator.api.options import EFFORTS, TABLE_ENDINGS


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        # Most likely an unset shell variable, which would otherwise stand for the current folder.
        if value == "":
            self.fail("the path is empty.", param, ctx)
        return super().convert(value, param, ctx)


PATH = _Path(path_type=Path)

out = click.option("--out", type=PATH, metavar="DIR", required=True, help="The folder for the results.")
effort = click.option(
    "--effort", type=click.Choice(EFFORTS), default="normal", show_default=True, help="How long to search."
)
jobs = click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Cores to use; all by default. It changes no result."
)
also = click.option(
    "--also",
    type=click.Choice(list(TABLE_ENDINGS)),
    multiple=True,
    help="Write the tables as CSV for German Excel, or as xlsx, too. Can be given twice.",
)
