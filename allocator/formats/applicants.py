"""The applicants table, from which demotion follows."""

from collections.abc import Collection
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path

from allocator.domain.request import Applicant
from allocator.formats.cells import parse_flag
from allocator.formats.findings import Findings, quoted
from allocator.formats.header import Layout
from allocator.formats.request_columns import REQUEST_COLUMNS
from allocator.formats.table import read_table
from allocator.formats.text import word_key

_CANCELLED = ("stornoquote_1", "stornoquote_2", "stornoquote_3")
_ACCEPTED = ("annahmequote_1", "annahmequote_2", "annahmequote_3")
_COLUMNS = {"applicant": (*REQUEST_COLUMNS["applicant"], "name"), "newcomer": ("Neueinsteiger", "Neukunde")}
_LAYOUT = Layout(_COLUMNS | dict.fromkeys(_CANCELLED + _ACCEPTED, ()), ["applicant"], _CANCELLED + _ACCEPTED)


def read_applicants(path: Path, findings: Findings) -> dict[str, Applicant]:
    sheet = read_table(path, _LAYOUT, findings)
    bare: list[Decimal] = []

    def percent(text: str) -> Decimal:
        value = sheet.number(text)
        if not 0 <= value <= 100:
            raise ValueError("expected a percentage from 0 to 100")
        if "%" not in text:
            bare.append(value)
        return value

    applicants: dict[str, Applicant] = {}
    for row in sheet:
        name = " ".join((row.get("applicant", str, required=True) or "").split())
        if name and name in applicants:
            row.error("applicant", "expected each applicant once")
        cancelled, accepted = (tuple(row.get(column, percent) for column in part) for part in (_CANCELLED, _ACCEPTED))
        applicants[name] = Applicant(name, cancelled, accepted, bool(row.get("newcomer", parse_flag)))
    if bare and 0 < max(bare) <= 1 and any(value % 1 for value in bare):
        findings.error(f"{sheet.name}: no figure is above 1, so these may be shares. Write 0.95 as 95, or add a % sign")
    if unread := [name for name in sheet.columns if name and not _LAYOUT.column(name)]:
        findings.warn(f"{sheet.name}: these columns are not read: {', '.join(map(quoted, unread))}")
    return applicants


def warn_of_misspellings(listed: Collection[str], requesting: Collection[str], findings: Findings) -> None:
    """An applicant that is spelt in two ways would escape its figures."""
    without_figures = {word_key(name): name for name in sorted(requesting) if name and name not in listed}
    for name in sorted(listed):
        key = word_key(name)
        unused = [] if name in requesting else get_close_matches(key, without_figures, n=1, cutoff=0.85)
        for near in [key] if key in without_figures else unused:
            findings.warn(
                f"The applicants table has {quoted(name)}, but requests have {quoted(without_figures[near])}. "
                "Its figures apply only where the name is the same"
            )
