"""The offers table, out and in. It holds enough of each request to serve as contracts later."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from operator import itemgetter
from pathlib import Path

from allocator.domain.applied import as_offered, offered_unexamined
from allocator.domain.network.network import Network
from allocator.domain.offer import Offer, Written
from allocator.domain.request import Request
from allocator.domain.scenario import Scenario
from allocator.domain.terms import Terms
from allocator.domain.vocabulary import Applied, Capacity, Status
from allocator.formats.io.cells import Words
from allocator.formats.io.findings import Findings
from allocator.formats.io.table import Row, read_table
from allocator.formats.io.table_out import Cell, Table, euro_cell
from allocator.formats.io.text import word_key
from allocator.formats.requests.columns import (
    EXAMINED,
    OFFER_COLUMNS,
    REQUEST_COLUMNS,
    RUNS_ON,
    offers_layout,
    parse_type,
)
from allocator.formats.requests.days import days_columns
from allocator.formats.requests.fields import parse_id
from allocator.formats.requests.lost_zeros import DROPPED, PaddedIds
from allocator.formats.requests.route import parse_route
from allocator.formats.requests.running_days import DAY_COLUMNS, DaysReader

_COLUMNS = (
    *("id", "applicant", "type", "fee_eur", "status", "shift_min", "capacity", "tolerance", "route", "tie", "reason"),
    *("applied", "decided_by", "notes", "track", "pays_eur", "phase", *DAY_COLUMNS),
    *("kind", "segment", "priority", "etcs", "demoted", "fee_estimated", "times_estimated", "max_early_min"),
    *("max_late_min", "received", "km", "runs_on", "operational_stops", "related", "turns_into", "connects_to"),
    "connection_min",
)
_LONGEST_SHIFT_MIN = 100_000  # beyond any tolerance, so that it is `verify` that objects
_parse_status = Words({status: (status,) for status in Status})
_parse_capacity = Words({capacity: (capacity,) for capacity in Capacity})
_parse_applied = Words({applied: (applied,) for applied in Applied})
_parse_extended = Words({False: ("standard",), True: ("extended",)})


def offers_table(scenario: Scenario, offers: Iterable[Offer], terms: Mapping[str, Terms]) -> Table:
    pairs = [(scenario.by_id[offer.id], offer) for offer in sorted(offers, key=lambda offer: offer.id)]
    declared = {name for book in scenario.rulebooks for name in book.columns}
    carried = list(dict.fromkeys(name for request, _ in pairs for name in request.carried))
    columns = (*_COLUMNS, EXAMINED) if any(request.unexamined for request, _ in pairs) else _COLUMNS
    rows, in_order = [], itemgetter(*columns)
    for request, offer in pairs:
        cells = _cells(request, offer, terms[offer.id], scenario.network)
        own = (_attribute(request, name) if name in declared else request.carried.get(name, "") for name in carried)
        rows.append((*in_order(cells), *own))
    return Table((*columns, *_headers(carried)), rows)


def _headers(carried: list[str]) -> list[str]:
    """A carried column gives way to one of ours with the same name."""
    ours = {word_key(name) for name in (*OFFER_COLUMNS, EXAMINED, *REQUEST_COLUMNS)}
    headers: list[str] = []
    for name in carried:
        header = name
        while word_key(header) in ours or header in headers or (header != name and header in carried):
            header = f"request_{header}"
        headers.append(header)
    return headers


def _attribute(request: Request, name: str) -> Cell:
    value = request.attributes.get(name, "")
    return ("yes" if value else "no") if isinstance(value, bool) else value


def _cells(request: Request, offer: Offer, terms: Terms, network: Network) -> dict[str, Cell]:
    train = as_offered(request, offer, network)
    route, days = offer.route, offer.days
    if route is None or days is None:
        route, later = train.route.shifted(offer.shift or 0)
        days = train.days.moved(later)
    examined = f"{days.first} {days.last}" if request.unexamined else ""
    if request.unexamined:
        days |= offered_unexamined(request, offer, network)
    runs_on = train.runs_on_at_start, train.runs_on_at_end
    stops = train.operational_stops and train.operational_stops.intersection(stop.point for stop in route.stops)
    return {
        **days_columns(days),
        "first_day": days.first,
        "last_day": days.last,
        EXAMINED: examined,
        "id": offer.id,
        "applicant": request.applicant,
        "type": request.type.value,
        "fee_eur": euro_cell(request.fee_cents),
        "status": offer.status.value,
        "shift_min": offer.shift,
        "capacity": str(offer.capacity or ""),
        "tolerance": "" if offer.extended is None or offer.shift is None else ("standard", "extended")[offer.extended],
        "route": str(route),
        "tie": offer.tie,
        "reason": offer.reason,
        "applied": str(offer.applied or ""),
        "decided_by": str(offer.decided_by),
        "notes": offer.notes,
        "track": offer.track,
        "pays_eur": euro_cell(offer.pays_cents),
        "phase": terms.phase.value,
        "kind": request.kind.value,
        "segment": ", ".join(sorted(request.segments)),
        "priority": str(request.priority or ""),
        "etcs": str(request.etcs or ""),
        "demoted": "yes" if terms.demoted or request.demoted else "no" if request.demoted is False else "",
        "fee_estimated": "yes" if request.fee_estimated else "",
        "times_estimated": "yes" if train.times_estimated else "",
        "max_early_min": request.max_early_min,
        "max_late_min": request.max_late_min,
        "received": str(request.received or ""),
        "km": request.km,
        "runs_on": RUNS_ON[runs_on][0] if any(runs_on) else "",
        "operational_stops": ", ".join(sorted(stops)),
        "related": request.related,
        "turns_into": request.turns_into,
        "connects_to": ", ".join(request.connects_to),
        "connection_min": request.connection_min,
    }


def read_offers(path: Path | str, scenario: Scenario) -> list[Offer]:
    """The rows as they are. Whether they answer the scenario's requests is for the verification to say."""
    findings = Findings()
    declared = {name: column for book in scenario.rulebooks for name, column in book.columns.items()}
    sheet = read_table(Path(path), offers_layout(declared), findings)
    read = OfferReader(scenario.network, scenario.first_day, scenario.last_day, scenario.calendar.holidays)
    padded = PaddedIds(scenario.by_id)
    offers, columns = [], frozenset(sheet.columns)
    with findings.collecting():
        for row in sheet:
            applicant = " ".join(row.cells.get("applicant", "").split())
            written = Written(columns, applicant, row.get("type", parse_type), row.get("fee_eur", sheet.cents))
            if offer := read(row):
                offers.append(replace(_on_examined_days(offer, scenario), written=written))
                if original := padded.original(offer.id):
                    row.error("id", f"expected {original!r}. {DROPPED}")
    findings.raise_errors()
    return offers


def _on_examined_days(offer: Offer, scenario: Scenario) -> Offer:
    """Without the days that the request has outside the scenario's period."""
    request = scenario.by_id.get(offer.id)
    if request is None or offer.days is None or not request.unexamined:
        return offer
    try:
        unexamined = offered_unexamined(request, offer, scenario.network)
    except ValueError:
        return offer  # its route is none, which the verification reports
    return replace(offer, days=offer.days - unexamined or offer.days)


class OfferReader:
    def __init__(self, network: Network, first: date, last: date, country: str | None) -> None:
        self._network = network
        # A shift over midnight may carry a running day out of the period.
        self.days = DaysReader(first, last, country)

    def __call__(self, row: Row) -> Offer | None:
        errors, cells = row.sheet.findings.errors, row.cells
        before = len(errors)
        offer = Offer(
            id=row.get("id", parse_id, required=True) or "",
            status=row.get("status", _parse_status, required=True) or Status.REJECTED,
            shift=row.get("shift_min", row.sheet.between(-_LONGEST_SHIFT_MIN, _LONGEST_SHIFT_MIN)),
            capacity=row.get("capacity", _parse_capacity),
            extended=row.get("tolerance", _parse_extended),
            days=self.days(row) if any(column in cells for column in DAY_COLUMNS) else None,
            applied=row.get("applied", _parse_applied),
            pays_cents=row.get("pays_eur", row.sheet.cents),
            tie=str(cells.get("tie", "")),
            decided_by=str(cells.get("decided_by", "")),
            reason=str(cells.get("reason", "")),
            notes=str(cells.get("notes", "")),
            track=str(cells.get("track", "")),
        )
        if timed := row.get("route", lambda text: parse_route(text, self._network)):
            offer = replace(offer, route=timed[0], days=offer.days and offer.days.moved(timed[1]))
        return offer if len(errors) == before else None
