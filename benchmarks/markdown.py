"""Results go to standard output as Markdown, and progress goes to standard error."""

from collections.abc import Iterable, Sequence

import click


def say(text: str) -> None:
    click.echo(f"{text}\n")


def progress(text: str) -> None:
    click.echo(f"… {text}", err=True)


def table_row(cells: Iterable[object]) -> None:
    click.echo("| " + " | ".join(map(str, cells)) + " |")


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints each row as soon as it is there."""
    table_row(columns)
    table_row(["---"] * len(columns))
    for row in rows:
        table_row(row)
    click.echo()


def euros(cents: int) -> str:
    return f"{cents / 100:,.2f}"


def millions(cents: int) -> str:
    return f"{cents / 1e8:,.2f}"


def share(part: float, whole: float) -> str:
    return f"{100 * part / whole:.2f} %" if whole else "–"


def seconds(value: float) -> str:
    return f"{value:,.1f} s" if value >= 1 else f"{value:.2f} s"


def megabytes(value: float) -> str:
    return f"{value:,.0f} MB"


def yes(condition: bool) -> str:
    return "yes" if condition else "no"
