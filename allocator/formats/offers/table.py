"""This module writes the offers table, and reads it back to be verified.

The table holds enough of each request to serve as contracts later.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from operator import itemgetter
from pathlib import Path

from allocator.domain.applied import as_offered, offered_unexamined, stated_fee_cents
from allocator.domain.days import Days
from allocator.domain.network.network import Network
from allocator.domain.offer import Offer, OfferRowFacts
from allocator.domain.request import Request
from allocator.domain.route import Route
from allocator.domain.scenario import Scenario
from allocator.domain.terms import Terms
from allocator.formats.io.findings import Findings
from allocator.formats.io.table import read_table
from allocator.formats.io.table_out import Cell, Table, euro_cell
from allocator.formats.io.text import word_key
from allocator.formats.offers.offer_row import OfferReader
from allocator.formats.requests.columns import (
    EXAMINED,
    OFFER_COLUMNS,
    REQUEST_COLUMNS,
    RUNS_ON,
    offers_layout,
    parse_type,
)
from allocator.formats.requests.days import days_columns
from allocator.formats.requests.lost_zeros import ZEROS_DROPPED, PaddedIds
from allocator.formats.requests.running_days import DAY_COLUMNS

_COLUMNS = (
    "id",
    "applicant",
    "type",
    "fee_eur",
    "status",
    "shift_min",
    "capacity",
    "tolerance",
    "route",
    "tie",
    "reason",
    "shift_reason",
    "applied",
    "decided_by",
    "notes",
    "track",
    "pays_eur",
    "phase",
    *DAY_COLUMNS,
    "kind",
    "segment",
    "priority",
    "etcs",
    "demoted",
    "fee_estimated",
    "times_estimated",
    "max_early_min",
    "max_late_min",
    "received",
    "km",
    "runs_on",
    "operational_stops",
    "related",
    "turns_into",
    "connects_to",
    "connection_min",
)


def offers_table(scenario: Scenario, offers: Iterable[Offer], terms: Mapping[str, Terms]) -> Table:
    """Make the table of offers, sorted by id. The columns that requests carry follow the product's own."""
    offers = sorted(offers, key=lambda offer: offer.id)
    requests = [scenario.by_id[offer.id] for offer in offers]
    declared = {name for book in scenario.rulebooks for name in book.columns}
    carried = list(dict.fromkeys(name for request in requests for name in request.carried))
    columns = list(_COLUMNS)
    if any(request.unexamined for request in requests):
        columns.append(EXAMINED)

    in_column_order = itemgetter(*columns)
    rows = []
    for request, offer in zip(requests, offers, strict=True):
        cells = _cells(request, offer, terms[offer.id], scenario.network)
        carried_cells = [_carried_cell(request, name, name in declared) for name in carried]
        rows.append((*in_column_order(cells), *carried_cells))
    return Table((*columns, *_carried_headers(carried)), rows)


def _carried_headers(carried: list[str]) -> list[str]:
    """Put `request_` before the name of a carried column, as often as it takes to find a header that is free."""
    ours = {word_key(name) for name in (*OFFER_COLUMNS, EXAMINED, *REQUEST_COLUMNS)}
    headers: list[str] = []
    for name in carried:
        taken = {*headers, *(other for other in carried if other != name)}
        header = name
        while word_key(header) in ours or header in taken:
            header = f"request_{header}"
        headers.append(header)
    return headers


def _carried_cell(request: Request, name: str, is_declared: bool) -> Cell:
    """A column that a rulebook declares is written as it was understood, and any other as it was typed."""
    if not is_declared:
        return request.carried.get(name, "")
    value = request.attributes.get(name, "")
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value


def _cells(request: Request, offer: Offer, terms: Terms, network: Network) -> dict[str, Cell]:
    train = as_offered(request, offer, network)
    route, days = _offered_route_and_days(train, offer)
    examined = ""
    if request.unexamined:
        examined = f"{days.first} {days.last}"
        days |= offered_unexamined(request, offer, network)
    return {
        **days_columns(days),
        "first_day": days.first,
        "last_day": days.last,
        EXAMINED: examined,
        "id": offer.id,
        "applicant": request.applicant,
        "type": request.type.value,
        "fee_eur": euro_cell(stated_fee_cents(request, offer)),
        "status": offer.status.value,
        "shift_min": offer.shift,
        "capacity": str(offer.capacity or ""),
        "tolerance": _tolerance_cell(offer),
        "route": str(route),
        "tie": offer.tie,
        "reason": offer.reason,
        "shift_reason": offer.shift_reason,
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
        "demoted": _demoted_cell(request, terms),
        "fee_estimated": "yes" if request.fee_estimated else "",
        "times_estimated": "yes" if train.times_estimated else "",
        "max_early_min": request.max_early_min,
        "max_late_min": request.max_late_min,
        "received": str(request.received or ""),
        "km": request.km,
        "runs_on": _runs_on_cell(train),
        "operational_stops": _operational_stops_cell(train, route),
        "related": request.related,
        "turns_into": request.turns_into,
        "connects_to": ", ".join(request.connects_to),
        "connection_min": request.connection_min,
    }


def _offered_route_and_days(train: Request, offer: Offer) -> tuple[Route, Days]:
    if offer.route is not None and offer.days is not None:
        return offer.route, offer.days
    route, days_later = train.route.shifted(offer.shift or 0)
    return route, train.days.moved(days_later)


def _tolerance_cell(offer: Offer) -> str:
    if offer.extended is None or offer.shift is None:
        return ""
    return "extended" if offer.extended else "standard"


def _demoted_cell(request: Request, terms: Terms) -> str:
    if terms.demoted or request.demoted:
        return "yes"
    if request.demoted is False:
        return "no"
    return ""


def _runs_on_cell(train: Request) -> str:
    if not train.runs_on_at_start and not train.runs_on_at_end:
        return ""
    spellings = RUNS_ON[train.runs_on_at_start, train.runs_on_at_end]
    return spellings[0]


def _operational_stops_cell(train: Request, route: Route) -> str:
    if not train.operational_stops:
        return ""
    on_route = train.operational_stops.intersection(stop.point for stop in route.stops)
    return ", ".join(sorted(on_route))


def read_offers(path: Path | str, scenario: Scenario) -> list[Offer]:
    """Read an offers file as it is. Whether it answers the scenario's requests is for the verification to say."""
    findings = Findings()
    declared = {name: column for book in scenario.rulebooks for name, column in book.columns.items()}
    sheet = read_table(Path(path), offers_layout(declared), findings)
    columns = frozenset(sheet.columns)
    reader = OfferReader(scenario.network, scenario.first_day, scenario.last_day, scenario.calendar.holidays)
    padded = PaddedIds(scenario.by_id)
    offers = []
    with findings.collecting():
        for row in sheet:
            written = OfferRowFacts(
                columns=columns,
                applicant=" ".join(row.text("applicant").split()),
                type=row.get("type", parse_type),
                fee_cents=row.get("fee_eur", sheet.parse_cents),
            )
            offer = reader.read(row)
            if offer is None:
                continue
            offers.append(replace(_on_examined_days(offer, scenario), written=written))
            if original := padded.original(offer.id):
                row.error("id", f"expected {original!r}. {ZEROS_DROPPED}")
    findings.raise_errors()
    return offers


def _on_examined_days(offer: Offer, scenario: Scenario) -> Offer:
    """Take from an offer the days that its request has outside the scenario's period."""
    request = scenario.by_id.get(offer.id)
    if request is None or offer.days is None or not request.unexamined:
        return offer
    try:
        unexamined = offered_unexamined(request, offer, scenario.network)
    except ValueError:
        return offer  # its route is none, which the verification reports
    examined = offer.days - unexamined
    if not examined:
        return offer
    return replace(offer, days=examined)
