"""What an applicant should know about the way and the days of its train, whatever the result."""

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
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._network = scenario.network
        self._unchecked = UncheckedLegs(scenario.network, scenario.rulebooks, scenario.closed_lines)
        self._detour_notes = lru_cache(maxsize=4096)(lambda way: list(self._long_way_round(way)))
        self._doubts = cache(self._unchecked.doubts)

    def is_unchecked(self, request: Request) -> bool:
        """Whether it may pass a limit that does not count it."""
        return bool(self._doubts(request))

    def of(self, request: Request) -> Iterator[str]:
        yield from map(self._doubt_text, self._doubts(request))
        if request.unexamined:
            yield self._unexamined_text(request)
        if request.diverted_by:
            yield f"It runs around the closure of {listed(request.diverted_by)}."
        if request.run.way.metres[-1]:
            yield from self._unsuitable_lines(request)
            yield from self._detour_notes(request.run.way) if request.is_passenger else ()
            yield from self._high_speed(request)
        if request.times_estimated:
            yield "The running times are estimates."

    def _doubt_text(self, doubt: Doubt) -> str:
        start, end = (self._network.name_of(stop.point) for stop in (doubt.start, doubt.end))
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
        network, way = self._network, request.run.way
        unsuitable = way.edges & network.unsuitable_edges(way.profile)
        barred = unwired = 0
        for track in map(network.tracks.__getitem__, unsuitable):
            if network.preferences.bars(way.profile.service, track.equipment):
                barred += track.metres
            else:
                unwired += track.metres
        if barred:
            yield f"To reach its points it runs {barred / 1000:.1f} km on lines that are not meant for such trains."
        if unwired:
            yield f"To reach its points it runs {unwired / 1000:.1f} km without overhead line."

    def _long_way_round(self, way: Way) -> Iterator[str]:
        """Many regional trains are diesel ones whose requests do not say so."""
        if way.profile.diesel:
            return
        diesel = way.profile._replace(diesel=True)
        for start, end in pairwise(way.listed):
            if end - start < 2:
                continue
            metres = way.metres[end] - way.metres[start]
            direct = self._network.required_way(way.points[start], way.points[end], diesel)
            is_unwired = not self._network.unsuitable_edges(way.profile).isdisjoint(pairwise(direct))
            if is_unwired and metres > self._network.metres_on(direct) * _NOTABLY_LONGER:
                longer = (metres - self._network.metres_on(direct)) / 1000
                yield f"It keeps under the wires, {longer:.0f} km longer than a train with `traction` diesel would run."

    def _high_speed(self, request: Request) -> Iterator[str]:
        way, times = request.run.way, self._scenario.running_times
        pace = times.by_type.get(request.type) if times else None
        seconds = request.route.arrival - request.route.departure
        if pace and seconds and not request.times_estimated:
            mean_kmh = way.metres[-1] / 1000 * HOUR / seconds
            if round(mean_kmh) > pace.speed_kmh:
                yield f"Its times need a mean of {mean_kmh:.0f} km/h, where such trains usually reach {pace.speed_kmh}."
