"""What the engine answers."""

from dataclasses import dataclass
from typing import NamedTuple

from allocator.engine.problem import Ints, Mask, Problem


class RankOutcome(NamedTuple):
    members: Ints
    value: int
    bound: int  # given what the higher ranks got
    proven: bool  # the selection and its ties


@dataclass(frozen=True, eq=False)
class GroupAnswer:
    """Paths go by their position in the group."""

    shifts: Ints
    ranks: list[RankOutcome]
    ties: list[list[int]]  # they may overlap
    gaps: Ints  # for each path, between the value and the bound of the search that decided it
    placed: Mask  # whether the placement around each path is proven best
    at_stake: Mask  # an auction could change its result


@dataclass(frozen=True, eq=False)
class Solution:
    problem: Problem
    shifts: Ints
    gaps: Ints
    placed: Mask
    groups: list[tuple[Ints, GroupAnswer]]  # each with its members
    answers: dict[bytes, GroupAnswer]  # by the digest of the group

    @property
    def ties(self) -> list[Ints]:
        return [members[tie] for members, answer in self.groups for tie in answer.ties]
