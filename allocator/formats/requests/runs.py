"""From an itinerary as it is written to the train's run."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from allocator.domain.clock import DAY, MINUTE, clock_text
from allocator.domain.network.preferences import Profile
from allocator.domain.request import Request
from allocator.domain.run import Run
from allocator.domain.ways.planning import Plan, Wish
from allocator.domain.ways.running_times import Estimator
from allocator.formats.io.size_limits import MAX_SHIFT_MIN
from allocator.formats.requests.itineraries import Itinerary
from allocator.formats.requests.route import TimeFault, UnknownPoints, check_length, finished, points_of, stops_of
from allocator.formats.requests.times import Written
from allocator.formats.rulebooks.loading import Rules

# One name may stand in thousands of rows, and must not crowd the other names out of the list of errors.
_MOST_ROWS_PER_NAME = 5


class Draft(NamedTuple):
    """A run before the train's days are known."""

    itinerary: Itinerary
    wish: Wish
    plan: Plan


class RunReader:
    """Gives None for a fault, which is then among the findings."""

    def __init__(self, rules: Rules, is_offer: bool) -> None:
        """The route of an offer is taken as it stands: whatever fixes its way is in it already."""
        self._rules = rules
        self._is_offer = is_offer
        self._unknown: Counter[str] = Counter()

    def draft(self, itinerary: Itinerary, profile: Profile, estimator: Estimator) -> Draft | None:
        try:
            points = points_of(itinerary.listed, self._rules.network)
            if itinerary.has_faulty_time:
                return None
            wish = Wish(stops_of(itinerary.timed_by_window(), points), profile, estimator)
            if itinerary.is_route and not wish.lacks_times:
                wish = Wish(wish.stops, profile, estimator, is_timed_for_its_way=True)
            return Draft(itinerary, wish, self._plan(wish))
        except UnknownPoints as error:
            self._report_names(error, itinerary)
        except ValueError as error:
            _report(error, itinerary)
        return None

    def completed(self, request: Request, draft: Draft) -> Request | None:
        """The request, which has the draft's run, on a way that is open on its days and within its window."""
        itinerary = draft.itinerary
        try:
            opened = self.on_open_way(request, draft)
            if itinerary.earliest_departure is None and itinerary.latest_arrival is None:
                return opened
            return self._within_window(opened, request, draft)
        except ValueError as error:
            _report(error, itinerary)
            return None

    def on_open_way(self, request: Request, draft: Draft) -> Request:
        if self._is_offer:
            return request
        return self._rules.planner.around_closures(request, draft.wish, draft.plan.days_later)

    def _plan(self, wish: Wish) -> Plan:
        has_no_choice = self._is_offer or not any(stop.by_network for stop in wish.stops)
        if has_no_choice and not wish.lacks_times:
            route, days_later = finished(wish.stops)
            return Plan(Run.of(route, self._rules.network, wish.profile), days_later)
        if not wish.lacks_times:
            check_length(wish.stops)
        plan = self._rules.planner.plan(wish)
        if wish.lacks_times:
            check_length(plan.run.route.stops)
        return plan

    def _within_window(self, request: Request, drafted: Request, draft: Draft) -> Request:
        """The window takes the place of the tolerance, on each side on which it has a bound."""
        itinerary, wish, plan = draft
        departure, arrival = request.route.departure, request.route.arrival
        early = late = None
        if itinerary.earliest_departure:
            early = (departure - itinerary.earliest_departure[0]) % DAY
            if early > DAY // 2:
                raise TimeFault(0, f"the departure, {clock_text(departure)}, lies before the earliest departure")
        if itinerary.latest_arrival and itinerary.earliest_departure is None and not itinerary.has_time:
            late = 0
        elif itinerary.latest_arrival:
            late = _first_after(departure, itinerary.latest_arrival, plan.days_later) - arrival
        is_a_slip = itinerary.has_time and itinerary.latest_arrival and not itinerary.latest_arrival[1]
        if is_a_slip and late is not None and late > DAY // 2:
            late -= DAY  # as with any time, a gap of over 12 hours does not mean the next day
        if late is not None and late < 0:
            if itinerary.has_time or arrival + late <= departure:
                raise TimeFault(-1, f"the arrival, {clock_text(arrival)}, lies after the latest arrival")
            request = self._ending_at(arrival + late + plan.days_later * DAY, drafted, wish)
            late = 0
        return replace(
            request,
            max_early_min=_narrower(request.max_early_min, early),
            max_late_min=_narrower(request.max_late_min, late),
        )

    def _ending_at(self, arrival: int, request: Request, wish: Wish) -> Request:
        """For a window shorter than the estimate. The test of top speeds then judges whether it can be run."""
        *stops, last = wish.stops
        hurried = replace(wish, stops=[*stops, last._replace(arrival=arrival, departure=arrival)])
        plan = self._plan(hurried)
        return self._rules.planner.around_closures(
            replace(request, run=plan.run, times_estimated=False), hurried, plan.days_later
        )

    def _report_names(self, error: UnknownPoints, itinerary: Itinerary) -> None:
        places = {itinerary.listed[at].name: at for at in error.faults}
        for name, at in places.items():
            self._unknown[name] += 1
            message = error.faults[at]
            if self._unknown[name] == _MOST_ROWS_PER_NAME:
                message += " Further rows with this name are not listed."
            if self._unknown[name] <= _MOST_ROWS_PER_NAME:
                row, column = itinerary.name_cells[at]
                row.error(column, message)


def _report(error: ValueError, itinerary: Itinerary) -> None:
    row, column = itinerary.time_cells[error.place] if isinstance(error, TimeFault) else itinerary.name_cells[-1]
    row.error(column, error)


def _first_after(departure: int, bound: Written, days_later: int) -> int:
    """A time that states no day is the first such after the departure."""
    time, day_is_stated = bound
    return time - days_later * DAY if day_is_stated else departure + (time - departure) % DAY


def _narrower(stated_min: int | None, room_s: int | None) -> int | None:
    if room_s is None:
        return stated_min
    return min(room_s // MINUTE, MAX_SHIFT_MIN if stated_min is None else stated_min)
