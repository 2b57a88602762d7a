"""This module finds other corridors for a request: around a closure that it names, or around what is in its way."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from allocator.domain.network.infrastructure import Edge
from allocator.domain.request import Request
from allocator.domain.vocabulary import TrafficType
from allocator.domain.ways.rerouting import Detour, Rerouter
from allocator.explain.obstacles import cover
from allocator.procedure.eligibility import Window, permitted_window
from allocator.procedure.placer import Fit, Placer
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant

_MOST_TRIES = 6


class FittingDetour(NamedTuple):
    """A detour comes with the rerouted train and the path on which that fits."""

    detour: Detour
    fit: Fit


class Detours:
    """This object finds as many detours that fit as the rulebook asks for, each over another corridor."""

    def __init__(self, placer: Placer) -> None:
        scenario = placer.lineup.scenario
        self._placer = placer
        self._wanted = scenario.coordination.alternative_routes
        self._rerouter = Rerouter(
            scenario.network,
            scenario.rulebooks,
            scenario.closed_lines,
            scenario.running_times,
            scenario.coordination.longest_detour,
        )

    def of_loser(self, train: Train) -> Iterator[FittingDetour]:
        """Yields detours around what is in a train's way that fit within its tolerance."""
        request = train.request
        keeps_stops = request.is_passenger and request.type is TrafficType.NV  # A regional train is there for them.
        return self._fitting(request, self._edges_in_the_way(train), fallback=None, keeps_stops=keeps_stops)

    def around_closure(self, train: Train, window: Window) -> Iterator[FittingDetour]:
        """Yields detours around a closed place that fit within the tolerance, or failing that within the window."""
        return self._fitting(train.request, frozenset(), fallback=window, keeps_stops=False)

    def _fitting(
        self, request: Request, avoiding: frozenset[Edge], fallback: Window | None, keeps_stops: bool
    ) -> Iterator[FittingDetour]:
        """Each detour keeps off the limited sections of those before it, so that it is another corridor."""
        requested_corridor = self._rerouter.corridor_of(request)
        found = 0
        for _ in range(_MOST_TRIES):
            if found == self._wanted:
                return
            detour = self._rerouter.around(request, avoiding)
            if detour is None or (keeps_stops and detour.drops_stops):
                return
            avoid_next = self._rerouter.corridor_of(detour.request) - requested_corridor
            if rerouted := self._placer.variant(detour.request):
                if path := self._path(rerouted, fallback):
                    found += 1
                    yield FittingDetour(detour, Fit(rerouted, path))
                else:
                    avoid_next |= self._edges_in_the_way(rerouted)
            if avoid_next <= avoiding:  # The same detour would come again.
                avoid_next = _middle_of_new_edges(detour.request, request)
            avoiding |= avoid_next

    def _path(self, train: Train, fallback: Window | None) -> Grant | None:
        path = self._placer.fit(train)
        if path is None and fallback is not None:
            return self._placer.fit(train, window=fallback)
        return path

    def _edges_in_the_way(self, train: Train) -> frozenset[Edge]:
        """Returns the sections that are closed or full for a train, or if none is, those with other trains too near."""
        ledger = self._placer.ledger
        window = permitted_window(train)
        widest_capacity = self._placer.capacities(train)[-1]
        obstacles = list(ledger.closed_or_full(train, widest_capacity, *window))
        if not obstacles:
            obstacles = list(ledger.too_close(train, *window))
        sections = (obstacle.limit.section for obstacle in cover(obstacles))
        return frozenset().union(*(section.edges for section in sections if section))


def _middle_of_new_edges(detour: Request, requested: Request) -> frozenset[Edge]:
    """Returns the middle half of where a detour runs on other lines. A way that avoids it is no slight variation."""
    new = [edge for edge in pairwise(detour.run.way.points) if edge not in requested.run.way.edges]
    quarter = len(new) // 4
    return frozenset(new[quarter : len(new) - quarter])
