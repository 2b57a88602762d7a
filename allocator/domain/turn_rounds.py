"""A turn-round makes both of its trains turn, which neither request shows on its own."""

from collections.abc import Sequence
from dataclasses import replace

from allocator.domain.links import links_among
from allocator.domain.network.network import Network
from allocator.domain.request import Request


def with_turn_rounds(requests: Sequence[Request], network: Network) -> tuple[Request, ...]:
    """Return the requests in their order, each with the points at which a requested turn-round turns its stock."""
    by_id = {request.id: request for request in requests}
    for link in links_among(by_id, default_min=0):
        if not link.is_turn_round or _runs_on(by_id[link.arriving], by_id[link.departing], network):
            continue
        for request_id in (link.arriving, link.departing):
            request = by_id[request_id]
            by_id[request_id] = replace(request, turn_round_points=request.turn_round_points | {link.point})
    return tuple(by_id.values())


def _runs_on(arriving: Request, departing: Request, network: Network) -> bool:
    """Tell whether the stock keeps its direction. Where a way lies outside the network, `runs_on` has to say so."""
    way_in = arriving.run.way
    came_from = way_in.before(len(way_in.points) - 1)
    goes_to = departing.run.way.after(0)
    if came_from is None or goes_to is None:
        return arriving.runs_on_at_end or departing.runs_on_at_start
    return not network.reverses(came_from, way_in.points[-1], goes_to)
