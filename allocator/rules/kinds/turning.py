"""A track on which one train at a time turns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.days import Days
from allocator.domain.limits import Resource
from allocator.domain.links import Link, links_among
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Obstacle, Place, Span, Train
from allocator.rules.horizon import Horizon
from allocator.rules.intervals import whole_minutes
from allocator.rules.kind import ClaimingRule
from allocator.rules.passages import indexes_of
from allocator.rules.wording import Conflict, interval_text

_FAR = 2 * DAY  # beyond the difference of any two shifts


class Hold(NamedTuple):
    """A hold is a time for which a train takes the track. The two holds of one turn-round may overlap."""

    start: int
    end: int
    turn_round: Link | None


class _TurnRound(NamedTuple):
    """One train's part in a requested turn-round."""

    link: Link
    arrives: bool  # otherwise it is the train that departs
    tether: Place  # which only the two trains claim


class TurningPlace(Place):
    """A turning track is a place that each train, or each turn-round, has to itself."""

    def time_text(self, obstacle: Obstacle, others: Sequence[Obstacle]) -> str:
        """Say from when to when the other train holds the track."""
        return interval_text(obstacle.time, obstacle.lasts)


@dataclass(eq=False)
class Tether(Place):
    """A tether keeps the two trains of a turn-round together. Its spans have no real times or dates."""

    wait_min: int  # as requested
    dates: int  # on which the turn-round is requested

    def time_text(self, obstacle: Obstacle, others: Sequence[Obstacle]) -> str:
        """Name no time, since a tether limits only the difference of two shifts."""
        return ""

    def dates_of(self, obstacle: Obstacle) -> int:
        """Return the dates of the turn-round."""
        return self.dates

    def sentence(self, conflict: Conflict) -> str:
        """Say that the turn-round would take too long."""
        return (
            f"on {self.name}, its turn-round {conflict.when} would take more than {2 * self.wait_min} min, "
            "which is twice the requested wait"
        )


class TurningRule(ClaimingRule):
    """The two trains of a turn-round each hold the track for the whole wait, which is safe however they shift."""

    table = "resources"
    model = Resource

    @staticmethod
    def takes(rule: Resource) -> bool:
        """Take the resources that name a point to turn at."""
        return bool(rule.turning_at)

    def __init__(self, name: str, track: Resource, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self.resource = track
        self._point = track.turning_at or ""
        assumed = ""
        if track.assumed:
            assumed = f"Where no turn-round is requested, a turn of {track.turn_min} min is an assumption."
        self.place = TurningPlace(name, track, track.name, assumed, horizon.valid(book))

        self._turn_rounds_by_id: dict[str, list[_TurnRound]] = {}
        for link in links_among(scenario.by_id, scenario.coordination.connection_min):
            if link.is_turn_round and link.point == self._point:
                dates = horizon.bits(_dates_of(link, scenario))
                tether = Tether(name, track, track.name, "", horizon.every_day, link.requested_s // MINUTE, dates)
                for request_id in (link.arriving, link.departing):
                    part = _TurnRound(link, request_id == link.arriving, tether)
                    self._turn_rounds_by_id.setdefault(request_id, []).append(part)

    def holds(self, request: Request) -> list[Hold]:
        """Return when a request holds the track, in whole minutes and before its shift."""
        if self._point not in request.run.way.point_set or not self.resource.trains.include(request):
            return []
        holds = [*self._while_reversing(request), *self._before_departure(request), *self._after_arrival(request)]
        return [Hold(*whole_minutes(hold.start, hold.end), hold.turn_round) for hold in holds]

    def claim(self, train: Train) -> None:
        """Hold the track for each turn, and tie the train to the other of each turn-round."""
        for hold in self.holds(train.request):
            train.spans.append(Span(self.place, hold.start, hold.end, train.days, side=hold.turn_round))
        for part in self._turn_rounds(train.request):
            train.spans.append(_tether_span(part, train.horizon))

    def _turn_rounds(self, request: Request) -> Iterator[_TurnRound]:
        """Yield the turn-rounds that the request still makes here. On a changed route it may make none."""
        for part in self._turn_rounds_by_id.get(request.id, ()):
            points = request.run.way.points
            end = points[-1] if part.arrives else points[0]
            if end == self._point:
                yield part

    def _while_reversing(self, request: Request) -> Iterator[Hold]:
        way = request.run.way
        for index in indexes_of(self._point, way):
            came_from = way.before(index)
            if came_from is not None and came_from == way.after(index):
                yield Hold(*request.run.times(index), None)

    def _before_departure(self, request: Request) -> list[Hold]:
        _, arrival, departure = request.run.timed[0]
        links = [part.link for part in self._turn_rounds(request) if not part.arrives]
        if links:
            return [Hold(departure - link.requested_s, departure, link) for link in links]
        if request.run.way.points[0] == self._point and request.is_passenger and not request.runs_on_at_start:
            return [Hold(arrival - self.resource.turn_min * MINUTE, departure, None)]
        return []

    def _after_arrival(self, request: Request) -> list[Hold]:
        _, arrival, departure = request.run.timed[-1]
        links = [part.link for part in self._turn_rounds(request) if part.arrives]
        if links:
            return [Hold(arrival, arrival + link.requested_s, link) for link in links]
        if request.run.way.points[-1] == self._point and request.is_passenger and not request.runs_on_at_end:
            return [Hold(arrival, departure + self.resource.turn_min * MINUTE, None)]
        return []


def _dates_of(turn_round: Link, scenario: Scenario) -> Days:
    """Return the dates on which the first train of a turn-round arrives and the second follows."""
    arriving = scenario.by_id[turn_round.arriving]
    departing = scenario.by_id[turn_round.departing]
    wait_begins = departing.route.departure - turn_round.requested_s
    return arriving.days.moved(arriving.route.arrival // DAY) & departing.days.moved(wait_begins // DAY)


def _tether_span(part: _TurnRound, horizon: Horizon) -> Span:
    """Return a span that overlaps the other train's exactly if the two drift further apart than their wait.

    Were they to, the track would seem free between their holds. Only the shifts matter, so the times count from 0,
    and both spans lie on one date in the middle of the horizon.
    """
    one_date = 1 << (len(horizon) // 2)
    if part.arrives:
        too_far_apart = (part.link.requested_s // MINUTE + 1) * MINUTE
        return Span(part.tether, too_far_apart, _FAR, one_date)
    return Span(part.tether, 0, 1, one_date)
