"""The applicants table, from which demotion follows."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path

from allocator.domain.request import Applicant
from allocator.formats.io.cells import parse_flag
from allocator.formats.io.findings import Findings, quoted, some_of
from allocator.formats.io.header import Layout
from allocator.formats.io.table import Row, read_table
from allocator.formats.io.text import word_key
from allocator.formats.requests.columns import REQUEST_COLUMNS

_CANCELLED = ("stornoquote_1", "stornoquote_2", "stornoquote_3")
_ACCEPTED = ("annahmequote_1", "annahmequote_2", "annahmequote_3")
_COLUMNS = {"applicant": (*REQUEST_COLUMNS["applicant"], "name"), "newcomer": ("Neueinsteiger", "Neukunde")}
_LAYOUT = Layout(_COLUMNS | dict.fromkeys(_CANCELLED + _ACCEPTED, ()), ["applicant"], _CANCELLED + _ACCEPTED)


def read_applicants(path: Path, findings: Findings) -> dict[str, Applicant]:
    sheet = read_table(path, _LAYOUT, findings)

    def percent(text: str) -> Decimal:
        value = sheet.number(text)
        if not 0 <= value <= 100:
            raise ValueError("expected a percentage from 0 to 100")
        return value

    applicants: dict[str, Applicant] = {}
    for row in sheet:
        name = " ".join((row.get("applicant", str, required=True) or "").split())
        if name and name in applicants:
            row.error("applicant", "expected each applicant once")
        cancelled, accepted = (tuple(row.get(column, percent) for column in part) for part in (_CANCELLED, _ACCEPTED))
        applicants[name] = Applicant(name, cancelled, accepted, bool(row.get("newcomer", parse_flag)))
        _refuse_shares(row, dict(zip(_CANCELLED + _ACCEPTED, cancelled + accepted, strict=True)))
    if unread := [name for name in sheet.columns if name and not _LAYOUT.column(name)]:
        findings.warn(f"{sheet.name}: these columns are not read: {', '.join(map(quoted, unread))}")
    return applicants


def _refuse_shares(row: Row, figures: Mapping[str, Decimal | None]) -> None:
    """Without a % sign, 0.99 may be a share of 1. A cancelled 1 is a percentage only beside greater figures."""
    greatest = max(filter(None, figures.values()), default=0)
    for column, value in figures.items():
        if (
            value
            and "%" not in row.cells[column]
            and (value < 1 or (value == 1 and (column in _ACCEPTED or greatest == 1)))
        ):
            share, percent = (f"{number.normalize():f} %" for number in (value * 100, value))
            row.error(column, f"this could be a percentage or a share of 1. Write {share} or {percent}, with the sign")


def warn_of_misspellings(listed: Collection[str], requesting: Collection[str], findings: Findings) -> None:
    """An applicant that is spelt in two ways would compete with itself, and escape its figures."""
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in sorted(filter(None, requesting)):
        spellings[word_key(name)].append(name)
    for names in spellings.values():
        if len(names) > 1:
            findings.warn(f"{some_of(names)} count as different applicants. If they are one, spell the name alike")
    without_figures = {word_key(name): name for name in sorted(requesting) if name and name not in listed}
    for name in sorted(listed):
        key = word_key(name)
        unused = [] if name in requesting else get_close_matches(key, without_figures, n=1, cutoff=0.85)
        for near in [key] if key in without_figures else unused:
            findings.warn(
                f"The applicants table has {quoted(name)}, but requests have {quoted(without_figures[near])}. "
                "Its figures apply only where the name is the same"
            )
