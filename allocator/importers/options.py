"""What the user chooses for an import."""

from dataclasses import dataclass
from datetime import date

from allocator.domain.vocabulary import Priority, TrafficType


@dataclass(frozen=True)
class Options:
    """The options of `allocator import`, apart from the source and the file to write."""

    first_day: date | None = None  # of the requests, so after the move
    last_day: date | None = None
    move_weeks: int = 0
    agencies: tuple[str, ...] = ()  # ids or names; all if empty
    type: TrafficType | None = None  # where the source has none
    priority: Priority | None = None  # of passenger services
    keep_outside: bool = False  # trains that never run on the network
    rulebooks: tuple[str, ...] = ()  # they give the network, prices and time zone; the defaults if empty
    network: str | None = None
