"""Other corridors for a request: around a closure that it names, or around what is in its way."""

from collections.abc import Iterator
from itertools import pairwise

from allocator.domain.network.infrastructure import Edge
from allocator.domain.request import Request
from allocator.domain.vocabulary import TrafficType
from allocator.domain.ways.rerouting import Detour, Rerouter
from allocator.explain.obstacles import cover
from allocator.procedure.proceedings import Proceedings
from allocator.rules.claims import Train
from allocator.rules.ledger import Grant

_MOST_TRIES = 6

Found = tuple[Detour, Train, Grant]


class Detours:
    def __init__(self, proceedings: Proceedings) -> None:
        self._proceedings = proceedings
        scenario = proceedings.scenario
        self._wanted = scenario.coordination.alternative_routes
        self._rerouter = Rerouter(
            scenario.network,
            scenario.rulebooks,
            scenario.closed_lines,
            scenario.running_times,
            scenario.coordination.longest_detour,
        )

    def of_loser(self, train: Train) -> Iterator[Found]:
        """Within its tolerance. A regional train is there for its stops, so it is offered no way without them."""
        request = train.request
        keeps_stops = request.is_passenger and request.type is TrafficType.NV
        return self._fitting(train, self._edges_in_the_way(train), [None], keeps_stops)

    def around_closure(self, train: Train, window: tuple[int, int]) -> Iterator[Found]:
        """For a request that names a closed place: within its tolerance, or failing that within the window."""
        return self._fitting(train, frozenset(), [None, window], keeps_stops=False)

    def _fitting(
        self, train: Train, avoiding: frozenset[Edge], windows: list[tuple[int, int] | None], keeps_stops: bool
    ) -> Iterator[Found]:
        """Each keeps off the limited sections of those before it, so that it is another corridor."""
        proceedings, wanted = self._proceedings, self._wanted
        requested = self._rerouter.corridor_of(train.request)
        for _ in range(_MOST_TRIES):
            detour = self._rerouter.around(train.request, avoiding) if wanted else None
            if detour is None or (keeps_stops and detour.drops_stops):
                return
            further = self._rerouter.corridor_of(detour.request) - requested
            if other := proceedings.variant(detour.request):
                paths = (proceedings.fit(other, proceedings.capacities(other), window) for window in windows)
                if path := next(filter(None, paths), None):
                    wanted -= 1
                    yield detour, other, path
                else:
                    further |= self._edges_in_the_way(other)
            avoiding |= further - avoiding or _middle_of_new_edges(detour.request, train.request)

    def _edges_in_the_way(self, train: Train) -> frozenset[Edge]:
        ledger, terms = self._proceedings.ledger, train.terms
        capacity = self._proceedings.capacities(train)[-1]
        obstacles = list(ledger.closed_or_full(train, capacity, terms.earliest, terms.latest))
        obstacles = obstacles or ledger.obstacles(train, capacity, terms.earliest, terms.latest)
        sections = (getattr(obstacle.limit.rule, "section", None) for obstacle in cover(obstacles))
        return frozenset().union(*(section.edges for section in sections if section))


def _middle_of_new_edges(detour: Request, requested: Request) -> frozenset[Edge]:
    """The middle half of where a detour runs on other lines. A way that avoids it is more than a slight variation."""
    new = [edge for edge in pairwise(detour.run.way.points) if edge not in requested.run.way.edges]
    quarter = len(new) // 4
    return frozenset(new[quarter : len(new) - quarter])
