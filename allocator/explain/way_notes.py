"""Way notes say what an applicant should know about the way and the days of its train, whatever the result."""

from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import pairwise

from allocator.domain.clock import HOUR
from allocator.domain.request import Request
from allocator.domain.run import Way
from allocator.domain.scenario import Scenario
from allocator.domain.ways.unchecked import Doubt, UncheckedLegs
from allocator.domain.words import counted, listed

_MOST_LIMITS = 4
_NOTABLY_LONGER = 1.2


class WayNotes:
    """This object writes the notes on a request's way and days. It needs no allocation."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._network = scenario.network
        self._doubts = cache(UncheckedLegs(scenario.network, scenario.rulebooks, scenario.closed_lines).doubts)
        self._wire_notes = lru_cache(maxsize=4096)(self._longer_under_wires)  # Many trains share a way.

    def is_unchecked(self, request: Request) -> bool:
        """Tells whether the train may pass a limit that does not count it."""
        return bool(self._doubts(request))

    def of(self, request: Request) -> Iterator[str]:
        """Yields the notes for a request, each as one or more sentences."""
        yield from map(self._doubt_text, self._doubts(request))
        if request.unexamined:
            yield self._unexamined_text(request)
        if request.diverted_by:
            yield f"It runs around the closure of {listed(request.diverted_by)}."
        touches_network = request.run.way.metres[-1] > 0
        if touches_network:
            yield from self._unsuitable_lines(request)
            if request.is_passenger:
                yield from self._wire_notes(request.run.way)
            yield from self._high_speed(request)
        if request.times_estimated:
            yield "The running times are estimates."

    def _doubt_text(self, doubt: Doubt) -> str:
        start = self._network.name_of(doubt.start.point)
        end = self._network.name_of(doubt.end.point)
        if doubt.end.by_network:
            return (
                f"Unchecked: on another way from {start} to {end} it would count against {listed(doubt.limits)}. "
                "If it passes those places, list them."
            )
        limits = list(doubt.limits[:_MOST_LIMITS])
        if len(doubt.limits) > _MOST_LIMITS:
            limits.append(counted(len(doubt.limits) - _MOST_LIMITS, "more limit"))
        text = f"Unchecked: the leg {start} ~ {end} counts against no limit, but may pass {listed(limits)}"
        if doubt.unknown:
            return f"{text}, as far as can be told without knowing where {' or '.join(doubt.unknown)} lies."
        return f"{text}."

    def _unexamined_text(self, request: Request) -> str:
        period = f"{self._scenario.first_day} to {self._scenario.last_day}"
        days = f"{len(request.unexamined):,} of its {counted(len(request.all_days), 'running day')}"
        return f"Not examined: {days}, which lie outside the period {period}. They count for the fee."

    def _unsuitable_lines(self, request: Request) -> Iterator[str]:
        way = request.run.way
        barred_metres = 0
        unwired_metres = 0
        for edge in way.edges & self._network.unsuitable_edges(way.profile):
            track = self._network.tracks[edge]
            if self._network.preferences.bars(way.profile.service, track.equipment):
                barred_metres += track.metres
            else:
                unwired_metres += track.metres
        if barred_metres:
            km = barred_metres / 1000
            yield f"To reach its points it runs {km:.1f} km on lines that are not meant for such trains."
        if unwired_metres:
            km = unwired_metres / 1000
            yield f"To reach its points it runs {km:.1f} km without overhead line."

    def _longer_under_wires(self, way: Way) -> list[str]:
        """Notes each leg that a diesel train would cut short. Many regional trains are diesel without saying so."""
        if way.profile.diesel:
            return []
        diesel = way.profile._replace(diesel=True)
        notes = []
        for start, end in pairwise(way.listed):
            if end - start < 2:  # Between neighbours there is no shorter way.
                continue
            direct = self._network.required_way(way.points[start], way.points[end], diesel)
            if self._network.unsuitable_edges(way.profile).isdisjoint(pairwise(direct)):
                continue
            metres = way.metres[end] - way.metres[start]
            direct_metres = self._network.metres_on(direct)
            if metres > direct_metres * _NOTABLY_LONGER:
                km = (metres - direct_metres) / 1000
                notes.append(
                    f"It keeps under the wires, {km:.0f} km longer than a train with `traction` diesel would run."
                )
        return notes

    def _high_speed(self, request: Request) -> Iterator[str]:
        running_times = self._scenario.running_times
        if running_times is None or request.times_estimated:
            return
        pace = running_times.by_type.get(request.type)
        seconds = request.route.arrival - request.route.departure
        if pace and seconds:
            mean_kmh = request.run.way.metres[-1] / 1000 * HOUR / seconds
            if round(mean_kmh) > pace.speed_kmh:
                yield f"Its times need a mean of {mean_kmh:.0f} km/h, where such trains usually reach {pace.speed_kmh}."
