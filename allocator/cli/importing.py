"""The command `allocator import`, which turns another format into a requests file."""

from datetime import datetime
from pathlib import Path

import click

from allocator.cli.options import PATH
from allocator.cli.terminal import say
from allocator.domain.vocabulary import Priority, TrafficType

_DATE = click.DateTime(["%Y-%m-%d", "%d.%m.%Y"])
_MOST_WEEKS = 15_000


@click.command("import")
@click.argument("format", type=click.Choice(["gtfs", "railml", "taf"], case_sensitive=False))
@click.argument("source", type=PATH)
@click.option("--out", type=PATH, metavar="FILE", required=True, help="The requests file: CSV, or xlsx if named so.")
@click.option("--first-day", type=_DATE, metavar="DATE", help="Take no earlier running day, counted after the move.")
@click.option("--last-day", type=_DATE, metavar="DATE", help="Take no later running day, counted after the move.")
@click.option(
    "--move-weeks",
    type=click.IntRange(-_MOST_WEEKS, _MOST_WEEKS),
    default=0,
    metavar="N",
    help="Move all dates by whole weeks, so that weekdays stay.",
)
@click.option("--agency", multiple=True, metavar="NAME", help="Take only its trains, by id or name. Can be repeated.")
@click.option(
    "--type", type=click.Choice([type.value for type in TrafficType]), help="The type where the source gives none."
)
@click.option(
    "--priority", type=click.Choice([priority.value for priority in Priority]), help="For all passenger services."
)
@click.option(
    "--outside",
    type=click.Choice(["keep", "skip"]),
    help="Trains that never run on the network. By default gtfs skips them and the others keep them.",
)
@click.option("--network", metavar="NAME|DIR", help="Your own network, in place of the rulebooks'.")
@click.option(
    "--rulebook", multiple=True, metavar="NAME|FILE", help="Use its network, prices and time zone. Can be repeated."
)
def import_command(
    format: str,
    source: Path,
    out: Path,
    first_day: datetime | None,
    last_day: datetime | None,
    move_weeks: int,
    agency: tuple[str, ...],
    type: str | None,
    priority: str | None,
    outside: str | None,
    network: str | None,
    rulebook: tuple[str, ...],
) -> None:
    """Turn another format into a requests file.

    SOURCE is a GTFS feed (folder or zip), a railML 2 timetable, or TAF-TSI PathRequestMessages (file or folder).
    The summary says what was taken, skipped and assumed.
    """
    # Imported here, so that the other commands start without them.
    from allocator.importers.convert import convert
    from allocator.importers.gtfs.reader import read_gtfs
    from allocator.importers.options import Options
    from allocator.importers.railml.reader import read_railml
    from allocator.importers.taf.reader import read_taf

    if outside is None:
        outside = "skip" if format == "gtfs" else "keep"
    options = Options(
        first_day=first_day.date() if first_day else None,
        last_day=last_day.date() if last_day else None,
        move_weeks=move_weeks,
        agencies=agency,
        type=TrafficType(type) if type else None,
        priority=Priority(priority) if priority else None,
        keep_outside=outside == "keep",
        rulebooks=rulebook,
        network=network,
    )
    readers = {"gtfs": read_gtfs, "railml": read_railml, "taf": read_taf}
    summary = convert(readers[format], source, out, options)
    say(*summary.lines())
