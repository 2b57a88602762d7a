"""The one way to an allocation: the procedure, then the independent check."""

from typing import TYPE_CHECKING

from allocator.api.options import Progress
from allocator.domain.errors import FaultyResult
from allocator.domain.scenario import Scenario
from allocator.verification.faults import find_faults

if TYPE_CHECKING:
    from allocator.api.allocation import AllocationWithHistory


def verified_allocation(
    scenario: Scenario,
    effort: str,
    jobs: int | None,
    progress: Progress | None = None,
    base: "AllocationWithHistory | None" = None,
) -> "AllocationWithHistory":
    """Allocate a scenario and verify the offers. Raise FaultyResult rather than return offers with a fault."""
    from allocator.api.allocation import allocate

    worked = allocate(scenario, effort=effort, jobs=jobs, progress=progress, base=base)
    if progress:
        progress("Verifying", 1.0, None)
    if faults := find_faults(scenario, worked.allocation.offers):
        heading = f"The result for {scenario.name!r} fails verification and is withheld. This is a defect of allocator."
        raise FaultyResult("\n".join([heading, *faults]))
    return worked
