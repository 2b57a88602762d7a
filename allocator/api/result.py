"""Allocating one scenario."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from allocator import __version__
from allocator.api.files import table_forms, write_run
from allocator.api.options import Progress, require_search_options
from allocator.api.scenarios import Source, as_scenario
from allocator.api.verified import verified_allocation
from allocator.domain.allocation import Allocation
from allocator.formats.io.folder import replacing
from allocator.formats.offers.table import offers_table
from allocator.report.summary import summary_data, summary_lines

if TYPE_CHECKING:
    import pandas as pd


class Result:
    """The verified outcome of one scenario. `str` gives the summary that `allocator run` prints."""

    def __init__(self, allocation: Allocation) -> None:
        self._allocation = allocation

    @property
    def offers(self) -> "pd.DataFrame":
        """The rows and columns of offers.csv, in a new frame."""
        from allocator.api.frames import frame_of

        allocation = self._allocation
        return frame_of(offers_table(allocation.scenario, allocation.offers, allocation.terms))

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        return summary_data(self._allocation, __version__)

    def write(self, folder: str | PathLike[str], *, also: str | Iterable[str] = ()) -> None:
        """Writes all result files or, on any failure, none. `also` adds the tables as "excel-de" or "xlsx"."""
        forms = table_forms(also)
        with replacing(Path(folder), self._allocation.scenario.input_files) as new:
            write_run(self._allocation, new, forms)

    def __str__(self) -> str:
        return "\n".join(summary_lines(self._allocation))

    def __repr__(self) -> str:
        return f"<Result of {self._allocation.scenario.name!r} with {len(self._allocation.offers)} offers>"


def allocate(
    scenario: Source, *, effort: str = "normal", jobs: int | None = None, progress: Progress | None = None
) -> Result:
    """Allocates a scenario, or the file that holds it, on `jobs` cores or all of them.

    Raises InputError for bad input, and RuntimeError rather than return a result that fails verification.
    """
    require_search_options(effort, jobs)
    return Result(verified_allocation(as_scenario(scenario), effort, jobs, progress).allocation)
