"""The answer to one request."""

from dataclasses import dataclass, field

from allocator.domain.days import Days
from allocator.domain.route import Route
from allocator.domain.vocabulary import Applied, Capacity, Status, TrafficType


@dataclass(frozen=True, slots=True)
class OfferRowFacts:
    """What a row of an offers file says besides the offer."""

    columns: frozenset[str]
    applicant: str
    type: TrafficType | None
    fee_cents: int | None


@dataclass(frozen=True, slots=True)
class Offer:
    """The result for one request: its status, and its path or the reason why it has none."""

    id: str
    status: Status
    shift: int | None = None  # minutes; set exactly when the request holds a path
    capacity: Capacity | None = None
    extended: bool | None = None  # whether the shift is beyond the standard tolerance
    route: Route | None = None  # as offered, or as requested without a path; None if a file lacks the column
    days: Days | None = None  # likewise
    applied: Applied | None = None
    tie: str = ""
    decided_by: str = ""  # a Step, or the id of a ranking criterion or of a rule
    reason: str = ""
    notes: str = ""
    track: str = ""
    pays_cents: int | None = None
    shift_reason: str = ""  # why the path does not run at its requested time
    written: OfferRowFacts | None = field(default=None, compare=False, repr=False)  # only if it was read to be verified

    def lacks(self, column: str) -> bool:
        """Tell whether the offer was read from a file that does not have this column."""
        return self.written is not None and column not in self.written.columns

    @property
    def holds_path(self) -> bool:
        """Whether the request has a path, provisionally too."""
        return self.shift is not None
