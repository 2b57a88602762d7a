"""When a train passes the places at which limits look."""

from collections.abc import Iterator

from allocator.domain.limits import Cap, MeetingBan, Quota
from allocator.domain.network.infrastructure import Tunnel
from allocator.domain.network.network import Network
from allocator.domain.run import Run


def indexes_of(point: str, run: Run) -> list[int]:
    return [index for index, passed in enumerate(run.way.points) if passed == point]


def _counted_time(run: Run, index: int) -> int:
    arrival, departure = run.times(index)
    return arrival if index == len(run.way.points) - 1 else departure


def at_cap(cap: Cap, run: Run) -> Iterator[tuple[str, int]]:
    """The point and time of each passage that a cap counts."""
    way, points = run.way, cap.points
    if cap.counted_at is None:
        for end, inward in ((points[0], points[1]), (points[-1], points[-2])):
            yield from ((end, run.times(at)[1]) for at in indexes_of(end, run) if way.after(at) == inward)
        return
    place = points.index(cap.counted_at)
    previous, following = points[:place][-1:], points[place + 1 : place + 2]
    for index in indexes_of(cap.counted_at, run):
        if way.before(index) in previous or way.after(index) in following:
            yield cap.counted_at, _counted_time(run, index)


def at_quota(quota: Quota, run: Run) -> Iterator[tuple[tuple[str, str], int]]:
    """The direction, as a word and a point, and the time of each passage."""
    points, via = run.way.points, quota.trains.via
    for index in indexes_of(quota.at, run):
        if via:
            direction = ("towards", max(via[0], via[-1], key=points.index))
        else:
            direction = ("to" if index == len(points) - 1 else "from", quota.at)
        yield direction, _counted_time(run, index)


def in_tunnels(ban: MeetingBan, run: Run, network: Network) -> Iterator[tuple[Tunnel, int, int]]:
    """Entry and exit of each tunnel in which the ban holds."""
    points = run.way.points
    for first, last in run.way.spells_on(ban.section.edges):
        for index in range(first, last):
            for tunnel, near, far in network.tracks[points[index], points[index + 1]].tunnels:
                if tunnel.length_m >= ban.min_length_m:
                    yield tunnel, run.time_beyond(index, near), run.time_beyond(index, far)
