"""Comparing what-ifs with their base."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from allocator.api.files import REPORT, table_forms, write_run, write_tables, write_text
from allocator.api.kept import Kept
from allocator.api.options import Progress, require_search_options
from allocator.api.result import Result
from allocator.api.scenarios import Source, as_scenario, sweep_of
from allocator.api.study import Study
from allocator.domain.allocation import Allocation
from allocator.domain.errors import FaultyResult, InputError
from allocator.domain.scenario import Scenario
from allocator.formats.io.folder import replacing
from allocator.formats.io.table_out import Table
from allocator.report.applicants import export_warnings
from allocator.report.comparison import caveats, changes_table, distinct_names, key_figures_table
from allocator.report.file_names import folder_names
from allocator.report.side_by_side import comparison_lines

if TYPE_CHECKING:
    import pandas as pd


class Comparison:
    """Verified results side by side. `str` gives the key figures that `allocator compare` prints."""

    def __init__(self, allocations: Sequence[Allocation], failures: dict[str, Exception], warnings: list[str]) -> None:
        self._allocations = allocations
        self._base, *self._others = allocations
        self.results = {allocation.scenario.name: Result(allocation) for allocation in allocations}
        """By scenario name, the base first."""
        self.failures = failures
        """The error of each scenario that has no result."""
        self.warnings = warnings

    @property
    def changes(self) -> "pd.DataFrame":
        """The rows and columns of changes.csv."""
        from allocator.api.frames import frame_of

        return frame_of(changes_table(self._base, self._others))

    @property
    def key_figures(self) -> "pd.DataFrame":
        """The rows and columns of key-figures.csv."""
        from allocator.api.frames import frame_of

        return frame_of(key_figures_table(self._base, self._others))

    @property
    def caveats(self) -> list[str]:
        """Where a difference may be due to an unproven search."""
        return caveats(self._base, self._others)

    def write(self, folder: str | PathLike[str], *, also: str | Iterable[str] = ()) -> None:
        """Writes the comparison and a folder per scenario or, on any failure, nothing. `also` is as in Result."""
        from allocator.report.page import comparison_page

        forms = table_forms(also)
        inputs = {path for allocation in self._allocations for path in allocation.scenario.input_files}
        folders = folder_names(self.results)
        scenarios: list[tuple[str, str, str]] = [(name, at, "") for name, at in zip(self.results, folders, strict=True)]
        scenarios += [(name, "", failure_text(error)) for name, error in self.failures.items()]
        tables = {
            "changes": changes_table(self._base, self._others),
            "key-figures": key_figures_table(self._base, self._others),
            "caveats": Table(("caveat",), [(text,) for text in self.caveats]),
            "scenarios": Table(("scenario", "folder", "failure"), scenarios),
        }
        with replacing(Path(folder), inputs) as new:
            write_tables(tables.items(), new, forms)
            write_text(comparison_page(self._base, self._others), new / REPORT)
            for allocation, name in zip(self._allocations, folders, strict=True):
                write_run(allocation, new / name, forms)

    def __str__(self) -> str:
        return "\n".join(comparison_lines(self._base, self._others))

    def __repr__(self) -> str:
        return f"<Comparison of {len(self._others)} scenarios with {self._base.scenario.name!r}>"


def failure_text(error: Exception) -> str:
    """Word why a scenario has no result. An unexpected error is named by its type."""
    if isinstance(error, InputError | FaultyResult):
        return str(error)
    return f"{type(error).__name__}: {error}"


def compare(
    base: Source,
    *others: Source,
    effort: str = "normal",
    jobs: int | None = None,
    scheduler: str | None = None,
    keep: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Allocates the base and each other scenario. A sweep's file stands for all its scenarios.

    A sweep runs in a pool of processes, or on the Dask `scheduler`. It keeps its finished scenarios in the folder
    `keep`, and resumes from there. A scenario other than the base that fails is listed in `failures`.
    """
    require_search_options(effort, jobs)
    if not others:
        raise InputError("There is nothing to compare the base with: give at least one other scenario.")
    first, loaded, has_sweep = _load(base, others)
    spread = has_sweep or scheduler is not None
    kept = Kept(Path(keep) if keep is not None and spread else None)
    scenarios = [entry.scenario for entry in loaded if isinstance(entry.scenario, Scenario)]
    outcomes = Study(effort, jobs, progress, kept, spread, scheduler).run(first, scenarios)
    allocations, failures = _by_name([_Loaded(first.name, first), *loaded], outcomes)
    warnings: list[str] = []
    for scenario in (first, *scenarios):
        warnings += [*scenario.warnings, *export_warnings(scenario)]
    return Comparison(allocations, failures, list(dict.fromkeys(warnings + kept.warnings)))


class _Loaded(NamedTuple):
    name: str
    scenario: Scenario | InputError  # one combination of a sweep may be faulty while the others run


def _load(base: Source, others: Sequence[Source]) -> tuple[Scenario, list[_Loaded], bool]:
    """Reports the problems of all files at once. Also tells whether any is a sweep."""
    problems: list[str] = []
    loaded: list[_Loaded] = []
    has_sweep = False
    try:
        first = as_scenario(base)
    except InputError as error:
        problems += error.problems
    for source in others:
        try:
            if combinations := sweep_of(source):
                loaded += [_Loaded(*combination) for combination in combinations]
                has_sweep = True
            else:
                scenario = as_scenario(source)
                loaded.append(_Loaded(scenario.name, scenario))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(dict.fromkeys(problems))
    return first, loaded, has_sweep


def _by_name(
    loaded: list[_Loaded], outcomes: list[Allocation | Exception]
) -> tuple[list[Allocation], dict[str, Exception]]:
    """The results and the failures, each under a name of its own. Only a scenario that loaded has an outcome."""
    allocations = []
    failures = {}
    remaining = iter(outcomes)
    names = distinct_names([entry.name for entry in loaded])
    for name, entry in zip(names, loaded, strict=True):
        outcome = next(remaining) if isinstance(entry.scenario, Scenario) else entry.scenario
        if isinstance(outcome, Exception):
            failures[name] = outcome
        else:
            allocations.append(replace(outcome, scenario=replace(outcome.scenario, name=name)))
    return allocations, failures
