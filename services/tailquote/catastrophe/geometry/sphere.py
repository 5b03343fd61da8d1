"""Positions as unit vectors, which know nothing of the date line or the poles.

A distance is an angle in radians unless its name ends in `_km`.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from tailquote.records import Floats, Ints

EARTH_RADIUS_KM = 6371.0088


def unit_vectors(latitudes: ArrayLike, longitudes: ArrayLike) -> Floats:
    """Degrees to vectors, which lie along a new last axis of length 3."""
    north, east = np.radians(latitudes), np.radians(longitudes)
    level = np.cos(north)
    return np.stack([level * np.cos(east), level * np.sin(east), np.sin(north)], axis=-1)


def degrees_of(points: Floats) -> tuple[Floats, Floats]:
    """Vectors to latitudes and longitudes, the latter from −180 to 180."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def distance(first: Floats, second: Floats) -> Floats:
    """The great-circle angle between vectors, accurate however close they are.

    >>> miami, tampa = unit_vectors([25.76, 27.95], [-80.19, -82.46])
    >>> round(float(EARTH_RADIUS_KM * distance(miami, tampa)))
    332
    """
    apart, together = first - second, first + second
    return np.asarray(2 * np.arctan2(_length(apart), _length(together)))


def _length(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.vecdot(vectors, vectors)))


def east_and_north(points: Floats) -> tuple[Floats, Floats]:
    """The two unit vectors that lie along the ground at each point."""
    longitudes = np.arctan2(points[..., 1], points[..., 0])
    east = np.stack([-np.sin(longitudes), np.cos(longitudes), np.zeros_like(longitudes)], axis=-1)
    return east, np.cross(points, east)


def travel(points: Floats, headings: Floats, angles: ArrayLike) -> Floats:
    """Where one arrives from each point, along the great circle that starts on its heading."""
    turned = np.asarray(angles)[..., None]
    return np.asarray(points * np.cos(turned) + headings * np.sin(turned))


def circle(latitude: float, longitude: float, radius_km: float) -> tuple[Floats, Floats]:
    """Latitudes and longitudes that draw a ring."""
    centre = unit_vectors(latitude, longitude)
    east, north = east_and_north(centre)
    headings = travel(north, east, np.linspace(0, 2 * np.pi, 49))
    return degrees_of(travel(centre, headings, radius_km / EARTH_RADIUS_KM))


class PointIndex:
    """Finds which of many points (points × 3) are near a few others."""

    def __init__(self, points: Floats) -> None:
        self._tree = KDTree(points)

    def near(self, centres: Floats, radius: float) -> tuple[Ints, Ints]:
        """Each pair within `radius`, as its centre's position and its point's."""
        pairs = KDTree(centres).sparse_distance_matrix(
            self._tree, _chord(radius), output_type="ndarray"
        )
        return pairs["i"], pairs["j"]

    def count_near(self, centres: Floats, radius: float) -> Ints:
        """How many points lie within `radius` of each centre."""
        return np.asarray(self._tree.query_ball_point(centres, _chord(radius), return_length=True))

    def nearest(self, points: Floats) -> Ints:
        """The position of the indexed point that is closest to each of these."""
        return np.asarray(self._tree.query(points)[1])


def _chord(angle: float) -> float:
    return 2 * math.sin(min(angle, math.pi) / 2)
