"""One whole run of the product, timed. Its imports count, as they do for a user, so they stand inside the functions."""

import pickle
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest.mock import patch

from benchmarks.paths import Paths


@dataclass(frozen=True)
class ProductRun:
    """The times and results of one run of the product."""

    seconds: float  # load, allocate, verify and write
    search_seconds: float  # allocate and verify
    own_type_seconds: float
    paths: Paths
    statuses: Counter[str]
    proven: bool
    gaps: list[tuple[tuple[str, ...], int]]  # each own-type group's members, and the gap in its first rank
    unproven: list[str]
    changes: Counter[str]  # against the base


def run_product(
    scenario: Path, effort: str, out: Path, base: Path | None = None, keep: Path | None = None
) -> ProductRun:
    """Load, allocate, verify and write a scenario. Raises if the result fails verification.

    `keep` is a file to save the result in, for use as the `base` of a what-if.
    """
    started = time.perf_counter()
    from allocator.api.result import Result
    from allocator.api.scenarios import load_scenario
    from allocator.api.verified import verified_allocation
    from allocator.procedure.rounds import Rounds
    from allocator.report.changes import changes_between

    seconds_by_round: dict[str, float] = {}
    run_round = Rounds.run

    def timed_round(rounds: Rounds, name: str, *arguments: Any) -> Any:
        began = time.perf_counter()
        decided = run_round(rounds, name, *arguments)
        seconds_by_round[name] = seconds_by_round.get(name, 0) + time.perf_counter() - began
        return decided

    earlier, loaded = pickle.loads(base.read_bytes()) if base else None, load_scenario(scenario)
    searching = time.perf_counter()
    with patch.object(Rounds, "run", timed_round):
        worked = verified_allocation(loaded, effort, None, base=earlier)
    searched, allocation = time.perf_counter(), worked.allocation
    Result(allocation).write(out)
    seconds = time.perf_counter() - started

    if keep:
        keep.write_bytes(pickle.dumps(worked))
    own_type = [group for group in allocation.groups if group.round == "own-type"]
    changes = changes_between(earlier.allocation, allocation) if earlier else []
    return ProductRun(
        seconds=seconds,
        search_seconds=searched - searching,
        own_type_seconds=seconds_by_round.get("own-type", 0),
        paths={
            offer.id: (str(offer.capacity), offer.shift)
            for offer in allocation.offers
            if offer.shift is not None and not offer.applied
        },
        statuses=Counter(str(offer.status) for offer in allocation.offers),
        proven=allocation.proven,
        gaps=[(group.members, rank.bound_cents - rank.fees_cents) for group in own_type for rank in group.ranks[:1]],
        unproven=[
            f"{group.place} ({group.round}, {len(group.members)} requests): {rank.rank}, "
            f"gap {1 - rank.fees_cents / max(rank.bound_cents, 1):.2%}"
            for group in allocation.groups
            for rank in [rank for rank in group.ranks if not rank.proven][:1]
        ],
        changes=Counter(str(change.kind) for change in changes),
    )


def warm_up(crowded: Path) -> None:
    """Fill Numba's cache by solving a crowded scenario, as a user's first run does."""
    from dataclasses import replace

    from allocator.engine.control import Control
    from allocator.engine.effort import EFFORTS
    from allocator.engine.solve import solve
    from benchmarks.field import Field

    compiled_only = replace(EFFORTS["quick"], relaxation_size=0, placement_size=0, model_size=0)
    solve(Field(crowded).own_type_problem(), compiled_only, Control())
