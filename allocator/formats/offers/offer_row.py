"""This module reads an `Offer` from one row of an offers table."""

from dataclasses import replace
from datetime import date

from allocator.domain.network.network import Network
from allocator.domain.offer import Offer
from allocator.domain.vocabulary import Applied, Capacity, Status
from allocator.formats.io.cells import Words
from allocator.formats.io.sheet import Row
from allocator.formats.requests.fields import parse_id
from allocator.formats.requests.route import parse_route
from allocator.formats.requests.running_days import DAY_COLUMNS, DaysReader

_LONGEST_SHIFT_MIN = 100_000  # beyond any tolerance, so that it is `verify` that objects
_parse_status = Words({status: (status,) for status in Status})
_parse_capacity = Words({capacity: (capacity,) for capacity in Capacity})
_parse_applied = Words({applied: (applied,) for applied in Applied})
_parse_extended = Words({False: ("standard",), True: ("extended",)})


class OfferReader:
    """An offer reader makes an `Offer` of each row. `first` and `last` stand in for empty cells of the days."""

    def __init__(self, network: Network, first: date, last: date, country: str | None) -> None:
        self._network = network
        # It gets no year to hold the days to, since a shift over midnight may carry one out of the period.
        self.days_reader = DaysReader(first, last, country)

    def read(self, row: Row) -> Offer | None:
        """Give the row's offer, or None if the row has faults. These are then among the findings."""
        errors = row.sheet.findings.errors
        errors_before = len(errors)
        cells = row.cells
        states_days = any(column in cells for column in DAY_COLUMNS)
        offer = Offer(
            id=row.get("id", parse_id, required=True) or "",
            status=row.get("status", _parse_status, required=True) or Status.REJECTED,
            shift=row.get("shift_min", row.sheet.whole_number_parser(-_LONGEST_SHIFT_MIN, _LONGEST_SHIFT_MIN)),
            capacity=row.get("capacity", _parse_capacity),
            extended=row.get("tolerance", _parse_extended),
            days=self.days_reader.read(row) if states_days else None,
            applied=row.get("applied", _parse_applied),
            pays_cents=row.get("pays_eur", row.sheet.parse_cents),
            tie=row.text("tie"),
            decided_by=row.text("decided_by"),
            reason=row.text("reason"),
            shift_reason=row.text("shift_reason"),
            notes=row.text("notes"),
            track=row.text("track"),
        )
        if parsed := row.get("route", lambda text: parse_route(text, self._network)):
            route, days_later = parsed
            days = offer.days.moved(days_later) if offer.days else None
            offer = replace(offer, route=route, days=days)
        if len(errors) > errors_before:
            return None
        return offer
