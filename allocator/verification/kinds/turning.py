"""On a turning track only one train at a time may turn."""

from collections import defaultdict
from collections.abc import Iterator

from allocator.domain.clock import MINUTE, clock_text
from allocator.domain.limits import Resource
from allocator.domain.links import Link
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.verification.dates import Interval
from allocator.verification.limits.check import CheckContext
from allocator.verification.limits.holding import whole_minutes
from allocator.verification.limits.passages import indexes_of
from allocator.verification.limits.probe import Probe
from allocator.verification.limits.separation import Booking, Presence, SeparationCheck
from allocator.verification.paths import CheckedPath
from allocator.verification.wording import cited


class TurningTrackCheck(SeparationCheck):
    """This check keeps turns apart, and lets shifts lengthen a turn-round by no more than its requested time.

    Both halves of a turn-round hold the track for that time. Further apart, they would leave it seeming free.
    """

    def __init__(self, name: str, track: Resource, book: Rulebook, context: CheckContext) -> None:
        self._point = track.turning_at or ""
        super().__init__(frozenset([self._point]), margin_s=0, book=book, period=context.period)
        self.trains = track.trains.model_copy(update={"between": None})  # `passages` tests the requested hours
        self._name = name
        self._track = track
        self._paths: dict[str, CheckedPath] = {}
        self._turn_rounds = [link for link in context.links if link.is_turn_round and link.point == self._point]
        self._turn_rounds_of: dict[str, list[Link]] = defaultdict(list)
        for link in self._turn_rounds:
            self._turn_rounds_of[link.arriving].append(link)
            self._turn_rounds_of[link.departing].append(link)

    def passages(self, train: Request) -> Iterator[Presence]:
        """Yield each turn of the train on this track, rounded out to whole minutes."""
        if not self._track.trains.in_hours(train, 0):
            return
        for turn in self._turns(train):
            start, end = whole_minutes(*turn)
            yield Presence(self._track.name, start * MINUTE, end * MINUTE)

    def are_exempt(self, one: CheckedPath, other: CheckedPath) -> bool:
        """Tell whether two paths are the halves of a turn-round, and so one set of stock."""
        return any(other.id in (link.arriving, link.departing) for link in self._turn_rounds_of.get(one.id, ()))

    def clash_text(self, place: str, one: Booking, other: Booking, dates: str) -> str:
        """Say which two trains hold the track together, and when."""
        rule = cited(self._name, self._track)
        return f"{_train_text(one)} and {_train_text(other)} both hold {place} on {dates} ({rule})."

    def add(self, path: CheckedPath) -> None:
        """Book the turns of a path, and keep it for the check of its turn-rounds."""
        super().add(path)
        self._paths[path.id] = path

    def faults(self) -> Iterator[str]:
        """Yield a sentence for each clash on the track, and for each turn-round that has grown too long."""
        yield from super().faults()
        for link in self._turn_rounds:
            arriving = self._paths.get(link.arriving)
            departing = self._paths.get(link.departing)
            if not (arriving and departing and self._turn_here(arriving, departing)):
                continue
            growth = departing.shift - arriving.shift
            if growth > _most_growth_min(link):
                yield (
                    f"{arriving.id} turns into {departing.id} on {self._track.name}. Their shifts lengthen "
                    f"the turn-round by {growth} min, but it may grow by {_most_growth_min(link)} min at most."
                )

    def bar(self, probe: Probe) -> None:
        """Bar the shifts that clash on the track, or that lengthen a turn-round too much."""
        super().bar(probe)
        for link in self._turn_rounds_of.get(probe.path.id, ()):
            if link.arriving == probe.path.id:
                self._bar_early_arrival(probe, link)
            else:
                self._bar_late_departure(probe, link)

    def _bar_early_arrival(self, probe: Probe, link: Link) -> None:
        departing = self._paths.get(link.departing)
        if departing and probe.present(departing) and self._turn_here(probe.path, departing):
            earliest_allowed = departing.shift - _most_growth_min(link)
            probe.bar(probe.between(probe.earliest, earliest_allowed - 1), [departing])

    def _bar_late_departure(self, probe: Probe, link: Link) -> None:
        arriving = self._paths.get(link.arriving)
        if arriving and probe.present(arriving) and self._turn_here(arriving, probe.path):
            latest_allowed = arriving.shift + _most_growth_min(link)
            probe.bar(probe.between(latest_allowed + 1, probe.latest), [arriving])

    def _turn_here(self, arriving: CheckedPath, departing: CheckedPath) -> bool:
        """Tell whether both trains still use this track. An agreed change can take one away from its turn-round."""
        ends_here = arriving.train.run.way.points[-1] == self._point
        begins_here = departing.train.run.way.points[0] == self._point
        if not (ends_here and begins_here):
            return False
        return self.trains.may_include(arriving.train) and self.trains.may_include(departing.train)

    def _turns(self, train: Request) -> Iterator[Interval]:
        way = train.run.way
        for index in indexes_of(self._point, train.run):
            arrival, departure = train.run.times(index)
            if index == 0:
                yield from self._turns_before_start(train, arrival, departure)
            elif index == len(way.points) - 1:
                yield from self._turns_after_end(train, arrival, departure)
            elif way.before(index) is not None and way.before(index) == way.after(index):
                yield arrival, departure

    def _turns_before_start(self, train: Request, arrival: int, departure: int) -> list[Interval]:
        links = [link for link in self._turn_rounds_of.get(train.id, ()) if link.departing == train.id]
        if links:
            return [(departure - link.requested_s, departure) for link in links]
        if train.is_passenger and not train.runs_on_at_start:
            return [(arrival - self._track.turn_min * MINUTE, departure)]
        return []

    def _turns_after_end(self, train: Request, arrival: int, departure: int) -> list[Interval]:
        links = [link for link in self._turn_rounds_of.get(train.id, ()) if link.arriving == train.id]
        if links:
            return [(arrival, arrival + link.requested_s) for link in links]
        if train.is_passenger and not train.runs_on_at_end:
            return [(arrival, departure + self._track.turn_min * MINUTE)]
        return []


def _most_growth_min(turn_round: Link) -> int:
    return turn_round.requested_s // MINUTE


def _train_text(booking: Booking) -> str:
    return f"{booking.path.id} ({clock_text(booking.start)}–{clock_text(booking.end)})"
