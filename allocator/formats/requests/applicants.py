"""This module reads the applicants table, from whose figures demotion follows."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path

from allocator.domain.request import Applicant
from allocator.formats.io.cells import parse_flag
from allocator.formats.io.findings import Findings, quoted, some_of
from allocator.formats.io.header import Layout
from allocator.formats.io.sheet import Row
from allocator.formats.io.table import read_table
from allocator.formats.io.text import word_key
from allocator.formats.requests.columns import REQUEST_COLUMNS

_CANCELLED = ("stornoquote_1", "stornoquote_2", "stornoquote_3")
_ACCEPTED = ("annahmequote_1", "annahmequote_2", "annahmequote_3")
_COLUMNS = {"applicant": (*REQUEST_COLUMNS["applicant"], "name"), "newcomer": ("Neueinsteiger", "Neukunde")}
_FIGURES = _CANCELLED + _ACCEPTED
_LAYOUT = Layout(_COLUMNS | dict.fromkeys(_FIGURES, ()), required=["applicant"], numbers=_FIGURES)


def read_applicants(path: Path, findings: Findings) -> dict[str, Applicant]:
    """Read an applicants table, and give its applicants by name."""
    sheet = read_table(path, _LAYOUT, findings)

    def parse_percent(text: str) -> Decimal:
        value = sheet.parse_number(text)
        if not 0 <= value <= 100:
            raise ValueError("expected a percentage from 0 to 100")
        return value

    applicants: dict[str, Applicant] = {}
    for row in sheet:
        written_name = row.get("applicant", str, required=True) or ""
        name = " ".join(written_name.split())
        if name and name in applicants:
            row.error("applicant", "expected each applicant once")
        figures = {column: row.get(column, parse_percent) for column in _FIGURES}
        applicants[name] = Applicant(
            name=name,
            cancelled_percent=tuple(figures[column] for column in _CANCELLED),
            accepted_percent=tuple(figures[column] for column in _ACCEPTED),
            newcomer=bool(row.get("newcomer", parse_flag)),
        )
        _refuse_shares(row, figures)
    if unread := [name for name in sheet.columns if name and not _LAYOUT.column(name)]:
        findings.warn(f"{sheet.name}: these columns are not read: {', '.join(map(quoted, unread))}")
    return applicants


def _refuse_shares(row: Row, figures: Mapping[str, Decimal | None]) -> None:
    """Without a % sign, 0.99 may be a share of 1. A cancelled 1 is a percentage only beside greater figures."""
    greatest = max((value for value in figures.values() if value), default=0)
    for column, value in figures.items():
        if not value or "%" in row.cells[column]:
            continue
        is_doubtful_one = value == 1 and (column in _ACCEPTED or greatest == 1)
        if value < 1 or is_doubtful_one:
            as_share = f"{(value * 100).normalize():f} %"
            as_percent = f"{value.normalize():f} %"
            row.error(
                column, f"this could be a percentage or a share of 1. Write {as_share} or {as_percent}, with the sign"
            )


def warn_of_misspellings(listed: Collection[str], requesting: Collection[str], findings: Findings) -> None:
    """Warn of an applicant that is spelt in two ways, since it would compete with itself and escape its figures.

    `listed` holds the names in the applicants table, and `requesting` those in the requests.
    """
    names_in_requests = sorted(name for name in requesting if name)
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in names_in_requests:
        spellings[word_key(name)].append(name)
    for names in spellings.values():
        if len(names) > 1:
            findings.warn(f"{some_of(names)} count as different applicants. If they are one, spell the name alike")

    without_figures = {word_key(name): name for name in names_in_requests if name not in listed}
    for name in sorted(listed):
        key = word_key(name)
        similar_keys = []
        if key in without_figures:
            similar_keys = [key]
        elif name not in requesting:
            similar_keys = get_close_matches(key, without_figures, n=1, cutoff=0.85)
        for similar in similar_keys:
            findings.warn(
                f"The applicants table has {quoted(name)}, but requests have {quoted(without_figures[similar])}. "
                "Its figures apply only where the name is the same"
            )
