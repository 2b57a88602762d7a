"""This module runs the procedure and then has its outcome explained. It is the one place that knows both."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace

from allocator.domain.allocation import Allocation
from allocator.domain.errors import InputError
from allocator.domain.scenario import Scenario
from allocator.explain.allocation import explain
from allocator.explain.assumptions import not_checked
from allocator.explain.implausibility import broken_contract_texts, implausibility_reasons
from allocator.procedure.allocate import decide, screen
from allocator.procedure.outcome import BrokenContracts
from allocator.procedure.rounds import History, Progress

_FIELDS_THAT_DECIDE_NOTHING = ("name", "base", "warnings", "input_hash", "input_files")


@dataclass(frozen=True, eq=False)
class AllocationWithHistory:
    """An allocation is kept with the history of its rounds, which a what-if needs to start from it."""

    allocation: Allocation
    history: History


def allocate(
    scenario: Scenario,
    effort: str = "normal",
    jobs: int | None = None,
    progress: Progress | None = None,
    base: AllocationWithHistory | None = None,
) -> AllocationWithHistory:
    """Decides a scenario and explains the outcome. Giving `base` only saves the time of running `scenario.base`."""
    if scenario.base and _inputs(scenario) == _inputs(scenario.base):
        base = base or allocate(scenario.base, effort, jobs, progress)
        return AllocationWithHistory(replace(base.allocation, scenario=scenario), base.history)
    with _broken_contracts_as_input_error():
        outcome, history = decide(scenario, effort, jobs, progress, base.history if base else None)
    if progress:
        progress("reasons and proposals", 1, None)
    return AllocationWithHistory(explain(outcome, effort), history)


def check(scenario: Scenario) -> tuple[dict[str, str], tuple[str, ...]]:
    """Returns the reason of each implausible request by id, and what could not be checked. It allocates nothing."""
    with _broken_contracts_as_input_error():
        screened = screen(scenario)
    reasons = implausibility_reasons(screened.implausible, screened.lineup)
    return {name: reasons[name].text for name in sorted(reasons)}, not_checked(scenario)


def _inputs(scenario: Scenario) -> list[object]:
    names = (field.name for field in fields(scenario))
    return [getattr(scenario, name) for name in names if name not in _FIELDS_THAT_DECIDE_NOTHING]


@contextmanager
def _broken_contracts_as_input_error() -> Iterator[None]:
    try:
        yield
    except BrokenContracts as broken:
        raise InputError(broken_contract_texts(broken)) from None
