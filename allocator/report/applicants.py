"""What each applicant may see: its own offers, reasons and proposals, and nothing about anyone else."""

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
    blank = sum(not request.applicant for request in scenario.requests)
    if blank <= MOST_WITHOUT_APPLICANT:
        return []
    return [f"{blank:,} requests name no applicant. They are too many for a folder each, so applicants/ omits them."]


def applicant_tables(scenario: Scenario, offers: Table, proposals: Table) -> Iterator[tuple[str, Table]]:
    """Each table with its path, less the ending. An applicant without proposals gets no such table."""
    folders = _folders(scenario)
    # A column that was only carried through may hold a planner's remarks on other trains.
    known = {*OFFER_COLUMNS, *REQUEST_COLUMNS, *(column for book in scenario.rulebooks for column in book.columns)}
    known |= {column for column in offers.columns if column == EXAMINED or word_key(column) in TRACTION_HEADERS}
    for name, table, hidden in (("offers", offers, set(offers.columns) - known), ("proposals", proposals, set())):
        shown = [at for at, column in enumerate(table.columns) if column not in hidden | _FOR_PLANNERS_ONLY]
        cells_shown = itemgetter(*shown)
        id_at = table.columns.index("id")
        rows: defaultdict[str, list[Sequence]] = defaultdict(list)
        for row in table.rows:
            if folder := folders.get(str(row[id_at])):
                rows[folder].append(cells_shown(row))
        columns = cells_shown(table.columns)
        yield from ((f"applicants/{folder}/{name}", Table(columns, own)) for folder, own in rows.items())


def _folders(scenario: Scenario) -> dict[str, str]:
    """By request. Blank applicants count as different ones."""
    named = sorted({request.applicant for request in scenario.requests} - {""})
    blank = [] if export_warnings(scenario) else [request.id for request in scenario.requests if not request.applicant]
    names = folder_names([*named, *(f"request {request_id}" for request_id in blank)])
    of_applicant = dict(zip(named, names, strict=False))
    folders = {request.id: of_applicant[request.applicant] for request in scenario.requests if request.applicant}
    return folders | dict(zip(blank, names[len(named) :], strict=True))
