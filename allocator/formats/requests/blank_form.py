"""This module writes a workbook for a planner to fill in with requests, with drop-down lists and hints."""

import tomllib
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path

from openpyxl import Workbook
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from allocator.formats.io.size_limits import MAX_ROWS
from allocator.formats.io.text import word_key
from allocator.formats.requests.columns import parse_kind, parse_priority, parse_type
from allocator.formats.rulebooks.loading import LoadedRules

_NUMBER_FORMATS = {
    "": "General",
    "text": "@",  # keeps a spreadsheet from making 815 of 0815, and a date of 1-5
    "date": "DD.MM.YYYY",
    "time": "hh:mm",
    "euro": "#,##0.00",
    "minutes": "0",
}


@dataclass(frozen=True)
class _FormColumn:
    header: str
    width: int
    hint: str
    format: str = ""
    choices: str | list[str] = ""  # the name of a list in `_named_lists`, or the list itself
    strict: bool = False  # whether the spreadsheet refuses what is not among the choices
    example: str | date | time | None = None


def write_form(description: Path, rules: LoadedRules, path: Path) -> None:
    """Write the workbook that a shipped TOML file describes, with the lists that hold under these rules."""
    form = tomllib.loads(description.read_text(encoding="utf-8"))
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = form["sheet"]
    sheet.freeze_panes = "B2"
    lists = book.create_sheet(form["lists_sheet"])
    lists.sheet_state = "hidden"
    named = _named_lists(rules)
    for number, written in enumerate(form["columns"], 1):
        column = _FormColumn(**written)
        letter = get_column_letter(number)
        _lay_out(sheet, letter, column)
        validation = DataValidation(
            allow_blank=True, showInputMessage=True, promptTitle=column.header, prompt=column.hint
        )
        if column.choices:
            choices = named[column.choices] if isinstance(column.choices, str) else column.choices
            validation.type = "list"
            validation.formula1 = _store_choices(lists, letter, choices)
            validation.showErrorMessage = column.strict
            validation.error = form["refusal"]
        validation.add(f"{letter}2:{letter}{MAX_ROWS}")
        sheet.add_data_validation(validation)
    book.save(path)


def _named_lists(rules: LoadedRules) -> dict[str, list[str]]:
    words = {"type": parse_type.spellings, "kind": parse_kind.spellings, "priority": parse_priority.spellings}
    # The English word of each value comes first, and the usual German one second.
    german = {name: [spellings[1] for spellings in values] for name, values in words.items()}
    points = sorted(dict.fromkeys(point.name for point in rules.network.points.values()), key=word_key)
    return german | {"segment": rules.segments, "points": points}


def _lay_out(sheet: Worksheet, letter: str, column: _FormColumn) -> None:
    header = sheet[f"{letter}1"]
    header.value = column.header
    header.font = Font(name=header.font.name, size=header.font.size, bold=True)
    header.fill = PatternFill("solid", fgColor="DDE5EE")

    example = sheet[f"{letter}2"]
    example.value = column.example
    example.number_format = _NUMBER_FORMATS[column.format]

    whole_column = sheet.column_dimensions[letter]
    whole_column.number_format = _NUMBER_FORMATS[column.format]
    whole_column.width = column.width


def _store_choices(lists: Worksheet, letter: str, choices: list[str]) -> str:
    """Give the range of the choices, since a list within the validation itself holds only 255 characters."""
    for row, choice in enumerate(choices, 1):
        lists[f"{letter}{row}"] = choice
    return f"{quote_sheetname(lists.title)}!${letter}$1:${letter}${len(choices)}"
