"""These are the tables of a run, apart from its offers."""

from collections.abc import Iterator
from datetime import date, timedelta

from allocator.domain.allocation import Allocation, Auction, Proposal, SectionUse
from allocator.domain.offer import Offer
from allocator.domain.request import Request
from allocator.formats.io.table_out import Cell, Table, euro_cell
from allocator.formats.requests.days import days_columns
from allocator.formats.requests.running_days import DAY_COLUMNS

_MOST_RIVALS_NAMED = 50  # or the table of a huge tie would grow with the square of its size

_PROPOSAL_COLUMNS = (
    "id",
    "applicant",
    "kind",
    "shift_min",
    "capacity",
    "route",
    *DAY_COLUMNS,
    "proposal",
    "other_id",
    "other_shift_min",
)
_AUCTION_COLUMNS = (
    "tie",
    "state",
    "id",
    "applicant",
    "type",
    "rivals",
    "opening_price_eur",
    "bid_eur",
    "status",
    "shift_min",
    "pays_eur",
)


def proposals_table(allocation: Allocation) -> Table:
    """Return a table with a row for each proposal."""
    requests = allocation.scenario.by_id
    rows = [_proposal_row(proposal, requests[proposal.id]) for proposal in allocation.proposals]
    return Table(_PROPOSAL_COLUMNS, rows)


def _proposal_row(proposal: Proposal, request: Request) -> tuple[Cell, ...]:
    days: dict[str, Cell] = {
        **days_columns(proposal.days),
        "first_day": proposal.days.first,
        "last_day": proposal.days.last,
    }
    return (
        proposal.id,
        request.applicant,
        proposal.kind.value,
        proposal.shift,
        proposal.capacity.value,
        str(proposal.route),
        *(days[column] for column in DAY_COLUMNS),
        proposal.text,
        proposal.other_id,
        proposal.other_shift,
    )


def auctions_table(allocation: Allocation) -> Table:
    """Return a table with a row for each member of each tie."""
    requests = allocation.scenario.by_id
    offers = {offer.id: offer for offer in allocation.offers}
    rows = [
        _auction_row(auction, requests[member], offers[member])
        for auction in allocation.auctions
        for member in auction.members
    ]
    return Table(_AUCTION_COLUMNS, rows)


def _auction_row(auction: Auction, request: Request, offer: Offer) -> tuple[Cell, ...]:
    return (
        auction.label,
        auction.state,
        request.id,
        request.applicant,
        request.type.value,
        _rivals_text(request.id, auction.members),
        None if auction.state == "operator-decides" else euro_cell(request.fee_cents),
        _bid_cell(request),
        offer.status.value,
        offer.shift,
        euro_cell(offer.pays_cents) if auction.state == "settled" else None,
    )


def _rivals_text(member: str, members: tuple[str, ...]) -> str:
    first_rivals = [other for other in members[: _MOST_RIVALS_NAMED + 1] if other != member]
    named = first_rivals[:_MOST_RIVALS_NAMED]
    text = ", ".join(named)
    if unnamed := len(members) - 1 - len(named):
        text += f" and {unnamed} more"
    return text


def _bid_cell(request: Request) -> Cell:
    if request.bid_cents == 0:
        return "declined"
    return euro_cell(request.bid_cents)


def remaining_table(allocation: Allocation) -> Table:
    """Return a table of the room left on the caps, with a row for each section, date, hour and type."""
    rows = [row for use in allocation.sections for row in _remaining_rows(use)]
    return Table(("section", "date", "hour", "type", "remaining"), rows)


def _remaining_rows(use: SectionUse) -> Iterator[tuple[str, date, int, str, int]]:
    types = [str(traffic) for traffic in use.remaining]
    grids = [grid.tolist() for grid in use.remaining.values()]
    for offset, hours_by_type in enumerate(zip(*grids, strict=True)):
        day = use.first_day + timedelta(days=offset)
        for hour in range(24):
            for traffic, hours in zip(types, hours_by_type, strict=True):
                yield use.section, day, hour, traffic, hours[hour]


def bottlenecks_table(allocation: Allocation) -> Table:
    """Return a table with a row for each section, hour and type in which one more path would gain fees."""
    rows = [
        (
            bottleneck.section,
            bottleneck.place,
            bottleneck.hour,
            bottleneck.type.value,
            euro_cell(bottleneck.gain_cents),
            ", ".join(bottleneck.requests),
            allocation.bottleneck_method,
        )
        for bottleneck in allocation.bottlenecks
    ]
    return Table(("section", "place", "hour", "type", "estimated_gain_eur", "requests", "method"), rows)
