"""This module turns an itinerary as it is written into the train's run.

That takes two steps. The draft needs only the itinerary. Closures depend on the train's days, which depend on the
draft's departure, so the run is completed once the request exists.
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE, clock_text
from allocator.domain.network.preferences import Profile
from allocator.domain.request import Request
from allocator.domain.run import Run
from allocator.domain.ways.planning import PlannedRun, Wish
from allocator.domain.ways.running_times import Estimator
from allocator.formats.io.size_limits import MAX_SHIFT_MIN
from allocator.formats.requests.itineraries import Itinerary
from allocator.formats.requests.route import TimeFault, UnknownPoints, check_length, points_of, route_of_stops, stops_of
from allocator.formats.rulebooks.loading import LoadedRules

# One name may stand in thousands of rows, and must not crowd the other names out of the list of errors.
_MOST_ROWS_PER_NAME = 5


class Draft(NamedTuple):
    """A draft is a run as it is planned before the train's days are known, with what it was planned from."""

    itinerary: Itinerary
    wish: Wish
    plan: PlannedRun


class RunReader:
    """A run reader plans the runs of one table. For a fault it gives None, and reports the cell.

    With `is_offer`, a route is taken as it stands: whatever fixes its way is in it already.
    """

    def __init__(self, rules: LoadedRules, is_offer: bool) -> None:
        self._rules = rules
        self._is_offer = is_offer
        self._rows_per_unknown_name: Counter[str] = Counter()

    def draft(self, itinerary: Itinerary | None, profile: Profile, estimator: Estimator) -> Draft | None:
        """Identify the points of an itinerary, if there is one, and plan its way and its missing times."""
        if itinerary is None:
            return None
        try:
            points = points_of(itinerary.listed, self._rules.network)
            if itinerary.has_faulty_time:
                return None
            stops = stops_of(itinerary.timed_by_window(), points)
            wish = Wish(stops, profile, estimator)
            if itinerary.is_in_route_notation and not wish.lacks_times:
                wish = Wish(stops, profile, estimator, is_timed_for_its_way=True)
            return Draft(itinerary, wish, self._plan(wish))
        except UnknownPoints as error:
            self._report_unknown_points(error, itinerary)
        except ValueError as error:
            _report(error, itinerary)
        return None

    def completed(self, drafted: Request, draft: Draft) -> Request | None:
        """Put a request that has the draft's run on a way that is open on its days, and within its time window."""
        try:
            request = self.on_open_way(drafted, draft)
            if draft.itinerary.has_window:
                return self._within_window(request, drafted, draft)
            return request
        except ValueError as error:
            _report(error, draft.itinerary)
            return None

    def on_open_way(self, drafted: Request, draft: Draft) -> Request:
        """Lead a request that has the draft's run round the lines that are closed on its days."""
        if self._is_offer:
            return drafted
        return self._rules.planner.around_closures(drafted, draft.wish, draft.plan.days_later)

    def _plan(self, wish: Wish) -> PlannedRun:
        if wish.lacks_times:
            plan = self._rules.planner.plan(wish)
            check_length(plan.run.route.stops)
            return plan
        has_way_to_choose = not self._is_offer and any(stop.by_network for stop in wish.stops)
        if has_way_to_choose:
            check_length(wish.stops)
            return self._rules.planner.plan(wish)
        route, days_later = route_of_stops(wish.stops)
        return PlannedRun(Run.of(route, self._rules.network, wish.profile), days_later)

    def _within_window(self, request: Request, drafted: Request, draft: Draft) -> Request:
        """Let the window take the place of the tolerance, on each side on which it has a bound."""
        departure = request.route.departure
        arrival = request.route.arrival
        room_before = _room_before(departure, draft.itinerary)
        room_after = _room_after(departure, arrival, draft)
        if room_after is not None and room_after < 0:
            latest_arrival = arrival + room_after
            if draft.itinerary.has_time or latest_arrival <= departure:
                raise TimeFault(-1, f"the arrival, {clock_text(arrival)}, lies after the latest arrival")
            request = self._arriving_at(latest_arrival + draft.plan.days_later * DAY, drafted, draft.wish)
            room_after = 0
        return replace(
            request,
            max_early_min=_tolerance_min(request.max_early_min, room_before),
            max_late_min=_tolerance_min(request.max_late_min, room_after),
        )

    def _arriving_at(self, arrival: int, drafted: Request, wish: Wish) -> Request:
        """Plan anew for a window shorter than the estimate. The test of top speeds judges whether that can be run."""
        *stops, last = wish.stops
        hurried = replace(wish, stops=[*stops, last._replace(arrival=arrival, departure=arrival)])
        plan = self._plan(hurried)
        request = replace(drafted, run=plan.run, times_estimated=False)
        return self._rules.planner.around_closures(request, hurried, plan.days_later)

    def _report_unknown_points(self, error: UnknownPoints, itinerary: Itinerary) -> None:
        position_by_name = {itinerary.listed[at].name: at for at in error.faults}
        for name, at in position_by_name.items():
            self._rows_per_unknown_name[name] += 1
            rows_so_far = self._rows_per_unknown_name[name]
            if rows_so_far < _MOST_ROWS_PER_NAME:
                itinerary.name_cells[at].error(error.faults[at])
            elif rows_so_far == _MOST_ROWS_PER_NAME:
                itinerary.name_cells[at].error(f"{error.faults[at]} Further rows with this name are not listed.")


def _report(error: ValueError, itinerary: Itinerary) -> None:
    if isinstance(error, TimeFault):
        itinerary.time_cells[error.position].error(error)
    else:
        itinerary.name_cells[-1].error(error)


def _room_before(departure: int, itinerary: Itinerary) -> int | None:
    """Give the seconds from the earliest departure to the departure, or None if there is no such bound."""
    if itinerary.earliest_departure is None:
        return None
    room = (departure - itinerary.earliest_departure.seconds) % DAY
    if room > DAY // 2:
        raise TimeFault(0, f"the departure, {clock_text(departure)}, lies before the earliest departure")
    return room


def _room_after(departure: int, arrival: int, draft: Draft) -> int | None:
    """Give the seconds from the arrival to the latest arrival, which may be negative, or None if there is no bound."""
    itinerary = draft.itinerary
    latest = itinerary.latest_arrival
    if latest is None:
        return None
    if itinerary.earliest_departure is None and not itinerary.has_time:
        return 0  # the train was timed to arrive just then
    if latest.day_is_stated:
        return latest.seconds - draft.plan.days_later * DAY - arrival
    # A time that states no day is the first such after the departure.
    room = departure + (latest.seconds - departure) % DAY - arrival
    if itinerary.has_time and room > DAY // 2:
        room -= DAY  # as with any time, a gap of over 12 hours does not mean the next day
    return room


def _tolerance_min(stated_min: int | None, room_s: int | None) -> int | None:
    """Give the narrower of the tolerance that the row states and the room that the window leaves."""
    if room_s is None:
        return stated_min
    if stated_min is None:
        return min(room_s // MINUTE, MAX_SHIFT_MIN)
    return min(room_s // MINUTE, stated_min)
