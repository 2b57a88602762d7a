"""The tables of a run, apart from its offers."""

from collections.abc import Iterator
from datetime import date, timedelta
from decimal import Decimal

from allocator.domain.allocation import Allocation, Proposal
from allocator.domain.request import Request
from allocator.formats.days import days_columns
from allocator.formats.table_out import Table
from allocator.report.figures import euros

_DAYS = ("days", "first_day", "last_day", "excluded_days", "extra_days")


def proposals_table(allocation: Allocation) -> Table:
    def row(proposal: Proposal) -> tuple[str | int | None, ...]:
        days = days_columns(proposal.days)
        return (
            proposal.id,
            allocation.scenario.by_id[proposal.id].applicant,
            proposal.kind.value,
            proposal.shift,
            proposal.capacity.value,
            str(proposal.route),
            *(days[column] for column in _DAYS),
            proposal.text,
            proposal.other_id,
            proposal.other_shift,
        )

    columns = ("id", "applicant", "kind", "shift_min", "capacity", "route", *_DAYS, "proposal")
    return Table((*columns, "other_id", "other_shift_min"), [row(proposal) for proposal in allocation.proposals])


def auctions_table(allocation: Allocation) -> Table:
    """One row per member of a tie."""
    offers = {offer.id: offer for offer in allocation.offers}
    rows = []
    for auction in allocation.auctions:
        for member in auction.members:
            request, offer = allocation.scenario.by_id[member], offers[member]
            is_due = offer.pays_cents is not None and auction.state == "settled"
            rows.append(
                (
                    auction.label,
                    auction.state,
                    member,
                    request.applicant,
                    request.type.value,
                    _rivals(member, auction.members),
                    euros(request.fee_cents),
                    _bid(request),
                    offer.status.value,
                    offer.shift,
                    euros(offer.pays_cents or 0) if is_due else None,
                )
            )
    columns = ("tie", "state", "id", "applicant", "type", "rivals", "opening_price_eur", "bid_eur")
    return Table((*columns, "status", "shift_min", "pays_eur"), rows)


def _rivals(member: str, members: tuple[str, ...], most: int = 50) -> str:
    """Cut short in a huge tie, whose table would otherwise grow with the square of its size."""
    named = [other for other in members[: most + 1] if other != member][:most]
    unnamed = len(members) - 1 - len(named)
    return ", ".join(named) + (f" and {unnamed} more" if unnamed else "")


def _bid(request: Request) -> Decimal | str | None:
    if request.bid_cents is None:
        return None
    return euros(request.bid_cents) if request.bid_cents else "declined"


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
        (spot.section, spot.place, spot.hour, spot.type.value, euros(spot.gain_cents), ", ".join(spot.requests), method)
        for spot in allocation.bottlenecks
    ]
    return Table(("section", "place", "hour", "type", "estimated_gain_eur", "requests", "method"), rows)
