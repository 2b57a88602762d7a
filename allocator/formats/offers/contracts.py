"""This module reads the offers of an earlier run as contracts.

A contract is a `Request` whose `earlier_offer` holds its offer. The request has the times that were asked for, and the
offer those that were given. An offers file shows only the latter, so reading takes the shift back out.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from allocator.domain.applied import as_offered
from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.network.network import Network
from allocator.domain.offer import Offer
from allocator.domain.request import Notice, Request
from allocator.domain.route import Route
from allocator.domain.run import Run
from allocator.domain.vocabulary import Applied, Status
from allocator.domain.words import minutes_moved
from allocator.formats.io.dates import parse_dates
from allocator.formats.io.findings import Findings, some_of
from allocator.formats.io.sheet import Row, Sheet
from allocator.formats.io.table import read_table
from allocator.formats.offers.offer_row import OfferReader
from allocator.formats.offers.partial_fees import with_fee_of_its_days
from allocator.formats.requests.columns import EXAMINED, offers_layout
from allocator.formats.requests.entry import RequestEntry
from allocator.formats.requests.lost_zeros import ZEROS_DROPPED, PaddedIds
from allocator.formats.requests.reading import RequestReader
from allocator.formats.requests.row_ids import RowIds
from allocator.formats.requests.running_days import with_examined_days
from allocator.formats.rulebooks.loading import LoadedRules


def read_contracts(
    path: Path,
    known: Mapping[str, RequestEntry],
    rules: LoadedRules,
    period: tuple[date, date],
    ids: RowIds,
    findings: Findings,
) -> list[RequestEntry]:
    """Read an offers file as contracts, and add its ids to `ids`.

    `known` holds the requests read so far, by id. A file that lacks the columns of a request takes each train from it.
    """
    sheet = read_table(path, offers_layout(rules.columns), findings)
    earlier_ids = ids.copy()
    rows = list(ids.noting(sheet))
    # A file that has both `0815` and `815` has kept its zeros.
    padded = PaddedIds(known.keys() - {row.cells.get("id") for row in rows})
    reader = _ContractReader(sheet, rules, period, known, earlier_ids, padded)

    entries = []
    undecided = []
    for row in rows:
        contract = reader.read(row)
        if contract is None:
            continue
        entries.append(RequestEntry(contract, sheet.name, row.number, row.digest()))
        if contract.earlier_offer and contract.earlier_offer.status is Status.AUCTION:
            undecided.append(contract.id)
    if undecided:
        findings.warn(f"{sheet.name}: the auctions of {some_of(undecided)} are open; provisional paths count as held")
    return entries


def is_answered_by(request: Request, contract: Request, network: Network) -> bool:
    """Tell whether a request is the very one that a contract's offer answers, rather than a new one with its id."""
    assert contract.earlier_offer
    offered = as_offered(request, contract.earlier_offer, network)
    return (
        offered.applicant == contract.applicant
        and offered.type == contract.type
        and offered.kind == contract.kind
        and offered.route == contract.route
        and offered.all_days == contract.all_days
        and request.phase <= contract.phase
    )


class _ContractReader:
    """Makes a contract of each row of one offers file."""

    def __init__(
        self,
        sheet: Sheet,
        rules: LoadedRules,
        period: tuple[date, date],
        known: Mapping[str, RequestEntry],
        earlier_ids: RowIds,
        padded: PaddedIds,
    ) -> None:
        self._network = rules.network
        self._rulebooks = rules.books
        self._period = period
        self._known = known
        self._earlier_ids = earlier_ids
        self._padded = padded
        self._offers = OfferReader(rules.network, *period, rules.calendar.holidays)
        self._requests = RequestReader(sheet, rules, self._offers.days_reader, is_offer=True)
        self._has_request_columns = {"type", "route", "days"} <= set(sheet.columns)

    def read(self, row: Row) -> Request | None:
        """Give the row's contract, or None if a fault, which is then among the findings, leaves it without one."""
        offer = self._offers.read(row)
        if offer is None or not _check_status(offer, row):
            return None
        if offer.id not in self._known and (original := self._padded.original(offer.id)):
            row.error("id", f"expected {original!r}. {ZEROS_DROPPED}")
            return None
        request = self._request_in_row(row, offer) if self._has_request_columns else self._known_request(row, offer)
        if request is None:
            return None
        requested = self._known[offer.id].request if offer.id in self._known else None
        request = with_fee_of_its_days(request, offer, requested, self._rulebooks)
        return _settled_by(offer, request, row)

    def _request_in_row(self, row: Row, offer: Offer) -> Request | None:
        """Read the train from the row itself, and move it back to the times that were requested."""
        offered = self._requests.read([row])
        if offered is None:
            return None
        route, days_later = offered.route.shifted(-(offer.shift or 0))
        request = replace(offered, run=Run(route, offered.run.way), days=offered.days.moved(days_later))
        if examined := _examined_days(row):
            request = with_examined_days(request, *self._period, also=examined.moved(days_later))
        if offer.id in self._known and not self._check_shift(request, offer, row):
            return None
        return request

    def _known_request(self, row: Row, offer: Offer) -> Request | None:
        """Take the train from the request of the same id."""
        if offer.id in self._known:
            return as_offered(self._known[offer.id].request, offer, self._network)
        if not self._earlier_ids.may_hold(offer.id):
            row.error("id", "expected the id of a request, since this file lacks `type`, `route` or `days`")
        return None

    def _check_shift(self, unshifted: Request, offer: Offer, row: Row) -> bool:
        """Refuse a row in which only one of `shift_min` and `route` was edited, and tell whether the row passes."""
        known = self._known[offer.id]
        if offer.shift is None or known.request.phase != unshifted.phase:  # a later phase may reuse an id
            return True
        if offer.applied is Applied.SHORTENED:
            lag_min = _lag_of_part(unshifted.route, known.request.route)
        else:
            lag_min = _lag_of_whole(unshifted.route, as_offered(known.request, offer, self._network).route)
        if lag_min == 0:
            return True
        row.error(
            "shift_min",
            f"expected {offer.shift + lag_min}, the minutes by which `route` differs from the request in "
            f"{known.place}. To move a contract, change both `shift_min` and the times in `route`",
        )
        return False


def _lag_of_whole(route: Route, requested: Route) -> int:
    """Give the minutes by which a route lies after the requested one, or 0 if it differs in more than a shift."""
    lag_min = _minutes_after(route.departure, requested.departure)
    if lag_min == 0:
        return 0
    shifted, _ = requested.shifted(lag_min)
    return lag_min if shifted == route else 0


def _lag_of_part(part: Route, requested: Route) -> int:
    """Give the minutes by which a shortened route starts after the requested one leaves that point, or else 0."""
    origin = part.stops[0].point
    lags = [
        _minutes_after(part.departure, stop.departure)
        for stop in requested.stops
        if stop.point == origin and stop.departure is not None
    ]
    if not lags or 0 in lags:  # the requested route may pass the point more than once
        return 0
    return lags[0]


def _minutes_after(time: int, reference: int) -> int:
    """Compare two times of day the shorter way round the clock, so that 00:10 is 20 minutes after 23:50."""
    half_day = DAY // 2
    seconds = (time - reference + half_day) % DAY - half_day
    return seconds // MINUTE


def _settled_by(offer: Offer, request: Request, row: Row) -> Request:
    """Give the request as a contract, whose offer has the shifted route and days."""
    route, days_later = request.route.shifted(offer.shift or 0)
    if offer.route is not None and offer.route != route:
        row.error("route", "expected the request's route, moved by `shift_min`")
    settled = replace(offer, route=route, days=request.days.moved(days_later))
    settled = replace(settled, shift_reason=_shift_reason(offer, row))
    return replace(request, earlier_offer=settled, notice=Notice())


def _shift_reason(offer: Offer, row: Row) -> str:
    """Drop a text that is not about this shift: the shift was edited, or the column is a user's own of that name."""
    is_about_shift = offer.shift and offer.shift_reason.startswith(f"{minutes_moved(offer.shift)}:")
    if is_about_shift or not offer.shift_reason:
        return offer.shift_reason
    row.sheet.findings.warn(
        f"{row.sheet.name}: a cell of shift_reason that does not explain the row's shift_min is not read. "
        "If the column is your own, rename it"
    )
    return ""


def _examined_days(row: Row) -> Days | None:
    """Give the period for which the earlier run examined the path, or None if it examined all its days."""
    if EXAMINED not in row.cells:
        return None
    try:
        first, last = parse_dates(row.cells[EXAMINED])
        return Days.between(first, last)
    except ValueError:
        row.sheet.findings.warn(f"{row.sheet.name}: a cell of {EXAMINED} that is not two dates is not read")
        return None


def _check_status(offer: Offer, row: Row) -> bool:
    """Refuse a row whose status, shift and capacity contradict one another, and tell whether the row passes."""
    if offer.status is Status.OFFERED and not offer.holds_path:
        row.error("shift_min", "expected the shift of an offered path")
        return False
    if offer.holds_path and offer.status not in (Status.OFFERED, Status.AUCTION):
        row.error("shift_min", f"expected no shift, since the status is {offer.status}")
        return False
    if offer.holds_path and offer.capacity is None:
        row.error("capacity", "expected the capacity that the path uses, such as `own`")
        return False
    return True
