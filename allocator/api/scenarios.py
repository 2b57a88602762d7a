"""What can be done with a scenario without allocating it."""

from os import PathLike
from pathlib import Path

from allocator.domain.errors import InputError
from allocator.domain.scenario import Scenario
from allocator.formats.offers.table import read_offers
from allocator.formats.scenario import loading as scenario_files
from allocator.verification.faults import find_faults

Source = Scenario | str | PathLike[str]
"""A loaded scenario, or the path of its file."""


def load_scenario(path: str | PathLike[str]) -> Scenario:
    """Reads a scenario file, or a requests file on its own. Raises InputError with all problems at once."""
    return scenario_files.load_scenario(Path(path))


def as_scenario(source: Source) -> Scenario:
    """Give a loaded scenario as it is, or load one from its path."""
    return source if isinstance(source, Scenario) else load_scenario(source)


def sweep_of(source: Source) -> list[tuple[str, Scenario | InputError]]:
    """Each scenario of a sweep by its name, or why it cannot be loaded. Empty for anything but a sweep."""
    if isinstance(source, Scenario):
        return []
    found: list[tuple[str, Scenario | InputError]] = []
    for values in scenario_files.sweep_points(Path(source)):
        try:
            scenario = scenario_files.load_scenario(Path(source), values)
            found.append((scenario.name, scenario))
        except InputError as error:
            found.append((", ".join(f"{key} = {value}" for key, value in values.items()), error))
    errors = [each for _, each in found if isinstance(each, InputError)]
    if errors and len(errors) == len(found):
        raise InputError(dict.fromkeys(problem for error in errors for problem in error.problems))
    return found


def verify(scenario: Source, offers: str | PathLike[str]) -> list[str]:
    """Checks an offers file against the limits and the guarantees, without the solver. Gives one text per fault."""
    loaded = as_scenario(scenario)
    return find_faults(loaded, read_offers(Path(offers), loaded))
