"""The terminal shows the key figures of a comparison as plain text."""

from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

from allocator.domain.allocation import Allocation
from allocator.report.changes import ChangeKind, changes_between
from allocator.report.figures import EVERYTHING, Figures, Scope, figures_of, scopes_of
from allocator.report.summary import standing

_COLUMNS = {
    "paths": "Paths",
    "rejected": "Rejected",
    "train_days": "Train-days",
    "fees_eur": "Fees (EUR)",
    "shifted": "Shifted",
    "mean_shift_min": "Mean min",
}
_MOST_APPLICANTS = 5
_LONGEST_LABEL = 24


def comparison_lines(base: Allocation, others: Sequence[Allocation]) -> list[str]:
    """Return the comparison for the terminal. Scenarios are rows, since a sweep has too many for columns."""
    lines = [f"Base  {_title(base)}"]
    for number, other in enumerate(others, start=1):
        lines.append(f"{number:>4}  {_title(other)}: {_changes_text(base, other)}")

    figures = [figures_of(run) for run in (base, *others)]
    totals = [scope for scope in scopes_of(figures) if scope.by != "applicant"]
    applicants = _affected_applicants(figures)
    rows = [["", "", *_COLUMNS.values()]]
    for scope in totals + applicants[:_MOST_APPLICANTS]:
        rows += _rows(scope, [of_run[scope] for of_run in figures])
    lines += ["", "The base, and how each scenario differs from it:", *_aligned(rows)]

    if left_out := applicants[_MOST_APPLICANTS:]:
        lines.append(f"Further applicants with a difference: {len(left_out)}. All are in key-figures.csv.")
    return lines


def _title(run: Allocation) -> str:
    if run.proven and not run.unchecked:
        return run.scenario.name
    return f"{run.scenario.name} ({standing(run)})"


def _changes_text(base: Allocation, other: Allocation) -> str:
    counts = Counter(change.kind for change in changes_between(base, other))
    return ", ".join(f"{counts[kind]:,} {kind}" for kind in ChangeKind if counts[kind]) or "no change"


def _affected_applicants(figures: list[dict[Scope, Figures]]) -> list[Scope]:
    """Return the applicants whose figures differ from the base's in some run, the greatest change in fees first."""
    base = figures[0]

    def greatest_fee_change(scope: Scope) -> int:
        return max(abs(of_run[scope].fees_cents - base[scope].fees_cents) for of_run in figures)

    applicants = [scope for scope in scopes_of(figures) if scope.by == "applicant"]
    affected = [scope for scope in applicants if any(of_run[scope] != base[scope] for of_run in figures)]
    return sorted(affected, key=greatest_fee_change, reverse=True)


def _rows(scope: Scope, figures: list[Figures]) -> Iterator[list[str]]:
    """Yield the base's row for a scope, and a row of differences for each what-if that has any."""
    base, *others = [[getattr(of_run, column) for column in _COLUMNS] for of_run in figures]
    yield [_label(scope), "Base", *(f"{value:,}" for value in base)]
    for number, other in enumerate(others, start=1):
        if other != base or scope == EVERYTHING:
            yield ["", str(number), *map(_difference_text, base, other)]


def _label(scope: Scope) -> str:
    if scope == EVERYTHING:
        return "All"
    label = " ".join(scope.name.split()) or "No applicant"
    if len(label) > _LONGEST_LABEL:
        return f"{label[: _LONGEST_LABEL - 3]}..."
    return label


def _difference_text(old: int | Decimal, new: int | Decimal) -> str:
    return "=" if new == old else f"{new - old:+,}"


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    """Yield each row as a line, with its label to the left and its other cells to the right."""
    label_width, *widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for label, *cells in rows:
        padded = [cell.rjust(width) for cell, width in zip(cells, widths, strict=True)]
        yield "  ".join([label.ljust(label_width), *padded])
