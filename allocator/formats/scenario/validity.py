"""This module warns of trains that run while a rulebook is not valid."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from allocator.domain.days import Days
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.formats.io.findings import Findings, some_of


def warn_outside_validity(
    path: Path, books: Sequence[Rulebook], requests: Sequence[Request], period: tuple[date, date], findings: Findings
) -> None:
    """Warn once for each rulebook that leaves running days in the period without its limits."""
    for book in books:
        outside = Days.between(*period) - book.valid_within(*period)
        if not outside:
            continue
        # A contract is not decided again, and a shift may have carried it over the last midnight.
        ids = [request.id for request in requests if request.earlier_offer is None and request.days & outside]
        if ids:
            findings.warn(
                f"{path}: the rulebook {book.name!r} is valid only {_validity_text(book)}, so its caps and other "
                f"limits do not apply on other days. This concerns {some_of(ids)}"
            )


def _validity_text(book: Rulebook) -> str:
    if book.first_day is None:
        return f"until {book.last_day}"
    if book.last_day is None:
        return f"from {book.first_day}"
    return f"from {book.first_day} to {book.last_day}"
