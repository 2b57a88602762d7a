"""These functions tell when a train passes the places at which limits look."""

from collections.abc import Iterator

from allocator.domain.limits import Cap, MeetingBan
from allocator.domain.network.infrastructure import Tunnel
from allocator.domain.network.network import Network
from allocator.domain.run import Run


def indexes_of(point: str, run: Run) -> list[int]:
    """Return each place in the run's way at which it passes the point."""
    return [index for index, passed in enumerate(run.way.points) if passed == point]


def counted_time(run: Run, index: int) -> int:
    """Return the time by which a train counts at a point: its departure, or its arrival if it ends there."""
    arrival, departure = run.times(index)
    if index == len(run.way.points) - 1:
        return arrival
    return departure


def at_cap(cap: Cap, run: Run) -> Iterator[tuple[str, int]]:
    """Yield the point and time of each passage that a cap counts."""
    if cap.counted_at is None:
        return _entries_from_either_end(cap.points, run)
    return _passages_in_direction(cap.points, cap.counted_at, run)


def _entries_from_either_end(section: tuple[str, ...], run: Run) -> Iterator[tuple[str, int]]:
    for end, next_inside in ((section[0], section[1]), (section[-1], section[-2])):
        for index in indexes_of(end, run):
            if run.way.after(index) == next_inside:
                _, departure = run.times(index)
                yield end, departure


def _passages_in_direction(section: tuple[str, ...], point: str, run: Run) -> Iterator[tuple[str, int]]:
    # These are slices, so that they are empty at an end of the section.
    position = section.index(point)
    previous = section[:position][-1:]
    following = section[position + 1 : position + 2]
    for index in indexes_of(point, run):
        if run.way.before(index) in previous or run.way.after(index) in following:
            yield point, counted_time(run, index)


def in_tunnels(ban: MeetingBan, run: Run, network: Network) -> Iterator[tuple[Tunnel, int, int]]:
    """Yield each tunnel of the run in which the ban holds, with the times of entry and exit."""
    points = run.way.points
    for first, last in run.way.spells_on(ban.section.edges):
        for index in range(first, last):
            track = network.tracks[points[index], points[index + 1]]
            for tunnel, entry_m, exit_m in track.tunnels:
                if tunnel.length_m >= ban.min_length_m:
                    yield tunnel, run.time_beyond(index, entry_m), run.time_beyond(index, exit_m)
