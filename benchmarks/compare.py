"""The product beside first fit and the plain models."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from benchmarks.bench import Bench
from benchmarks.bound import top_fees_bound
from benchmarks.field import Field
from benchmarks.figures import Figures, Outcome, broken_limits, figures_of
from benchmarks.first_fit import first_fit
from benchmarks.markdown import euros, megabytes, millions, progress, say, seconds, share, table, yes
from benchmarks.plain import plain
from benchmarks.process import Failed, Measured, measured, measured_until

_SOLVERS = {"cp-sat": "CP-SAT", "scip": "SCIP", "highs": "HiGHS"}
# A solver may overrun its limit, and what it has found is lost if it is killed.
_GRACE_SHARE, _GRACE_SECONDS = 0.1, 10
_CENTS_FOR_MILLIONS = 10**9


@dataclass(frozen=True)
class Result:
    method: str
    figures: Figures
    faults: list[str]
    proven: str
    own_type_seconds: float
    peak_mb: float
    whole_seconds: float | None = None
    own_bound: int | None = None
    borrows: bool = True
    notes: Sequence[str] = ()


def compare(bench: Bench, methods: Sequence[str], efforts: Sequence[str], patience: float, limit: float | None) -> bool:
    """The plain models get `limit` seconds, or `patience` times the product's longest run. False on any fault."""
    field = Field(bench.scenario)
    bench.introduce("Methods compared")
    results = [_product(bench, field, effort) for effort in efforts if "product" in methods]
    if limit is None:
        limit = patience * max((result.whole_seconds or 0 for result in results), default=0)
    if "first-fit" in methods:
        progress("first fit")
        fitted = measured(first_fit, bench.scenario)
        results.append(Result("first fit", *_judged(field, fitted), "no", fitted.value.seconds, fitted.peak_mb))
    results += [_plain(bench, field, solver, limit) for solver in _SOLVERS if solver in methods]
    progress("the bound")
    _print(results, field, top_fees_bound(field))
    return not any(result.faults for result in results)


def _judged(field: Field, outcome: Measured[Outcome]) -> tuple[Figures, list[str]]:
    return figures_of(field, outcome.value.paths), broken_limits(field, outcome.value.paths)


def _product(bench: Bench, field: Field, effort: str) -> Result:
    done = bench.run(bench.scenario, effort)
    run, figures = done.value, figures_of(field, done.value.paths)
    return Result(
        method=f"allocator, {effort}",
        figures=figures,
        faults=broken_limits(field, run.paths),
        proven=yes(run.proven),
        own_type_seconds=run.own_type_seconds,
        peak_mb=done.peak_mb,
        whole_seconds=run.seconds,
        own_bound=figures.top + sum(gap for members, gap in run.gaps if not field.top.isdisjoint(members)),
        notes=[f"not proven: {group}" for group in run.unproven],
    )


def _plain(bench: Bench, field: Field, solver: str, limit: float) -> Result:
    name, hard_limit = f"plain {_SOLVERS[solver]}", limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS
    progress(f"{name}, for up to {seconds(limit)}")
    notes = [f"was given {seconds(limit)}"]
    try:
        done = measured_until(hard_limit, plain, bench.scenario, solver, limit)
    except Failed as error:
        # The other methods may have run for an hour, so their results are still printed.
        return Result(name, figures_of(field, {}), [f"failed: {error}"], "no", 0, 0, borrows=False)
    outcome = done.value
    if done.killed:
        notes.append("overran its limit and was killed; its last finished stage counts")
    if outcome.paths == field.given():
        notes.append("found no timetable")
    if outcome.proven_after is None:
        proven = f"down to rank {outcome.ranks_proven}" if outcome.ranks_proven else "no"
    else:
        proven = "yes, without ties"
        notes.append(f"proved the selection after {seconds(outcome.proven_after)}, and spent the rest on placement")
    took = hard_limit if done.killed else outcome.seconds
    return Result(name, *_judged(field, done), proven, took, done.peak_mb, borrows=False, notes=notes)


def _print(results: list[Result], field: Field, bound: int) -> None:
    large = sum(train.request.fee_cents for train in field.trains.values()) >= _CENTS_FOR_MILLIONS
    unit, money = ("M€", millions) if large else ("€", euros)
    say(
        f"{len(field.scenario.requests):,} requests. Fees are in {unit}. Top fees are those of the own-type paths of "
        f"the first rank that an hourly cap counts. The linear programme over hours bounds them at {money(bound)}."
    )
    ranks = [f"Rank {at + 1}" for at in range(len(field.ranks))]
    table(
        ["Method", "Top fees", "Share of bound", "Its own bound", *ranks, "Borrowed"], _fee_rows(results, bound, money)
    )
    columns = ["Paths", "Beyond standard", "Mean shift", "Proven", "Valid", "Own-type round", "Whole run", "Memory"]
    table(["Method", *columns], _other_rows(results))
    notes = [f"- {result.method}: {note}" for result in results for note in (*result.notes, *result.faults[:5])]
    say("The whole run loads, allocates, verifies and writes. First fit's time includes its borrowing.")
    if notes:
        say("\n".join(notes))


def _fee_rows(results: list[Result], bound: int, money: Callable[[int], str]) -> Iterator[list[str]]:
    for result in results:
        figures = result.figures
        own_bound = "–" if result.own_bound is None else money(result.own_bound)
        ranks, borrowed = map(money, figures.by_rank), money(figures.borrowed) if result.borrows else "–"
        yield [result.method, money(figures.top), share(figures.top, bound), own_bound, *ranks, borrowed]


def _other_rows(results: list[Result]) -> Iterator[list[str]]:
    for result in results:
        yield [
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
