"""The parts of a network: operating points, lines, and the track between two neighbouring points."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar

from allocator.domain.clock import HOUR

T = TypeVar("T")

Edge = tuple[str, str]
"""The codes of two neighbouring points."""

Move = tuple[str, str, str]
"""The point that a train comes from, the one that it is at, and the one that it goes to."""

# Where a table's kilometres for wires and for points disagree by this little, the gap is not a real one.
_SLACK_M = 300


class LineUse(StrEnum):
    """The trains that a line is meant for."""

    MIXED = "mixed"
    FREIGHT = "freight"
    PASSENGER = "passenger"
    S_BAHN = "s-bahn"
    HIGH_SPEED = "high-speed"  # passenger trains only
    ABROAD = "abroad"  # beyond the border, where no fee is due to this network


@dataclass(frozen=True)
class Point:
    """An operating point: a station, halt, yard, junction or border point."""

    code: str
    name: str
    aliases: tuple[str, ...] = ()
    state: str = ""
    position: tuple[float, float] | None = None  # latitude, longitude
    location_code: str = ""  # as in TAF-TSI
    eva: str = ""
    has_namesakes: bool = False  # its short name also fits a place that the network lacks
    is_core: bool = False


class Equipment(NamedTuple):
    """How a piece of line is built. The defaults, for where that is not known, hinder no train."""

    tracks: int | None = None
    electrified: bool = True  # by overhead line
    speed_kmh: float | None = None
    use: LineUse = LineUse.MIXED


class Stretch(NamedTuple):
    """A part of a line that is built alike throughout."""

    start_m: int
    end_m: int
    equipment: Equipment


@dataclass(frozen=True)
class Line:
    """A numbered railway line, with its points by their kilometres."""

    id: str
    top_speed_kmh: int | None  # as stated for the whole line
    points: tuple[tuple[int, str], ...]  # metres along the line and code, ascending
    stretches: tuple[Stretch, ...] = ()
    is_core: bool = False  # between two core points, trains keep to such lines

    @cached_property
    def speed_limit_kmh(self) -> int | None:
        """The speed that no train on this line exceeds: the stated one, or else that of its fastest stretch."""
        speeds = [round(stretch.equipment.speed_kmh or 0) for stretch in self.stretches]
        return self.top_speed_kmh or max(speeds, default=0) or None


class Turn(NamedTuple):
    """What holds for a move from one track to another."""

    reverses: bool
    penalty_m: int = 0  # for a move that through trains avoid, though it is no reversal


@dataclass(frozen=True)
class Tunnel:
    """A tunnel, by the kilometres of its portals on a line."""

    name: str
    line: str
    start_m: int
    end_m: int

    @property
    def length_m(self) -> int:
        """The distance between the portals."""
        return self.end_m - self.start_m


class Track(NamedTuple):
    """What lies between two neighbouring points, seen from the first."""

    line: Line
    metres: int
    tunnels: tuple[tuple[Tunnel, int, int], ...]  # with the metres to its near and far portal
    equipment: Equipment


def seconds_at(speed_kmh: float, metres: float) -> float:
    """The time that a distance takes at a steady speed."""
    return metres * HOUR / (1000 * speed_kmh)


def tracks_of(line: Line, tunnels: Iterable[Tunnel]) -> Iterator[tuple[Edge, Track, Track]]:
    """Each pair of neighbours on a line, with the track between them in both directions."""
    own = [tunnel for tunnel in tunnels if tunnel.line == line.id]
    for (start, near), (end, far) in pairwise(line.points):
        inside = [tunnel for tunnel in own if start <= tunnel.start_m and tunnel.end_m <= end]
        forward = tuple((tunnel, tunnel.start_m - start, tunnel.end_m - start) for tunnel in inside)
        backward = tuple((tunnel, end - tunnel.end_m, end - tunnel.start_m) for tunnel in inside)
        equipment = _equipment_between(start, end, line)
        yield (near, far), Track(line, end - start, forward, equipment), Track(line, end - start, backward, equipment)


def _equipment_between(start: int, end: int, line: Line) -> Equipment:
    """What holds for most of the way, with the mean speed. A real gap in the wires makes all of it unelectrified."""
    parts = [
        (min(end, stretch.end_m) - max(start, stretch.start_m), stretch.equipment)
        for stretch in line.stretches
        if stretch.start_m < end and start < stretch.end_m
    ]
    if not parts:
        return Equipment(speed_kmh=line.top_speed_kmh)
    if len(parts) == 1 and parts[0][1].speed_kmh:
        return parts[0][1]
    without_wires = sum(metres for metres, equipment in parts if not equipment.electrified)
    return Equipment(
        tracks=_longest([(metres, equipment.tracks) for metres, equipment in parts]),
        electrified=without_wires <= min(_SLACK_M, (end - start) / 2),
        speed_kmh=_harmonic_mean_speed(parts) or line.top_speed_kmh,
        use=_longest([(metres, equipment.use) for metres, equipment in parts]),
    )


def _longest(values: Sequence[tuple[int, T]]) -> T:
    lengths: Counter[T] = Counter()
    for metres, value in values:
        lengths[value] += metres
    return lengths.most_common(1)[0][0]


def _harmonic_mean_speed(parts: Sequence[tuple[int, Equipment]]) -> float | None:
    known = [(metres, equipment.speed_kmh) for metres, equipment in parts if equipment.speed_kmh and metres]
    if not known:
        return None
    return sum(metres for metres, _ in known) / sum(metres / speed for metres, speed in known)
