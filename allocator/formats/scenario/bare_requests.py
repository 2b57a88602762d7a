"""This module makes up the scenario that a requests file stands for when it is given alone."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

from allocator.domain.errors import InputError
from allocator.formats.io.dates import parse_date, parse_dates
from allocator.formats.io.findings import Findings, some_of
from allocator.formats.io.sheet import Row, Sheet
from allocator.formats.io.shipped import shipped
from allocator.formats.io.table import read_table
from allocator.formats.io.toml_file import read_toml
from allocator.formats.requests.columns import requests_layouts
from allocator.formats.rulebooks.loading import load_rules
from allocator.formats.scenario.layers import Layer, ScenarioFile

_ENDS = ("first_day", "last_day")


class _FileDates(NamedTuple):
    dates: list[date]
    open_rows: dict[str, list[Row]]  # for each of `_ENDS`, the first rows of the requests that leave it empty


def layer_for_requests_file(path: Path, findings: Findings) -> Layer:
    """Give a scenario file under the default rulebooks, whose period holds all dates of a requests file.

    A row that leaves an end open takes the period's, so that end must be the rulebooks' and never another row's.
    """
    if path.is_dir():
        raise InputError(f"{path}: is a folder. Expected a scenario (.toml) or a requests file (.csv, .xlsx).")
    # The file is read again with the rules, which reports the faults of its cells.
    preview_findings = Findings()
    layout, *other_layouts = requests_layouts({})
    dates, open_rows = _file_dates(read_table(path, layout, preview_findings, *other_layouts))
    rulebooks = read_toml(shipped("data", "defaults.toml"), preview_findings)["rulebooks"]
    undated = Layer(path, ScenarioFile(rulebooks=rulebooks, requests=(path.name,)), unsound=frozenset(_ENDS))

    period = {"first_day": min(dates, default=None), "last_day": max(dates, default=None)}
    for end in _ENDS:
        if open_rows[end] or not dates:
            period[end] = _end_from_rulebooks(undated, end, open_rows[end], dates, findings)
    if None in period.values():
        findings.take_errors(preview_findings)
        return undated
    return Layer(path, undated.file.model_copy(update=period))


def _file_dates(sheet: Sheet) -> _FileDates:
    dates: list[date] = []
    first_rows: dict[str, Row] = {}
    ids_stating: dict[str, set[str]] = {end: set() for end in _ENDS}
    request_id = ""
    for row in sheet:
        request_id = row.cells.get("id", request_id)  # a request may go on over several rows
        first_rows.setdefault(request_id, row)
        for end in _ENDS:
            if end in row.cells:
                ids_stating[end].add(request_id)
            if day := row.get(end, parse_date):
                dates.append(day)
        dates += row.get("extra_days", parse_dates) or []

    open_rows = {}
    for end in _ENDS:
        open_rows[end] = [row for request_id, row in first_rows.items() if request_id not in ids_stating[end]]
    return _FileDates(dates, open_rows)


def _end_from_rulebooks(
    layer: Layer, end: str, open_rows: list[Row], dates: list[date], findings: Findings
) -> date | None:
    """Give the day that stands in for the empty cells of `open_rows`, with a warning, or else None and an error."""
    remedy = "Fill the column, or name the file in a scenario that gives the period"
    books = [book for book in load_rules([layer], Findings()).books if getattr(book, end)]
    if not books:
        findings.error(f"{layer.path}: gives no period, since {end} is left empty. {remedy}")
        return None

    # The period is the one in which all rulebooks are valid.
    if end == "first_day":
        book = max(books, key=lambda book: getattr(book, end))
        day: date = getattr(book, end)
        farthest = min([day, *dates])
        meaning = f"{day}, the first day on which the rulebook {book.name!r} is valid"
    else:
        book = min(books, key=lambda book: getattr(book, end))
        day = getattr(book, end)
        farthest = max([day, *dates])
        meaning = f"{day}, the last day on which the rulebook {book.name!r} is valid"
    if not open_rows:
        return day

    first_row = open_rows[0]
    if farthest != day:
        findings.error(
            f"{first_row.place}, column {first_row.sheet.label(end)}: empty: expected a date. "
            f"An empty cell stands for {meaning}, but the file's dates reach to {farthest}. {remedy}"
        )
        return None
    ids = some_of([row.cells.get("id", "") for row in open_rows])
    findings.warn(f"{first_row.place}: an empty {end} is read as {meaning}. This concerns {ids}")
    return day
