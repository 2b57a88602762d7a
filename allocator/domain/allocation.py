"""Everything that one run gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from allocator.domain.days import Days
from allocator.domain.offer import Offer
from allocator.domain.route import Route
from allocator.domain.scenario import Scenario
from allocator.domain.terms import Terms
from allocator.domain.vocabulary import Capacity, TrafficType


@dataclass(frozen=True)
class RankResult:
    """The fees that one rank of a conflict group got, and how far they could rise at most."""

    rank: str  # in words
    requests: int
    fees_cents: int
    bound_cents: int  # no selection has more, given what the higher ranks got
    proven: bool  # selection and ties


@dataclass(frozen=True)
class Group:
    """A conflict group of one round."""

    round: str  # "quotas", "own-type", "borrowing" or "second phase"
    place: str  # in words
    members: tuple[str, ...]
    ranks: tuple[RankResult, ...]  # best first
    placement_proven: bool

    @property
    def proven(self) -> bool:
        """Whether the selection and the ties of every rank are proven."""
        return all(rank.proven for rank in self.ranks)

    @property
    def fees_cents(self) -> int:
        """The fees of the selected requests of all ranks."""
        return sum(rank.fees_cents for rank in self.ranks)

    @property
    def bound_cents(self) -> int:
        """The sum of the ranks' upper bounds."""
        return sum(rank.bound_cents for rank in self.ranks)


class ProposalKind(StrEnum):
    """What a proposal would change about a request."""

    TIME = "time"  # the request's own, or one other path's
    DAYS = "days"
    SHORTENED = "shortened"
    ROUTE = "route"


@dataclass(frozen=True)
class Proposal:
    """A change that would give a request a path, for a planner to put to its applicant."""

    id: str
    kind: ProposalKind
    shift: int
    capacity: Capacity
    route: Route  # with the proposed times
    days: Days
    text: str  # fit for the applicant: it names no other train
    other_id: str = ""  # for planners only: the path that would have to move
    other_shift: int | None = None


@dataclass(frozen=True)
class Auction:
    """The requests of one tie, and how far bids have settled it."""

    label: str
    state: str  # "open", "applicant-chooses", "equal-bids", "operator-decides", "settled" or "waived"
    members: tuple[str, ...]


@dataclass(frozen=True)
class Bottleneck:
    """An hour and type on a capped section, with the fees that one more path there would gain."""

    section: str  # the cap's id
    place: str  # in words
    hour: int
    type: TrafficType
    gain_cents: int
    requests: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class SectionUse:
    """One cap table over the dates on which it applies. Arrays are indexed by date from `first_day`, then hour."""

    section: str
    place: str
    first_day: date
    caps: Mapping[str, tuple[int, ...]]  # by NV, FV, GV and GelV
    demand: Mapping[TrafficType, NDArray[np.int32]]  # plausible requests, at their requested times
    used: Mapping[TrafficType, NDArray[np.int32]]  # all paths but the extra ones
    remaining: Mapping[str, NDArray[np.int32]]  # what one more NV, FV or GV request finds on its caps; "adhoc" too


@dataclass(frozen=True, eq=False)
class Allocation:
    """The offers of one run, with all that is said about them."""

    scenario: Scenario
    effort: str
    offers: tuple[Offer, ...]  # in the order of the scenario's requests
    terms: Mapping[str, Terms]
    groups: tuple[Group, ...]
    proposals: tuple[Proposal, ...]  # by id, then least deviation first
    auctions: tuple[Auction, ...]
    sections: tuple[SectionUse, ...]
    bottlenecks: tuple[Bottleneck, ...]  # greatest gain first
    bottleneck_method: str
    explanations: Mapping[str, tuple[str, ...]]  # for planners, so they name rivals; only where there is more to say
    assumptions: tuple[str, ...]
    not_checked: tuple[str, ...]
    unchecked: tuple[str, ...] = ()  # the requests that may pass a limit without being counted

    @property
    def proven(self) -> bool:
        """Whether every conflict group is proven."""
        return all(group.proven for group in self.groups)
