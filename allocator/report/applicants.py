"""Each applicant may see its own offers, reasons and proposals, and nothing about anyone else."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter

from allocator.domain.scenario import Scenario
from allocator.formats.io.table_out import Table
from allocator.formats.io.text import word_key
from allocator.formats.requests.columns import EXAMINED, OFFER_COLUMNS, REQUEST_COLUMNS, TRACTION_HEADERS
from allocator.report.file_names import folder_names

MOST_WITHOUT_APPLICANT = 1000
"""Each request without an applicant needs a folder of its own, so beyond this number they get none."""

_FOR_PLANNERS_ONLY = {"other_id", "other_shift_min", "turns_into", "connects_to"}


def export_warnings(scenario: Scenario) -> list[str]:
    """Return a warning if the applicants' folders leave out some requests."""
    blank = len(_ids_without_applicant(scenario))
    if blank <= MOST_WITHOUT_APPLICANT:
        return []
    return [f"{blank:,} requests name no applicant. They are too many for a folder each, so applicants/ omits them."]


def applicant_tables(scenario: Scenario, offers: Table, proposals: Table) -> Iterator[tuple[str, Table]]:
    """Yield each applicant's tables, with their file paths less the ending. A table without rows is left out."""
    folders = _folders_by_request(scenario)
    # A column that was only carried through may hold a planner's remarks on other trains.
    hidden = _FOR_PLANNERS_ONLY | _unknown_columns(offers, scenario)
    for folder, table in _split(offers, folders, hidden):
        yield f"applicants/{folder}/offers", table
    for folder, table in _split(proposals, folders, _FOR_PLANNERS_ONLY):
        yield f"applicants/{folder}/proposals", table


def _unknown_columns(offers: Table, scenario: Scenario) -> set[str]:
    known = {*OFFER_COLUMNS, *REQUEST_COLUMNS, EXAMINED}
    for book in scenario.rulebooks:
        known.update(book.columns)
    return {column for column in offers.columns if column not in known and word_key(column) not in TRACTION_HEADERS}


def _split(table: Table, folders: dict[str, str], hidden: set[str]) -> Iterator[tuple[str, Table]]:
    """Yield each folder with its own rows of the table, less the hidden columns."""
    shown = [index for index, column in enumerate(table.columns) if column not in hidden]
    shown_cells = itemgetter(*shown)
    id_index = table.columns.index("id")
    rows_by_folder: defaultdict[str, list[Sequence]] = defaultdict(list)
    for row in table.rows:
        if folder := folders.get(str(row[id_index])):
            rows_by_folder[folder].append(shown_cells(row))
    columns = shown_cells(table.columns)
    for folder, rows in rows_by_folder.items():
        yield folder, Table(columns, rows)


def _folders_by_request(scenario: Scenario) -> dict[str, str]:
    """Return the folder for each request's id. Blank applicants count as different ones."""
    applicants = sorted({request.applicant for request in scenario.requests if request.applicant})
    lone_ids = _ids_without_applicant(scenario)
    if len(lone_ids) > MOST_WITHOUT_APPLICANT:
        lone_ids = []
    names = folder_names(applicants + [f"request {request_id}" for request_id in lone_ids])
    by_applicant = dict(zip(applicants, names[: len(applicants)], strict=True))
    folders = dict(zip(lone_ids, names[len(applicants) :], strict=True))
    for request in scenario.requests:
        if request.applicant:
            folders[request.id] = by_applicant[request.applicant]
    return folders


def _ids_without_applicant(scenario: Scenario) -> list[str]:
    return [request.id for request in scenario.requests if not request.applicant]
