"""Compares the product with first fit and the plain models."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from benchmarks.bench import Bench
from benchmarks.bound import top_fees_bound
from benchmarks.field import Field
from benchmarks.figures import MethodFigures, broken_limits, figures_of
from benchmarks.first_fit import first_fit
from benchmarks.markdown import euros, megabytes, millions, progress, say, seconds, share, table, yes
from benchmarks.plain import plain
from benchmarks.process import Failed, measured, measured_until

_SOLVERS = {"cp-sat": "CP-SAT", "scip": "SCIP", "highs": "HiGHS"}
# A solver may overrun its limit, and what it has found is lost if it is killed.
_GRACE_SHARE = 0.1
_GRACE_SECONDS = 10
_CENTS_FOR_MILLIONS = 10**9
_FAULTS_SHOWN = 5


@dataclass(frozen=True)
class MethodResult:
    """All that the comparison prints about one method."""

    method: str
    figures: MethodFigures
    faults: list[str]
    proven: str
    own_type_seconds: float
    peak_mb: float
    whole_seconds: float | None = None
    own_bound: int | None = None
    borrows: bool = True
    notes: Sequence[str] = ()


def compare(bench: Bench, methods: Sequence[str], efforts: Sequence[str], patience: float, limit: float | None) -> bool:
    """Run the methods, print their results, and return whether all are valid.

    The plain models get `limit` seconds, or `patience` times the product's longest run.
    """
    field = Field(bench.scenario)
    bench.introduce("Methods compared")
    results = []
    if "product" in methods:
        results += [_product_result(bench, field, effort) for effort in efforts]
    if limit is None:
        limit = patience * max((result.whole_seconds or 0 for result in results), default=0)
    if "first-fit" in methods:
        results.append(_first_fit_result(bench, field))
    results += [_plain_result(bench, field, solver, limit) for solver in _SOLVERS if solver in methods]
    progress("the bound")
    _print_fees(results, field, top_fees_bound(field))
    _print_other_figures(results)
    _print_notes(results)
    return not any(result.faults for result in results)


def _product_result(bench: Bench, field: Field, effort: str) -> MethodResult:
    measurement = bench.run(bench.scenario, effort)
    run = measurement.value
    figures = figures_of(field, run.paths)
    top_gap = sum(gap for members, gap in run.gaps if not field.top.isdisjoint(members))
    return MethodResult(
        method=f"allocator, {effort}",
        figures=figures,
        faults=broken_limits(field, run.paths),
        proven=yes(run.proven),
        own_type_seconds=run.own_type_seconds,
        peak_mb=measurement.peak_mb,
        whole_seconds=run.seconds,
        own_bound=figures.top + top_gap,
        notes=[f"not proven: {group}" for group in run.unproven],
    )


def _first_fit_result(bench: Bench, field: Field) -> MethodResult:
    progress("first fit")
    measurement = measured(first_fit, bench.scenario)
    outcome = measurement.value
    return MethodResult(
        method="first fit",
        figures=figures_of(field, outcome.paths),
        faults=broken_limits(field, outcome.paths),
        proven="no",
        own_type_seconds=outcome.seconds,
        peak_mb=measurement.peak_mb,
    )


def _plain_result(bench: Bench, field: Field, solver: str, limit: float) -> MethodResult:
    method = f"plain {_SOLVERS[solver]}"
    hard_limit = limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS
    progress(f"{method}, for up to {seconds(limit)}")
    try:
        measurement = measured_until(hard_limit, plain, bench.scenario, solver, limit)
    except Failed as error:
        # The other methods may have run for an hour, so their results are still printed.
        faults = [f"failed: {error}"]
        return MethodResult(method, figures_of(field, {}), faults, "no", own_type_seconds=0, peak_mb=0, borrows=False)
    outcome = measurement.value
    notes = [f"was given {seconds(limit)}"]
    if measurement.killed:
        notes.append("overran its limit and was killed; its last finished stage counts")
    if outcome.paths == field.given():
        notes.append("found no timetable")
    if outcome.proven_after is not None:
        proven = "yes, without ties"
        notes.append(f"proved the selection after {seconds(outcome.proven_after)}, and spent the rest on placement")
    elif outcome.ranks_proven:
        proven = f"down to rank {outcome.ranks_proven}"
    else:
        proven = "no"
    return MethodResult(
        method=method,
        figures=figures_of(field, outcome.paths),
        faults=broken_limits(field, outcome.paths),
        proven=proven,
        own_type_seconds=hard_limit if measurement.killed else outcome.seconds,
        peak_mb=measurement.peak_mb,
        borrows=False,
        notes=notes,
    )


def _print_fees(results: list[MethodResult], field: Field, bound: int) -> None:
    large = sum(train.request.fee_cents for train in field.trains.values()) >= _CENTS_FOR_MILLIONS
    unit = "M€" if large else "€"
    money = millions if large else euros
    say(
        f"{len(field.scenario.requests):,} requests. Fees are in {unit}. Top fees are those of the own-type paths of "
        f"the first rank that an hourly cap counts. The linear programme over hours bounds them at {money(bound)}."
    )
    ranks = [f"Rank {number}" for number in range(1, len(field.ranks) + 1)]
    columns = ["Method", "Top fees", "Share of bound", "Its own bound", *ranks, "Borrowed"]
    table(columns, (_fee_row(result, bound, money) for result in results))


def _fee_row(result: MethodResult, bound: int, money: Callable[[int], str]) -> list[str]:
    figures = result.figures
    return [
        result.method,
        money(figures.top),
        share(figures.top, bound),
        "–" if result.own_bound is None else money(result.own_bound),
        *(money(cents) for cents in figures.by_rank),
        money(figures.borrowed) if result.borrows else "–",
    ]


def _print_other_figures(results: list[MethodResult]) -> None:
    columns = ["Paths", "Beyond standard", "Mean shift", "Proven", "Valid", "Own-type round", "Whole run", "Memory"]
    table(["Method", *columns], map(_other_row, results))
    say("The whole run loads, allocates, verifies and writes. First fit's time includes its borrowing.")


def _other_row(result: MethodResult) -> list[str]:
    return [
        result.method,
        f"{result.figures.paths:,}",
        f"{result.figures.beyond_standard:,}",
        f"{result.figures.mean_shift:.1f} min",
        result.proven,
        yes(not result.faults),
        seconds(result.own_type_seconds),
        "–" if result.whole_seconds is None else seconds(result.whole_seconds),
        megabytes(result.peak_mb),
    ]


def _print_notes(results: list[MethodResult]) -> None:
    lines = []
    for result in results:
        for note in (*result.notes, *result.faults[:_FAULTS_SHOWN]):
            lines.append(f"- {result.method}: {note}")
    if lines:
        say("\n".join(lines))
