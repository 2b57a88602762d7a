"""One plain model of everything, solved rank by rank and then for placement, within a time limit.

Each stage may take all the time that is left, since no lower rank can make up for a higher one. It looks for no ties,
keeps no connections and has no borrowing round.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from allocator.engine.problem import ABSENT, Ints, Problem, total
from benchmarks.field import Field
from benchmarks.figures import Outcome
from benchmarks.formulation import Timetable
from benchmarks.solvers import solved


def plain(scenario: Path, solver: str, seconds: float) -> Iterator[Outcome]:
    """Allocate the own-type round with the plain model in one solver.

    An outcome comes at the start and after each stage, so that there is a result if the solver has to be killed.
    """
    field = Field(scenario)
    started = time.perf_counter()
    outcome = Outcome(field.given(), 0)
    yield outcome
    problem = field.own_type_problem()
    ranks = len(np.unique(problem.paths["rank"]))
    for stage, (shifts, proven) in enumerate(stages(problem, solver, started + seconds - time.perf_counter()), start=1):
        outcome = replace(outcome, paths=field.paths_of(shifts), seconds=time.perf_counter() - started)
        if proven and stage <= ranks:
            outcome = replace(outcome, ranks_proven=stage)
        if proven and stage == ranks:
            outcome = replace(outcome, proven_after=outcome.seconds)
        yield outcome


def stages(problem: Problem, solver: str, seconds: float) -> Iterator[tuple[Ints, bool]]:
    """Yield the best shifts after each stage, and whether they are proven. An unproven stage is the last."""
    paths, shifts, deadline = problem.paths, np.full(len(problem), ABSENT), time.perf_counter() + seconds
    reached: list[tuple[Ints, int]] = []
    for rank in np.unique(paths["rank"]):
        model, fees = Timetable(problem, paths["rank"] <= rank), paths["value"] * (paths["rank"] == rank)
        for higher, least in reached:
            model.at_least(model.fees(higher), least)
        model.objective = model.fees(fees)
        values, proven = solved(model, solver, deadline)
        if values is not None:
            shifts = model.shifts(values)
        yield shifts, proven
        if not proven:
            return
        reached.append((fees, total(fees, shifts)))
    yield from _placements(problem, shifts, solver, deadline)


def _placements(problem: Problem, shifts: Ints, solver: str, deadline: float) -> Iterator[tuple[Ints, bool]]:
    """Minimise the paths beyond their standard tolerance, then the minutes of passenger trains, then of the others."""
    paths, runs = problem.paths, shifts != ABSENT
    model, none = Timetable(problem, runs), np.zeros(len(problem), dtype=np.int64)
    for variable in model.runs.values():
        model.at_least({variable: 1}, 1)
    for counted, free, by_minute in (
        (runs, paths["standard"], False),
        (runs & paths["passenger"], none, True),
        (runs & ~paths["passenger"], none, True),
    ):
        model.objective = {model.excess(at, int(free[at]), by_minute): -1 for at in np.flatnonzero(counted).tolist()}
        values, proven = solved(model, solver, deadline)
        # A solver that runs out of time may return a placement that is worse than the one before.
        candidates = np.array([shifts] if values is None else [model.shifts(values), shifts])
        excess = np.maximum(np.abs(candidates - paths["target"]) - free, 0)[:, counted]
        costs = (excess if by_minute else excess > 0).sum(axis=1)
        shifts = candidates[costs.argmin()]
        yield shifts, proven
        if not proven:
            return
        model.at_least(model.objective, -int(costs.min()))
