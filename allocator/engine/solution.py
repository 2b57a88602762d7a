"""A solution is what the engine answers: the shifts, the ties, and how much of that is proven."""

from dataclasses import dataclass
from typing import NamedTuple

from allocator.engine.problem import Ints, Mask, Problem


class RankOutcome(NamedTuple):
    """This is the value that one rank of a conflict group reached, and the most that it could have reached."""

    members: Ints
    value: int
    bound: int  # given what the higher ranks got
    proven: bool  # the selection and its ties


@dataclass(frozen=True, eq=False)
class GroupAnswer:
    """This is the answer for one conflict group, whose paths go by their position in the group."""

    shifts: Ints
    ranks: list[RankOutcome]
    ties: list[list[int]]  # they may overlap
    gaps: Ints  # for each path, between the value and the bound of the search that decided it
    placed: Mask  # whether the placement around each path is proven best
    at_stake: Mask  # whether an auction could change each path's result


@dataclass(frozen=True, eq=False)
class Solution:
    """A solution joins the answers of all conflict groups. It can serve as the warm start of a similar problem."""

    problem: Problem
    shifts: Ints
    gaps: Ints
    placed: Mask
    groups: list[tuple[Ints, GroupAnswer]]  # each with its members
    answers: dict[bytes, GroupAnswer]  # by the digest of the group

    @property
    def ties(self) -> list[Ints]:
        """The ties of all groups are given by the paths' positions in the whole problem."""
        return [members[tie] for members, answer in self.groups for tie in answer.ties]
