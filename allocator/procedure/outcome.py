"""The outcome and its records hold all that the procedure decided. They are immutable, and they word nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from allocator.domain.scenario import Scenario
from allocator.domain.terms import Rank
from allocator.procedure.bidding import Bidding
from allocator.procedure.eligibility import needs_decision
from allocator.procedure.lineup import Lineup
from allocator.rules.claims import Horizon, Obstacle, Train
from allocator.rules.ledger import Grant


class Contract(NamedTuple):
    """A contract is a path from an earlier run. It is broken if it meets obstacles among the contracts before it."""

    train: Train
    path: Grant
    obstacles: tuple[Obstacle, ...]


class BrokenContracts(Exception):
    """The procedure cannot begin, since contracts break limits. `contracts` has all of them, in the order of entry."""

    def __init__(self, scenario: Scenario, contracts: Sequence[Contract]) -> None:
        super().__init__(scenario.name)
        self.scenario = scenario
        self.contracts = contracts


@dataclass(frozen=True)
class BreaksRules:
    """The request is implausible by itself."""

    breaches: tuple[tuple[str, str], ...]  # as `rules.bans.breaches` gives them

    @property
    def first_rule(self) -> str:
        """This is the id of the first rule that the request breaks."""
        rule, _ = self.breaches[0]
        return rule


@dataclass(frozen=True, eq=False)
class LostQuota:
    """The request is implausible because others won its quota in the first phase."""

    train: Train  # with its claims on quotas alone
    winners: Mapping[Train, Grant]  # likewise; contracts are among them


@dataclass(frozen=True)
class QuotaUsedUp:
    """The request is implausible because it came in a later phase, when earlier ones had used up its quota."""

    obstacles: tuple[Obstacle, ...]


Implausibility = BreaksRules | LostQuota | QuotaUsedUp


@dataclass(frozen=True)
class RankSelection:
    """A round selected requests worth `fees_cents` from one rank, and no selection is worth more than `bound_cents`."""

    rank: Rank
    requests: int
    fees_cents: int
    bound_cents: int
    proven: bool


@dataclass(frozen=True)
class ConflictGroup:
    """These trains competed with each other in one round."""

    round: str
    trains: tuple[Train, ...]
    ranks: tuple[RankSelection, ...]  # best first
    placement_proven: bool

    @cached_property
    def ids(self) -> frozenset[str]:
        """These are the ids of the group's requests."""
        return frozenset(train.request.id for train in self.trains)

    @property
    def proven(self) -> bool:
        """This is true if the selection is proven to be the best in every rank."""
        return all(rank.proven for rank in self.ranks)


@dataclass(frozen=True, eq=False)
class Outcome:
    """An outcome is the finished result of the procedure for one scenario."""

    lineup: Lineup
    paths: Mapping[Train, Grant]  # in the order of their entry in the ledger
    implausible: Mapping[str, Implausibility]
    bidding: Bidding
    groups: tuple[ConflictGroup, ...]
    at_stake: frozenset[str]  # the requests whose result another winner of an open auction could change

    @property
    def scenario(self) -> Scenario:
        """This is the scenario that was decided."""
        return self.lineup.scenario

    @property
    def horizon(self) -> Horizon:
        """These are the dates on which any train can be under way."""
        return self.lineup.limits.horizon

    def path_of(self, name: str) -> Grant | None:
        """Returns the path of the request with this id, if it has one."""
        return self.paths.get(self.lineup[name])

    def without_firm_path(self) -> list[Train]:
        """Lists the plausible trains that this run rejected or left in an auction."""
        found = []
        for train in self.lineup:
            name = train.request.id
            is_firm = train in self.paths and name not in self.bidding.open_ties
            if not is_firm and needs_decision(train) and name not in self.implausible:
                found.append(train)
        return found
