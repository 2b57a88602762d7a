"""The key figures of a comparison as plain text."""

from collections import Counter
from collections.abc import Iterator, Sequence

from allocator.domain.allocation import Allocation
from allocator.report.changes import ChangeKind, changes_between
from allocator.report.comparison import scopes_of
from allocator.report.figures import EVERYTHING, Figures, Scope, figures_of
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
    """Scenarios are rows, since a sweep has too many for columns."""
    figures = [figures_of(run) for run in (base, *others)]

    def stake(scope: Scope) -> int:
        return max(abs(of_run[scope].fees_cents - figures[0][scope].fees_cents) for of_run in figures)

    scopes = scopes_of(figures)
    affected = [s for s in scopes if s[0] == "applicant" and any(run[s] != figures[0][s] for run in figures)]
    shown = [s for s in scopes if s[0] != "applicant"] + sorted(affected, key=stake, reverse=True)[:_MOST_APPLICANTS]
    rows = [["", "", *_COLUMNS.values()]]
    for scope in shown:
        rows += _rows(scope, [of_run[scope] for of_run in figures])
    hidden = len(affected) - _MOST_APPLICANTS
    return [
        f"Base  {base.scenario.name}{_proof(base)}",
        *(f"{at:>4}  {run.scenario.name}{_proof(run)}: {_changes(base, run)}" for at, run in enumerate(others, 1)),
        "",
        "The base, and how each scenario differs from it:",
        *_aligned(rows),
        *([f"Further applicants with a difference: {hidden}. All are in key-figures.csv."] if hidden > 0 else []),
    ]


def _proof(run: Allocation) -> str:
    return "" if run.proven and not run.unchecked else f" ({standing(run)})"


def _changes(base: Allocation, other: Allocation) -> str:
    counts = Counter(change.kind for change in changes_between(base, other))
    return ", ".join(f"{counts[kind]:,} {kind}" for kind in ChangeKind if counts[kind]) or "no change"


def _rows(scope: Scope, figures: list[Figures]) -> Iterator[list[str]]:
    label = "All" if scope == EVERYTHING else " ".join(scope[1].split()) or "No applicant"
    label = label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 3]}..."
    base, *others = ([getattr(each, column) for column in _COLUMNS] for each in figures)
    yield [label, "Base", *(f"{value:,}" for value in base)]
    for number, other in enumerate(others, 1):
        if other != base or scope == EVERYTHING:
            yield [
                "",
                str(number),
                *(f"{new - old:+,}" if new != old else "=" for old, new in zip(base, other, strict=True)),
            ]


def _aligned(rows: list[list[str]]) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([label.ljust(first), *map(str.rjust, cells, widths)]) for label, *cells in rows]
