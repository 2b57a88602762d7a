"""A track on which one train at a time may turn."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence

from allocator.domain.clock import MINUTE, clock_text
from allocator.domain.limits import Resource
from allocator.domain.links import Link
from allocator.domain.request import Request
from allocator.domain.rulebook import Rulebook
from allocator.verification.dates import Period, Span
from allocator.verification.holdings import whole_minutes
from allocator.verification.passages import indexes_of
from allocator.verification.paths import Path
from allocator.verification.probe import Probe
from allocator.verification.separations import Passage, Separation
from allocator.verification.wording import cited


class TurningTrack(Separation):
    def __init__(self, name: str, track: Resource, book: Rulebook, period: Period, links: Sequence[Link]) -> None:
        self._name, self._track, self._point, self.trains = name, track, track.turning_at or "", track.trains
        super().__init__(frozenset([self._point]), 0, book, period)
        self._links = [link for link in links if link.is_turn_round and link.point == self._point]
        self._links_of: dict[str, list[Link]] = defaultdict(list)
        for link in self._links:
            self._links_of[link.arriving].append(link)
            self._links_of[link.departing].append(link)
        self._paths: dict[str, Path] = {}

    def passages(self, train: Request) -> Iterator[tuple[Hashable, Hashable, str, int, int]]:
        for span in self._turns(train):
            start, end = whole_minutes(*span)
            yield None, None, self._track.name, start * MINUTE, end * MINUTE

    def may_meet(self, one: Path, other: Path) -> bool:
        """The two halves of a turn-round are one set of stock."""
        return any(other.id in (link.arriving, link.departing) for link in self._links_of.get(one.id, ()))

    def fault(self, place: str, one: Passage, other: Passage, dates: str) -> str:
        first, second = (f"{p.path.id} ({clock_text(p.start)}–{clock_text(p.end)})" for p in (one, other))
        return f"{first} and {second} both hold {place} on {dates} ({cited(self._name, self._track)})."

    def add(self, path: Path) -> None:
        super().add(path)
        self._paths[path.id] = path

    def faults(self) -> Iterator[str]:
        yield from super().faults()
        for link in self._links:
            arriving, departing = self._paths.get(link.arriving), self._paths.get(link.departing)
            if arriving and departing and self._joins(arriving, departing):
                longer = departing.shift - arriving.shift
                if longer * MINUTE > link.requested_s:
                    yield (
                        f"{arriving.id} turns into {departing.id} on {self._track.name}. Their shifts lengthen "
                        f"the turn-round by {longer} min, but it may grow by {link.requested_s // MINUTE} min at most."
                    )

    def bar(self, probe: Probe) -> None:
        super().bar(probe)
        for link in self._links_of.get(probe.path.id, ()):
            arrives, most = link.arriving == probe.path.id, link.requested_s // MINUTE
            other = self._paths.get(link.departing if arrives else link.arriving)
            if other is None or not probe.present(other):
                continue
            if arrives and self._joins(probe.path, other):
                probe.bar(probe.between(probe.earliest, other.shift - most - 1), [other])
            elif not arrives and self._joins(other, probe.path):
                probe.bar(probe.between(other.shift + most + 1, probe.latest), [other])

    def _joins(self, arriving: Path, departing: Path) -> bool:
        """An agreed change can take a train away from its turn-round."""
        there = arriving.train.run.way.points[-1] == self._point == departing.train.run.way.points[0]
        return there and all(self.trains.may_include(path.train) for path in (arriving, departing))

    def _turns(self, train: Request) -> Iterator[Span]:
        way, standard, links = train.run.way, self._track.turn_min * MINUTE, self._links_of.get(train.id, ())
        for index in indexes_of(self._point, train.run):
            arrival, departure = train.run.times(index)
            if index == 0:
                linked = [(departure - link.requested_s, departure) for link in links if link.departing == train.id]
                turns = train.is_passenger and not train.runs_on_at_start
                yield from linked or [(arrival - standard, departure)] * turns
            elif index == len(way.points) - 1:
                linked = [(arrival, arrival + link.requested_s) for link in links if link.arriving == train.id]
                turns = train.is_passenger and not train.runs_on_at_end
                yield from linked or [(arrival, departure + standard)] * turns
            elif way.before(index) is not None and way.before(index) == way.after(index):
                yield arrival, departure
