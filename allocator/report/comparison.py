"""A comparison sets what-ifs beside their base: their changes, their key figures, and the caveats on both."""

from collections.abc import Sequence

from allocator.domain.allocation import Allocation
from allocator.domain.words import euros
from allocator.formats.io.table_out import Cell, Table
from allocator.report.caveats import caveats_of
from allocator.report.changes import Change, RequestWithOffer, changes_between
from allocator.report.figures import FIGURES, figures_of, path_fee_cents, scopes_of, train_days

_PAIRED_COLUMNS = ("status", "shift_min", "capacity", "train_days", "fees_eur", "track", "route")


def changes_table(base: Allocation, others: Sequence[Allocation]) -> Table:
    """Return a table with a row for each request that fares differently in a what-if."""
    paired = [f"{column}_{side}" for column in _PAIRED_COLUMNS for side in ("before", "after")]
    columns = ("scenario", "id", "change", "applicant", "type", "differs", *paired, "reason")
    rows = [_change_row(other.scenario.name, change) for other in others for change in changes_between(base, other)]
    return Table(columns, rows)


def _change_row(scenario_name: str, change: Change) -> tuple[Cell, ...]:
    request, offer = change.latest
    pairs = zip(_paired_cells(change.before), _paired_cells(change.after), strict=True)
    return (
        scenario_name,
        request.id,
        change.kind.value,
        request.applicant,
        request.type.value,
        " ".join(change.differs),
        *(cell for pair in pairs for cell in pair),
        offer.reason if change.after else "",
    )


def _paired_cells(side: RequestWithOffer | None) -> tuple[Cell, ...]:
    if side is None:
        return (None,) * len(_PAIRED_COLUMNS)
    request, offer = side
    return (
        offer.status.value,
        offer.shift,
        offer.capacity.value if offer.capacity else "",
        train_days(request, offer),
        euros(path_fee_cents(request, offer)),
        offer.track,
        str(offer.route or request.route),
    )


def key_figures_table(base: Allocation, others: Sequence[Allocation]) -> Table:
    """Return a table with a row for each figure of each scope, and a column for each scenario."""
    runs = [base, *others]
    figures = [figures_of(run) for run in runs]
    rows = []
    for scope in scopes_of(figures):
        for figure in FIGURES:
            values = [getattr(of_run[scope], figure) for of_run in figures]
            rows.append((scope.by, scope.name, figure, *values))
    columns = distinct_names(["by", "name", "figure", *(run.scenario.name for run in runs)])
    return Table(tuple(columns), rows)


def distinct_names(names: Sequence[str]) -> list[str]:
    """Return the names, with a number after each one that repeats an earlier one."""
    labels: list[str] = []
    for name in names:
        label = name
        number = 1
        while label in labels:
            number += 1
            label = f"{name} ({number})"
        labels.append(label)
    return labels


def caveats(base: Allocation, others: Sequence[Allocation]) -> list[str]:
    """Return the caveats on all what-ifs, each after its scenario's name."""
    return [
        f"{other.scenario.name}: {text}"
        for other in others
        for text in caveats_of(base, other, changes_between(base, other))
    ]
