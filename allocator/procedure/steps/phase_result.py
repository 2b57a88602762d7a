"""Every phase returns the same kind of record."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from allocator.procedure.bidding import Bidding
from allocator.procedure.lineup import Lineup
from allocator.procedure.outcome import ConflictGroup, Implausibility


@dataclass(frozen=True, eq=False)
class PhaseResult:
    """This is what a phase decided besides its paths. The lineup and the bidding include those of earlier phases."""

    lineup: Lineup
    bidding: Bidding
    over_quota: Mapping[str, Implausibility] = field(default_factory=dict)
    groups: tuple[ConflictGroup, ...] = ()
    at_stake: frozenset[str] = frozenset()
