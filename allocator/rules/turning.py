"""A track on which one train at a time turns."""

from collections.abc import Hashable, Iterator

from allocator.domain.clock import DAY, MINUTE
from allocator.domain.limits import Resource
from allocator.domain.links import Link, links_among
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.domain.scenario import Scenario
from allocator.rules.claims import Horizon, Place, Span, Train
from allocator.rules.resources import whole_minutes

_FAR = 2 * DAY  # beyond the difference of any two shifts


class TurningRule:
    """The two trains of a turn-round each hold the track for the whole wait, which is safe however they shift."""

    def __init__(self, name: str, track: Resource, book: Rulebook, scenario: Scenario, horizon: Horizon) -> None:
        self.resource, self._point = track, track.turning_at or ""
        assumed = (
            f"Where no turn-round is requested, a turn of {track.turn_min} min is an assumption."
            if track.assumed
            else ""
        )
        self.place = Place(name, track, track.name, assumed, horizon.valid(book))
        links = links_among(scenario.by_id, scenario.coordination.connection_min)
        self._turns: dict[str, list[tuple[Link, Place]]] = {}
        for link in links:
            if link.is_turn_round and link.point == self._point:
                private = Place(name, track, track.name, "", horizon.every_day)
                for request in (link.arriving, link.departing):
                    self._turns.setdefault(request, []).append((link, private))

    def _turn_rounds(self, request: Request) -> Iterator[tuple[Link, Place, bool]]:
        for link, private in self._turns.get(request.id, ()):
            arrives = link.arriving == request.id
            if request.run.way.points[-arrives] == self._point:
                yield link, private, arrives

    def holds(self, request: Request) -> list[tuple[int, int, Hashable]]:
        """Start, end, and the turn-round that the hold belongs to."""
        run, points = request.run, request.run.way.points
        if self._point not in run.way.point_set or not self.resource.trains.include(request):
            return []
        spans: list[tuple[int, int, Hashable]] = []
        for index in range(1, len(points) - 1):
            if points[index] == self._point and run.way.before(index) == (run.way.after(index) or ""):
                spans.append((*run.times(index), None))
        for ends, runs_on in ((False, request.runs_on_at_start), (True, request.runs_on_at_end)):
            waits: list[tuple[int, Hashable]] = [
                (link.requested_s, link) for link, _, arrives in self._turn_rounds(request) if arrives == ends
            ]
            arrival, departure = run.timed[-ends][1:]
            if not waits and points[-ends] == self._point and request.is_passenger and not runs_on:
                waits = [(departure - arrival + self.resource.turn_min * MINUTE, None)]
            spans += [(arrival, arrival + w, side) if ends else (departure - w, departure, side) for w, side in waits]
        return [(*whole_minutes(start, end), side) for start, end, side in spans]

    def claim(self, train: Train) -> None:
        train.spans += [Span(self.place, *hold[:2], train.days, hold[2]) for hold in self.holds(train.request)]
        # Were the two to drift further apart than their wait, the track would seem free between their holds.
        for link, private, arrives in self._turn_rounds(train.request):
            too_late = (link.requested_s // MINUTE + 1) * MINUTE
            start, end = (too_late, _FAR) if arrives else (0, 1)
            train.spans.append(Span(private, start, end, 1 << len(train.horizon) // 2))
