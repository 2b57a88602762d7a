"""Allocations whose offers a test states itself, so that the report is tested apart from the allocator."""

from dataclasses import replace

from allocator.domain.allocation import Allocation, Group, RankResult
from allocator.domain.offer import Offer
from allocator.domain.terms import terms_of
from allocator.domain.vocabulary import Capacity, Status
from tests.kit import scenario_of

MARKUP = """</script><img src=x onerror="window.injected=1"><b>&amp; {{ 7*7 }} %{x} <!--"""


def request(id, fee=100, route="KRE 10:00 > KAND 10:14 > KKO 10:28", **columns):
    """A freight train on five days."""
    days = {"first_day": "2026-07-20", "last_day": "2026-07-24"}
    return {"id": id, "applicant": "Alpha", "type": "GV", "route": route, "fee_eur": str(fee), **days, **columns}


def decided(requests, name="Base", toml="", **offers):
    """Each offer is a shift, None for a rejection, or a dict of an offer's fields. The rest run as requested."""
    scenario = scenario_of(requests, toml, name=name)
    return Allocation(
        scenario=scenario,
        effort="normal",
        offers=tuple(_offer(request, offers.get(request.id, 0)) for request in scenario.requests),
        terms={request.id: terms_of(request, scenario) for request in scenario.requests},
        groups=(),
        proposals=(),
        auctions=(),
        sections=(),
        bottlenecks=(),
        bottleneck_method="",
        explanations={},
        assumptions=(),
        not_checked=(),
    )


def _offer(request, stated):
    fields = {"shift": 0, **stated} if isinstance(stated, dict) else {"shift": stated}
    route, days = request.route.shifted(fields["shift"] or 0)
    offer = Offer(request.id, Status.REJECTED, route=route, days=request.days.moved(days), reason="It is full.")
    if fields["shift"] is not None:
        offer = replace(offer, status=Status.OFFERED, capacity=Capacity.OWN, extended=False, reason="")
    return replace(offer, **fields)


def unproven(allocation, members, *gaps_eur, place="Andernach"):
    """With one more group, which has a rank that is not proven for each gap."""
    ranks = tuple(RankResult("a rank", len(members), 100_000, 100_000 + 100 * gap, False) for gap in gaps_eur)
    return replace(allocation, groups=(*allocation.groups, Group("own-type", place, tuple(members), ranks, True)))
