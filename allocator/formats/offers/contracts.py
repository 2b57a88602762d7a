"""An earlier run's offers as requests that are settled."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path

from allocator.domain.applied import as_offered
from allocator.domain.clock import DAY
from allocator.domain.days import Days
from allocator.domain.network.network import Network
from allocator.domain.offer import Offer
from allocator.domain.request import Notice, Request
from allocator.domain.run import Run
from allocator.domain.vocabulary import Applied, Status
from allocator.formats.io.cells import parse_dates
from allocator.formats.io.findings import Findings, some_of
from allocator.formats.io.table import Row, read_table, row_digest
from allocator.formats.offers.table import OfferReader
from allocator.formats.requests.columns import EXAMINED, offers_layout
from allocator.formats.requests.lost_zeros import DROPPED, PaddedIds
from allocator.formats.requests.reading import RequestReader, RequestRow
from allocator.formats.requests.row_ids import RowIds
from allocator.formats.requests.running_days import with_examined_days
from allocator.formats.rulebooks.loading import Rules


def read_contracts(
    path: Path,
    known: Mapping[str, RequestRow],
    rules: Rules,
    period: tuple[date, date],
    ids: RowIds,
    findings: Findings,
) -> list[RequestRow]:
    """A file that lacks the columns of a request takes each train from `known`."""
    sheet = read_table(path, offers_layout(rules.columns), findings)
    read_offer = OfferReader(rules.network, *period, rules.calendar.holidays)
    read_request = RequestReader(sheet, rules, read_offer.days, is_offer=True)
    stands_alone = {"type", "route", "days"} <= set(sheet.columns)
    entries = []
    earlier = RowIds(set(ids.names), ids.complete)
    rows = list(ids.noting(sheet))
    # A file that has both `0815` and `815` has kept its zeros.
    padded = PaddedIds(known.keys() - {row.cells.get("id") for row in rows})
    for row in rows:
        offer = read_offer(row)
        if offer is None or not _is_consistent(offer, row):
            continue
        if offer.id not in known and (original := padded.original(offer.id)):
            row.error("id", f"expected {original!r}. {DROPPED}")
            continue
        request = None
        if stands_alone and (offered := read_request([row])):
            route, later = offered.route.shifted(-(offer.shift or 0))
            request = replace(offered, run=Run(route, offered.run.way), days=offered.days.moved(later))
            if examined := _examined_days(row):
                request = with_examined_days(request, *period, also=examined.moved(later))
            if offer.id in known and not _shift_agrees(request, offer, known[offer.id], row, rules.network):
                continue
        elif not stands_alone and offer.id in known:
            request = as_offered(known[offer.id].request, offer, rules.network)
        elif not stands_alone and not earlier.may_hold(offer.id):
            row.error("id", "expected the id of a request, since this file lacks `type`, `route` or `days`")
        if request:
            route, later = request.route.shifted(offer.shift or 0)
            if offer.route not in (None, route):
                row.error("route", "expected the request's route, moved by `shift_min`")
            offer = replace(offer, route=route, days=request.days.moved(later))
            entries.append(
                RequestRow(replace(request, settled=offer, notice=Notice()), sheet.name, row.number, row_digest(row))
            )
    if undecided := [e.request.id for e in entries if e.request.settled and e.request.settled.status is Status.AUCTION]:
        findings.warn(f"{sheet.name}: the auctions of {some_of(undecided)} are open; provisional paths count as held")
    return entries


def _examined_days(row: Row) -> Days | None:
    """The period for which the earlier run examined the path. None if it examined all its days."""
    if EXAMINED not in row.cells:
        return None
    with suppress(ValueError):
        first, last = parse_dates(row.cells[EXAMINED])
        return Days.between(first, last)
    row.sheet.findings.warn(f"{row.sheet.name}: a cell of {EXAMINED} that is not two dates is not read")
    return None


def _is_consistent(offer: Offer, row: Row) -> bool:
    if offer.status is Status.OFFERED and not offer.holds_path:
        row.error("shift_min", "expected the shift of an offered path")
    elif offer.holds_path and offer.status not in (Status.OFFERED, Status.AUCTION):
        row.error("shift_min", f"expected no shift, since the status is {offer.status}")
    elif offer.holds_path and offer.capacity is None:
        row.error("capacity", "expected the capacity that the path uses, such as `own`")
    else:
        return True
    return False


def _shift_agrees(contract: Request, offer: Offer, known: RequestRow, row: Row, network: Network) -> bool:
    """Refuses a row in which only one of `shift_min` and `route` was edited. A later phase may reuse an id."""
    if offer.shift is None or known.request.phase != contract.phase:
        return True
    is_part = offer.applied is Applied.SHORTENED
    route = (known.request if is_part else as_offered(known.request, offer, network)).route
    start = contract.route.stops[0]
    stops = route.stops if is_part else route.stops[:1]
    times = [stop.departure for stop in stops if stop.point == start.point and stop.departure is not None]
    lags = [((contract.route.departure - time + DAY // 2) % DAY - DAY // 2) // 60 for time in times]
    if not lags or 0 in lags or not (is_part or route.shifted(lags[0])[0] == contract.route):
        return True
    row.error(
        "shift_min",
        f"expected {offer.shift + lags[0]}, the minutes by which `route` differs from the request in {known.place}. "
        "To move a contract, change both `shift_min` and the times in `route`",
    )
    return False


def is_answered_by(request: Request, contract: Request, network: Network) -> bool:
    """Whether a row of requests is the very one that an earlier offer answers, rather than a new one."""
    assert contract.settled
    trains = (as_offered(request, contract.settled, network), contract)
    one, other = ((train.applicant, train.type, train.kind, train.route, train.all_days) for train in trains)
    return one == other and request.phase <= contract.phase
