"""Which files a run writes."""

import json
from collections.abc import Iterable
from pathlib import Path

from allocator import __version__
from allocator.api.options import TABLE_ENDINGS, require_choice
from allocator.domain.allocation import Allocation
from allocator.domain.scenario import Scenario
from allocator.formats.io.folder import check_folder
from allocator.formats.io.table_out import Table, write_table
from allocator.formats.offers.table import offers_table
from allocator.report.applicants import applicant_tables
from allocator.report.explanations import write_explanations
from allocator.report.summary import summary_data
from allocator.report.tables import auctions_table, bottlenecks_table, proposals_table, remaining_table

REPORT = "report.html"


def table_forms(also: str | Iterable[str]) -> dict[str, str]:
    """The ending of each form in which tables are to be written."""
    forms = [also] if isinstance(also, str) else list(also)
    for form in forms:
        require_choice("also", form, TABLE_ENDINGS)
    return {"csv": ".csv"} | {form: TABLE_ENDINGS[form] for form in forms}


def check_run_folder(scenario: Scenario, folder: Path, also: Iterable[str]) -> None:
    """Raise InputError before the search if its offers could not be written, or would replace its contracts."""
    check_folder(folder, [f"offers{ending}" for ending in table_forms(also).values()], scenario.input_files)


def write_tables(tables: Iterable[tuple[str, Table]], folder: Path, forms: dict[str, str]) -> None:
    """Write each table, by its path without an ending, in each of the forms."""
    for name, table in tables:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        for form, ending in forms.items():
            write_table(table, folder / f"{name}{ending}", form)


def write_text(text: str, path: Path) -> None:
    """Write a file as UTF-8 with line feeds, on every system."""
    path.write_text(text, encoding="utf-8", newline="\n")


def write_run(allocation: Allocation, folder: Path, forms: dict[str, str]) -> None:
    """Write all result files of one run into a folder."""
    from allocator.report.page import run_page

    offers = offers_table(allocation.scenario, allocation.offers, allocation.terms)
    proposals = proposals_table(allocation)
    tables = {
        "offers": offers,
        "proposals": proposals,
        "auctions": auctions_table(allocation),
        "bottlenecks": bottlenecks_table(allocation),
    }
    write_tables(tables.items(), folder, forms)
    # As xlsx this one would take longer than all else together, and may have more rows than a sheet.
    csv_forms = {form: ending for form, ending in forms.items() if form != "xlsx"}
    write_tables([("remaining", remaining_table(allocation))], folder, csv_forms)
    write_tables(applicant_tables(allocation.scenario, offers, proposals), folder, forms)
    summary = json.dumps(summary_data(allocation, __version__), indent=2, ensure_ascii=False)
    write_text(summary + "\n", folder / "summary.json")
    write_explanations(allocation, folder)
    write_text(run_page(allocation), folder / REPORT)
