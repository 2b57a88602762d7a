"""Where and when a train passes a point."""

from allocator.domain.run import Run, Way


def indexes_of(point: str, way: Way) -> list[int]:
    """Return each index at which a way passes a point."""
    if point not in way.point_set:
        return []
    # Ways have hundreds of points, and a tuple's own methods search them much faster than a loop.
    indexes = [way.points.index(point)]
    for _ in range(way.points.count(point) - 1):
        indexes.append(way.points.index(point, indexes[-1] + 1))
    return indexes


def passing_time(run: Run, index: int) -> int:
    """Return the departure from a point of the way, or the arrival if the train ends there."""
    arrival, departure = run.times(index)
    ends_here = index == len(run.way.points) - 1
    return arrival if ends_here else departure
