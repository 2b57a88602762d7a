"""Results go to standard output as Markdown, and progress goes to standard error."""

from collections.abc import Iterable, Sequence

import click


def say(text: str) -> None:
    """Print a paragraph of the results."""
    click.echo(f"{text}\n")


def progress(text: str) -> None:
    """Tell the user what is being measured now."""
    click.echo(f"… {text}", err=True)


def table_row(cells: Iterable[object]) -> None:
    """Print one row of a table."""
    click.echo("| " + " | ".join(map(str, cells)) + " |")


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table, each row as soon as it is there."""
    table_row(columns)
    table_row(["---"] * len(columns))
    for row in rows:
        table_row(row)
    click.echo()


def euros(cents: int) -> str:
    """Write cents as euros, without the unit."""
    return f"{cents / 100:,.2f}"


def millions(cents: int) -> str:
    """Write cents as millions of euros, without the unit."""
    return f"{cents / 1e8:,.2f}"


def share(part: float, whole: float) -> str:
    """Write a share in per cent, or a dash if the whole is 0."""
    return f"{100 * part / whole:.2f} %" if whole else "–"


def seconds(value: float) -> str:
    """Write a duration with its unit."""
    return f"{value:,.1f} s" if value >= 1 else f"{value:.2f} s"


def megabytes(value: float) -> str:
    """Write an amount of memory with its unit."""
    return f"{value:,.0f} MB"


def yes(condition: bool) -> str:
    """Write a condition as "yes" or "no"."""
    return "yes" if condition else "no"
