"""Distances between positions, which are latitude and longitude in degrees."""

from math import asin, cos, hypot, radians, sin, sqrt

import numpy as np
from numpy.typing import NDArray

Position = tuple[float, float]
_EARTH_KM = 6371


def position_of(latitude: str, longitude: str) -> Position | None:
    """Read a position, or give None unless both texts are degrees. 0, 0 is what exporters write for "unknown"."""
    try:
        north, east = float(latitude), float(longitude)
    except ValueError:
        return None
    return (north, east) if abs(north) <= 90 and abs(east) <= 180 and (north or east) else None


def air_km(a: Position, b: Position) -> float:
    """Give the great-circle distance between two positions, by the haversine formula."""
    north, east = sin(radians(b[0] - a[0]) / 2), sin(radians(b[1] - a[1]) / 2)
    return 2 * _EARTH_KM * asin(min(1, sqrt(north**2 + cos(radians(a[0])) * cos(radians(b[0])) * east**2)))


def air_km_to_each(position: Position, others: NDArray[np.float64]) -> NDArray[np.float64]:
    """The `air_km` from one position to each row of an array."""
    north, east = np.sin(np.radians(others - position) / 2).T
    narrowing = cos(radians(position[0])) * np.cos(np.radians(others[:, 0]))
    half_chord = np.minimum(1, np.sqrt(north**2 + narrowing * east**2))
    km: NDArray[np.float64] = 2 * _EARTH_KM * np.arcsin(half_chord)
    return km


def km_from_segment(point: Position, start: Position, end: Position) -> float:
    """Give the distance of a point from a straight segment, on a flat map, which is exact enough between neighbours."""
    narrowing = cos(radians(point[0]))
    # The point is the origin of the map.
    x, y = (start[1] - point[1]) * narrowing, start[0] - point[0]
    far_x, far_y = (end[1] - point[1]) * narrowing, end[0] - point[0]
    dx, dy = far_x - x, far_y - y
    share = 0.0  # of the segment, up to where it is nearest
    if dx or dy:
        share = min(1, max(0, -(x * dx + y * dy) / (dx * dx + dy * dy)))
    return radians(hypot(x + share * dx, y + share * dy)) * _EARTH_KM
