"""Everything that one run takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import NamedTuple, TypeVar

from allocator.domain.limits import OpeningHours
from allocator.domain.network.infrastructure import Edge
from allocator.domain.network.network import Network
from allocator.domain.request import Applicant, Request
from allocator.domain.rulebook import Calendar, Coordination, Criterion, Lateness, Rulebook, RunningTimes, Settings
from allocator.domain.ways.closed_lines import ClosedLine, closed_lines

T = TypeVar("T")


def last_given(*values: T | None) -> T | None:
    """Give the last value that is not None. That is how a later rulebook overrides an earlier one."""
    return next((value for value in reversed(values) if value is not None), None)


class RankingStep(NamedTuple):
    """A criterion of the ranking, with its id and the rulebook that sets it."""

    id: str
    criterion: Criterion
    book: Rulebook


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """The period, the rules and the requests of one run."""

    name: str
    first_day: date
    last_day: date
    network: Network
    rulebooks: tuple[Rulebook, ...]  # an included one stands before the one that includes it
    settings: Settings
    requests: tuple[Request, ...]  # sorted by id
    applicants: Mapping[str, Applicant] = field(default_factory=dict)
    base: "Scenario | None" = None  # what a what-if starts from; None if the scenario has contracts of its own
    warnings: tuple[str, ...] = ()
    input_hash: str = ""
    input_files: tuple[str, ...] = ()  # absolute paths of all that was read, so that no result replaces one

    def __repr__(self) -> str:
        return f"<Scenario {self.name!r} with {len(self.requests)} requests>"

    @cached_property
    def by_id(self) -> dict[str, Request]:
        """The requests by their ids."""
        return {request.id: request for request in self.requests}

    @cached_property
    def criteria(self) -> list[RankingStep]:
        """The criteria of all rulebooks, in the order in which they apply."""
        found = [RankingStep(*entry, book) for book in self.rulebooks for entry in book.ranking.items()]
        return sorted(found, key=lambda entry: entry.criterion.step)

    @cached_property
    def counted_edges(self) -> list[frozenset[Edge]]:
        """For each rulebook, where its caps count a train."""
        return [frozenset(edge for cap in book.caps.values() for edge in cap.counted_edges) for book in self.rulebooks]

    @cached_property
    def opening_hours(self) -> dict[str, OpeningHours]:
        """The opening hours of all rulebooks, by their ids."""
        return {name: hours for book in self.rulebooks for name, hours in book.opening_hours.items()}

    @cached_property
    def closed_lines(self) -> list[ClosedLine]:
        """The closures that last whole days."""
        return closed_lines(self.rulebooks, self.network)

    @cached_property
    def calendar(self) -> Calendar:
        """The calendar of the last rulebook that has one."""
        return last_given(*(book.calendar for book in self.rulebooks)) or Calendar()

    @cached_property
    def running_times(self) -> RunningTimes | None:
        """The rule for estimated times of the last rulebook that has one."""
        return last_given(*(book.running_times for book in self.rulebooks))

    @cached_property
    def coordination(self) -> Coordination:
        """The limits on proposals of the last rulebook that sets them."""
        return last_given(*(book.coordination for book in self.rulebooks)) or Coordination()

    @cached_property
    def lateness(self) -> Lateness | None:
        """The rule for late trains of the last rulebook that has one."""
        return last_given(*(book.lateness for book in self.rulebooks))
