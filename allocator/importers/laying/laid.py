"""A train after it has been laid onto the network."""

from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from allocator.domain.clock import DAY
from allocator.domain.days import Days
from allocator.domain.network.network import Network
from allocator.domain.network.preferences import Profile
from allocator.domain.route import Stop
from allocator.domain.vocabulary import TrafficType
from allocator.domain.ways.planning import Wish
from allocator.domain.ways.running_times import Estimator
from allocator.formats.rulebooks.loading import LoadedRules
from allocator.importers.timetable import RunsOn, SourceTrain


class Stock(NamedTuple):
    """The kind of rolling stock, which is all that a train's way depends on apart from its points and times."""

    type: TrafficType
    diesel: bool = False

    @property
    def profile(self) -> Profile:
        """The profile by which the network routes such a train."""
        return Profile.of(self.type, self.diesel)

    def wish(self, stops: tuple[Stop, ...], rules: LoadedRules) -> Wish:
        """Return what the planner will be asked for when the requests file is loaded."""
        return Wish(stops, self.profile, Estimator(rules.running_times, self.type))


@dataclass(frozen=True, slots=True)
class LaidLeg:
    """A part of a train's run that lies either wholly on the network or wholly outside it."""

    start: str  # as a route writes it
    end: str
    departure: int
    arrival: int
    km: float
    by_network: bool
    via: tuple[str, ...] = ()  # the points that tell its way from the usual one

    @property
    def day_offset(self) -> int:
        """The number of days from the train's running day to the departure of this leg."""
        return self.departure // DAY


@dataclass(frozen=True, slots=True)
class LaidTrain:
    """A train of the source with its legs on and off the network, all of them timed."""

    train: SourceTrain
    stock: Stock
    legs: tuple[LaidLeg, ...]
    days: Days
    operational_stops: frozenset[str]
    times_estimated: bool
    runs_on: RunsOn  # as the source says, or because it is coupled to another there

    def stops(self, network: Network) -> tuple[Stop, ...]:
        """Return the stops of the train's route. Those without times only fix the way.

        Calls outside the network are left out, but for one on each detour, which shows that it is one.
        """
        first = self.legs[0]
        stops = [Stop(first.start, first.departure, first.departure, False)]
        for by_network, group in groupby(self._stops_after_first(), attrgetter("by_network")):
            *inner, last = group
            if by_network:
                stops += inner
            elif inner and _is_detour(stops[-1].point, last.point, network):
                stops.append(inner[len(inner) // 2])
            stops.append(last)
        return tuple(stops)

    def _stops_after_first(self) -> list[Stop]:
        onward_departures = [leg.departure for leg in self.legs[1:]] + [self.legs[-1].arrival]
        stops: list[Stop] = []
        for leg, departure in zip(self.legs, onward_departures, strict=True):
            stops += [Stop(point, None, None, True) for point in leg.via]
            stops.append(Stop(leg.end, leg.arrival, departure, leg.by_network))
        return stops


def _is_detour(start: str, end: str, network: Network) -> bool:
    """Tell whether a run outside the network returns to where it began, or leads from the network back onto it."""
    return start == end or (start in network.points and end in network.points)
