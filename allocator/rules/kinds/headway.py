"""The headway: two trains in one direction pass a cap's counting point some minutes apart."""

from allocator.domain.clock import MINUTE
from allocator.domain.limits import Cap
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Place, Span, Train
from allocator.rules.horizon import Horizon
from allocator.rules.kind import ClaimingRule
from allocator.rules.kinds.caps import CountingPoints
from allocator.rules.wording import Conflict


class HeadwayPlace(Place):
    """A headway's place is one counting point in one direction."""

    def sentence(self, conflict: Conflict) -> str:
        """Say where the train would be too close to another."""
        return f"at {self.name} it would break the headway to {conflict.traffic} traffic passing {conflict.when}"


class HeadwayRule(ClaimingRule):
    """The headway has no table of its own. Each cap brings it along, with the minutes of the setting `headway_min`."""

    table = "caps"
    model = Cap

    def __init__(self, name: str, cap: Cap, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        minutes = scenario.settings.headway_min
        self._headway_s = minutes * MINUTE
        self._counting_points = CountingPoints(cap)
        self.edges = frozenset(cap.counted_edges)

        first, last = cap.points[0], cap.points[-1]
        towards = {cap.counted_at: last} if cap.counted_at else {first: last, last: first}
        name_of = scenario.network.name_of
        assumed = f"The headway of {minutes} min is an assumption, not a published rule."
        self._places: dict[str, Place] = {}
        for point, end in towards.items():
            words = f"{name_of(point)} towards {name_of(end)}"
            self._places[point] = HeadwayPlace(name, cap, words, assumed, horizon.valid(book), section=cap.section)

    def claim(self, train: Train) -> None:
        """Hold the counting point from each passage until the headway is over."""
        if not self._headway_s:
            return
        for point, time in self._counting_points.passages(train.request.run):
            train.spans.append(Span(self._places[point], time, time + self._headway_s, train.days))
