"""The verification finds for itself where the requested turn-rounds turn a train."""

from collections import defaultdict
from dataclasses import replace

from allocator.domain.links import links_among
from allocator.domain.request import Request
from allocator.domain.scenario import Scenario


class TurnRounds:
    """The turn-rounds of a scenario turn both of their trains, unless the second keeps the direction of the first."""

    def __init__(self, scenario: Scenario) -> None:
        self._network = scenario.network
        self._points_by_id: dict[str, set[str]] = defaultdict(set)
        for link in links_among(scenario.by_id, default_min=0):
            arriving = scenario.by_id[link.arriving]
            departing = scenario.by_id[link.departing]
            if link.is_turn_round and self._changes_direction(arriving, departing):
                self._points_by_id[link.arriving].add(link.point)
                self._points_by_id[link.departing].add(link.point)

    def applied_to(self, train: Request) -> Request:
        """Return the train with the points found here, whatever points it came with."""
        points = frozenset(self._points_by_id.get(train.id, ()))
        if points == train.turn_round_points:
            return train
        return replace(train, turn_round_points=points)

    def _changes_direction(self, arriving: Request, departing: Request) -> bool:
        inward = arriving.run.way.points[-2:]
        outward = departing.run.way.points[:2]
        if arriving.run.way.joined[-1] and departing.run.way.joined[1]:
            return self._network.reverses(inward[0], inward[1], outward[1])
        return not arriving.runs_on_at_end and not departing.runs_on_at_start
