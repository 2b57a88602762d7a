"""Laid trains as the rows of a requests file, each with an estimated fee."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import groupby
from operator import attrgetter

from allocator.domain.days import Days
from allocator.domain.network.network import Network
from allocator.domain.prices import calculate_fee, home_metres
from allocator.domain.request import Request
from allocator.domain.route import Route
from allocator.domain.run import Run
from allocator.domain.vocabulary import Priority
from allocator.formats.io import size_limits as limits
from allocator.formats.io.table_out import Cell, Table, euro_cell
from allocator.formats.requests.columns import RUNS_ON
from allocator.formats.requests.days import days_columns
from allocator.formats.requests.route import finished
from allocator.formats.rulebooks.loading import Rules
from allocator.importers.assumptions import Estimates
from allocator.importers.laying.layer import Laid
from allocator.importers.summary import Summary

_MOST_KM = 20_000
_TRIED = 10  # rows to join a train to, so that many copies of one train take linear time


@dataclass
class Row:
    request: Request
    laid: Laid
    route: Route  # as it is written: the reader fixes the way itself
    parts: list[tuple[Days, float]]  # the days of each train in the row, and its kilometres outside the network


def rows_of(trains: Iterable[Laid], rules: Rules, estimates: Estimates, summary: Summary) -> list[Row]:
    """Trains of one name that differ only in their days, or in calls that are not written, become one request."""
    found: dict[tuple[object, ...], list[Row]] = {}
    abroad = _points_abroad(rules.network)
    for laid in trains:
        try:
            request = _request(laid, rules)
        except ValueError:
            limit = f"{limits.MAX_ROUTE_POINTS} points or {limits.MAX_ROUTE_DAYS} days"
            summary.skipped.add(f"trains whose route is beyond the limit of {limit}", laid.train.id)
            continue
        train = laid.train
        route = Route(tuple(stop for stop in request.route.stops if stop.arrival is not None))
        part = request.days, _km_outside(laid, rules.network, abroad)
        alike = found.setdefault((train.name or train.id, train.applicant, laid.stock, train.kind, route), [])
        row = next((row for row in alike[-_TRIED:] if _joinable(row, request, laid)), None)
        if row is None:
            alike.append(Row(request, laid, route, [part]))
        else:
            row.request = replace(row.request, days=row.request.days | request.days)
            row.parts.append(part)
            summary.took.add("trains joined to the same train on other days")
    return [_priced(row, rules, estimates, summary) for alike in found.values() for row in alike]


def _points_abroad(network: Network) -> set[str]:
    at_home = {point for point, _ in network.tracks.keys() - network.edges_abroad}
    return {point for point, _ in network.edges_abroad} - at_home


def _km_outside(laid: Laid, network: Network, abroad: set[str]) -> float:
    """The kilometres outside the network, without those of a run that touches the network only abroad."""
    km = 0.0
    for by_network, group in groupby(laid.legs, attrgetter("by_network")):
        if by_network:
            continue
        legs = list(group)
        known = {point for leg in legs for point in (leg.start, leg.end) if point in network.points}
        if not known or not known <= abroad:
            km += sum(leg.km for leg in legs)
    return km


def _priced(row: Row, rules: Rules, estimates: Estimates, summary: Summary) -> Row:
    """The row with the kilometres and the fee of the way that the reader lays, which a closure may change."""
    request = rules.planner.around_closures(row.request, row.laid.stock.wish(row.route.stops, rules), 0)
    if request.diverted_by:
        summary.assumed.add("requests are priced on their way round a closure", request.id)
    inside = home_metres(request.run.way, rules.network) / 1000
    parts = [replace(request, days=days, km=_km_cell(inside + outside)) for days, outside in row.parts]
    cents = sum(_fee(part, rules, estimates, summary) for part in parts)
    return replace(row, request=replace(request, km=parts[0].km, fee_cents=cents))


def _km_cell(km: float) -> Decimal:
    return Decimal(f"{min(max(km, 0.1), _MOST_KM):.1f}")


def _joinable(row: Row, request: Request, laid: Laid) -> bool:
    same = (row.laid.runs_on, row.laid.operational_stops) == (laid.runs_on, laid.operational_stops)
    return same and not row.request.days & request.days


def _request(laid: Laid, rules: Rules) -> Request:
    stops, train = laid.stops(rules.network), laid.train
    if sum(stop.arrival is not None for stop in stops) > limits.MAX_ROUTE_POINTS:
        raise ValueError("too many points")
    route, later = finished(stops)
    numbers = [name for name, column in rules.columns.items() if column.kind == "number" and train.columns.get(name)]
    return Request(
        id=train.id,
        type=laid.stock.type,
        run=Run.of(route, rules.network, laid.stock.profile),
        days=laid.days.moved(later),
        fee_cents=0,
        kind=train.kind,
        attributes={name: Decimal(train.columns[name]) for name in numbers},
    )


def _fee(request: Request, rules: Rules, estimates: Estimates, summary: Summary) -> int:
    try:
        return calculate_fee(request, rules.network, rules.books, rules.prices)
    except ValueError:
        rate = estimates.fallback_eur_per_km
        summary.assumed.add(f"trains pay {rate} € a kilometre, as the price list has no rate for them", request.id)
        return round(rate * 100 * (request.km or 1) * len(request.days))


def table_of(rows: list[Row], priority: Priority | None) -> Table:
    """Sorted by id, and without the columns that are empty throughout."""
    rows = sorted(rows, key=lambda row: (row.request.id, row.request.days))
    records = [{"id": id, **_cells(row, priority)} for id, row in zip(_distinct_ids(rows), rows, strict=True)]
    names = dict.fromkeys(name for record in records for name in record)
    columns = [name for name in names if any(record.get(name) for record in records)]
    return Table(columns, [[record.get(name) for name in columns] for record in records])


def _distinct_ids(rows: list[Row]) -> list[str]:
    wanted = [" ".join("".join(filter(str.isprintable, row.request.id[:120])).split()) or "train" for row in rows]
    taken, uses, ids = set(wanted), Counter[str](), []
    for name in wanted:
        uses[name] += 1
        while uses[name] > 1 and f"{name}/{uses[name]}" in taken:
            uses[name] += 1
        ids.append(name if uses[name] == 1 else f"{name}/{uses[name]}")
    return ids


def _cells(row: Row, priority: Priority | None) -> dict[str, Cell]:
    request, laid = row.request, row.laid
    listed = {stop.point for stop in row.route.stops}
    return {
        "applicant": laid.train.applicant[:200],
        "type": request.type.value,
        "kind": request.kind.value,
        **days_columns(request.days),
        "route": str(row.route),
        "traction": "diesel" if laid.stock.diesel else "",
        "km": request.km,
        "fee_eur": euro_cell(min(request.fee_cents, limits.MAX_FEE_EUR * 100)),
        "fee_estimated": "yes",
        "times_estimated": "yes" if laid.times_estimated else "",
        "priority": priority.value if priority and request.is_passenger else "",
        "runs_on": RUNS_ON[laid.runs_on][0] if any(laid.runs_on) else "",
        "operational_stops": "; ".join(sorted(laid.operational_stops & listed)),
        "received": laid.train.received.isoformat(" ") if laid.train.received else "",
        **laid.train.columns,
    }
