"""The scenario that a requests file stands for when it is given alone."""

from datetime import date
from pathlib import Path

from allocator.domain.errors import InputError
from allocator.formats.io.cells import parse_date, parse_dates
from allocator.formats.io.findings import Findings, some_of
from allocator.formats.io.shipped import shipped
from allocator.formats.io.table import Row, Sheet, read_table
from allocator.formats.io.toml_file import read_toml
from allocator.formats.requests.columns import requests_layouts
from allocator.formats.rulebooks.loading import load_rules
from allocator.formats.scenario.layers import Layer, ScenarioFile

_ENDS = ("first_day", "last_day")


def around_requests(path: Path, chain: Findings) -> Layer:
    """Give a scenario under the default rulebooks, whose period holds all dates of the file.

    A row that leaves an end open takes the period's, so that end must be the rulebooks' and never another row's.
    """
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Expected a scenario (.toml) or a requests file (.csv, .xlsx).")
    # The file is read again with the rules, which reports the faults of its cells.
    findings = Findings()
    layout, *others = requests_layouts({})
    dates, open_rows = _dates(read_table(path, layout, findings, *others))
    rulebooks = read_toml(shipped("data", "defaults.toml"), findings)["rulebooks"]
    undated = Layer(path, ScenarioFile(rulebooks=rulebooks, requests=(path.name,)), frozenset(_ENDS))
    period = {"first_day": min(dates, default=None), "last_day": max(dates, default=None)}
    for column in _ENDS:
        if open_rows[column] or not dates:
            period[column] = _end_of_validity(undated, column, open_rows[column], dates, chain)
    if None in period.values():
        chain.take_errors(findings)
        return undated
    return Layer(path, undated.file.model_copy(update=period))


def _dates(sheet: Sheet) -> tuple[list[date], dict[str, list[Row]]]:
    """Give all dates, and for each end the first rows of the requests that leave it open."""
    dates: list[date] = []
    first_rows: dict[str, Row] = {}
    stated: set[tuple[str, str]] = set()
    name = ""
    for row in sheet:
        name = row.cells.get("id", name)  # a request may go on over several rows
        first_rows.setdefault(name, row)
        stated.update((name, column) for column in _ENDS if column in row.cells)
        dates += filter(None, (row.get(column, parse_date) for column in _ENDS))
        dates += row.get("extra_days", parse_dates) or ()
    return dates, {end: [row for name, row in first_rows.items() if (name, end) not in stated] for end in _ENDS}


def _end_of_validity(layer: Layer, column: str, rows: list[Row], dates: list[date], findings: Findings) -> date | None:
    """Give the day that stands in for the empty cells of `rows`, with a warning, or else None and an error."""
    is_start = column == "first_day"
    books = [book for book in load_rules([layer], Findings()).books if getattr(book, column)]
    remedy = "Fill the column, or name the file in a scenario that gives the period"
    if not books:
        findings.error(f"{layer.path}: gives no period, since {column} is left empty. {remedy}")
        return None
    innermost, outermost = (max, min) if is_start else (min, max)
    book = innermost(books, key=lambda book: getattr(book, column))
    day: date = getattr(book, column)
    if not rows:
        return day
    meaning = f"{day}, the {'first' if is_start else 'last'} day on which the rulebook {book.name!r} is valid"
    farthest = outermost([day, *dates])
    if farthest != day:
        findings.error(
            f"{rows[0].place}, column {rows[0].sheet.label(column)}: empty: expected a date. "
            f"An empty cell stands for {meaning}, but the file's dates reach to {farthest}. {remedy}"
        )
        return None
    ids = some_of([row.cells.get("id", "") for row in rows])
    findings.warn(f"{rows[0].place}: an empty {column} is read as {meaning}. This concerns {ids}")
    return day
