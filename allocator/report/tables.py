"""The tables of a run, apart from its offers."""

from collections.abc import Iterator
from datetime import date, timedelta

from allocator.domain.allocation import Allocation, Proposal
from allocator.domain.request import Request
from allocator.formats.io.table_out import Cell, Table, euro_cell
from allocator.formats.requests.days import days_columns
from allocator.formats.requests.running_days import DAY_COLUMNS


def proposals_table(allocation: Allocation) -> Table:
    def row(proposal: Proposal) -> tuple[Cell, ...]:
        days: dict[str, Cell] = {
            **days_columns(proposal.days),
            "first_day": proposal.days.first,
            "last_day": proposal.days.last,
        }
        return (
            proposal.id,
            allocation.scenario.by_id[proposal.id].applicant,
            proposal.kind.value,
            proposal.shift,
            proposal.capacity.value,
            str(proposal.route),
            *(days[column] for column in DAY_COLUMNS),
            proposal.text,
            proposal.other_id,
            proposal.other_shift,
        )

    columns = ("id", "applicant", "kind", "shift_min", "capacity", "route", *DAY_COLUMNS, "proposal")
    return Table((*columns, "other_id", "other_shift_min"), [row(proposal) for proposal in allocation.proposals])


def auctions_table(allocation: Allocation) -> Table:
    """One row per member of a tie."""
    offers = {offer.id: offer for offer in allocation.offers}
    rows = []
    for auction in allocation.auctions:
        for member in auction.members:
            request, offer = allocation.scenario.by_id[member], offers[member]
            rows.append(
                (
                    auction.label,
                    auction.state,
                    member,
                    request.applicant,
                    request.type.value,
                    _rivals(member, auction.members),
                    euro_cell(request.fee_cents),
                    _bid(request),
                    offer.status.value,
                    offer.shift,
                    euro_cell(offer.pays_cents) if auction.state == "settled" else None,
                )
            )
    columns = ("tie", "state", "id", "applicant", "type", "rivals", "opening_price_eur", "bid_eur")
    return Table((*columns, "status", "shift_min", "pays_eur"), rows)


def _rivals(member: str, members: tuple[str, ...], most: int = 50) -> str:
    """Cut short in a huge tie, whose table would otherwise grow with the square of its size."""
    named = [other for other in members[: most + 1] if other != member][:most]
    unnamed = len(members) - 1 - len(named)
    return ", ".join(named) + (f" and {unnamed} more" if unnamed else "")


def _bid(request: Request) -> Cell:
    if request.bid_cents is None:
        return None
    return euro_cell(request.bid_cents) if request.bid_cents else "declined"


def remaining_table(allocation: Allocation) -> Table:
    def rows() -> Iterator[tuple[str, date, int, str, int]]:
        for use in allocation.sections:
            for offset, by_type in enumerate(zip(*(left.tolist() for left in use.remaining.values()), strict=True)):
                day = use.first_day + timedelta(offset)
                for hour in range(24):
                    for traffic, left in zip(use.remaining, by_type, strict=True):
                        yield use.section, day, hour, str(traffic), left[hour]

    return Table(("section", "date", "hour", "type", "remaining"), list(rows()))


def bottlenecks_table(allocation: Allocation) -> Table:
    method = allocation.bottleneck_method
    rows = [
        (
            spot.section,
            spot.place,
            spot.hour,
            spot.type.value,
            euro_cell(spot.gain_cents),
            ", ".join(spot.requests),
            method,
        )
        for spot in allocation.bottlenecks
    ]
    return Table(("section", "place", "hour", "type", "estimated_gain_eur", "requests", "method"), rows)
