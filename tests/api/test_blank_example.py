"""The blank example is a scenario with a sheet to fill in."""

from datetime import time

import openpyxl
import pytest

from allocator.api.examples import copy_example
from allocator.domain.errors import InputError
from allocator.formats.requests.columns import parse_kind, parse_priority, parse_type
from allocator.formats.requests.days import check_days
from tests.kit import scenario_of

HEADERS = (
    "Zugnummer, EVU, Verkehrsart, Verkehrstage, gültig ab, gültig bis, von, über, nach, Abfahrt, Ankunft, "
    "früheste Abfahrt, späteste Ankunft, Traktion, Art, Marktsegment, Priorität, Entgelt, max früher, max später"
)


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blank")
    assert [path.name for path in copy_example("blank", folder)] == ["requests.xlsx", "scenario.toml"]
    return openpyxl.load_workbook(folder / "requests.xlsx")


def validations(book):
    return {rule.promptTitle: rule for rule in book.active.data_validations.dataValidation}


def choices(book, header):
    title, cells = validations(book)[header].formula1.split("!")
    return [cell.value for (cell,) in book[title.strip("'")][cells.replace("$", "")]]


def test_the_sheet_has_german_headers_and_one_train(book):
    header, example = book.active.values
    assert ", ".join(header) == HEADERS
    assert example[6:11] == ("Köln West", None, "Koblenz Hbf", time(10), None)
    assert [sheet.sheet_state for sheet in book] == ["visible", "hidden"]


def test_numbers_and_days_stay_text_in_every_row(book):
    assert [book.active.column_dimensions[letter].number_format for letter in "AD"] == ["@", "@"]


def test_only_closed_lists_are_strict_and_every_hint_fits_excel(book):
    rules = validations(book)
    strict = {header for header, rule in rules.items() if rule.showErrorMessage}
    assert strict == {"Verkehrsart", "Traktion", "Art", "Priorität"}
    assert all(0 < len(rule.prompt) <= 255 for rule in rules.values())


def test_the_lists_offer_what_can_be_read(book):
    parsers = {"Verkehrsart": parse_type, "Art": parse_kind, "Priorität": parse_priority, "Verkehrstage": check_days}
    for header, parse in parsers.items():
        for choice in choices(book, header):
            parse(choice)
    assert choices(book, "Verkehrsart") == ["SPNV", "SPFV", "SGV"]
    assert "R-Flex" in choices(book, "Marktsegment")
    assert set(choices(book, "über")) == {point.name for point in scenario_of([]).network.points.values()}


def test_a_filled_sheet_is_never_overwritten(tmp_path):
    (tmp_path / "requests.xlsx").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        copy_example("blank", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
