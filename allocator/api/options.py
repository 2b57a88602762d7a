"""The choices that the API and the commands share. It imports nothing heavy, since `--help` needs it."""

from collections.abc import Callable, Collection

from allocator.domain.errors import InputError

EFFORTS = ("quick", "normal", "thorough")

TABLE_ENDINGS = {"excel-de": ".excel-de.csv", "xlsx": ".xlsx"}
"""The forms in which tables can be written besides plain CSV."""

Progress = Callable[[str, float, float | None], None]
"""Takes what is being done, the share of the work that is done, and the current gap if there is one."""


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Raise InputError unless an argument has one of the permitted values."""
    if value not in choices:
        raise InputError(f"{name} is {value!r}: expected one of {', '.join(choices)}.")


def require_search_options(effort: str, jobs: int | None) -> None:
    """Raise InputError unless the effort is known and the number of cores makes sense."""
    require_choice("effort", effort, EFFORTS)
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs is {jobs!r}: expected a whole number, 1 or more.")
