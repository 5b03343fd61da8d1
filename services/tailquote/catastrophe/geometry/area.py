"""A GeoJSON polygon. Its edges are straight in longitude and latitude, as RFC 7946 has them."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from tailquote.records import Bools, Floats, Real, Record

MOST_CORNERS = 10_000

_Position = Annotated[tuple[Real, ...], Field(min_length=2, max_length=3)]
_Outline = Annotated[tuple[_Position, ...], Field(min_length=4, max_length=MOST_CORNERS)]
_Polygon = Annotated[tuple[_Outline, ...], Field(min_length=1, max_length=100)]
_Polygons = Annotated[tuple[_Polygon, ...], Field(min_length=1, max_length=100)]
# An area may be written on either side of the date line, so a point is tried on both.
_TURNS = (-360.0, 0.0, 360.0)


class Area(Record):
    """A GeoJSON `Polygon` or `MultiPolygon`, or a `Feature` that holds one."""

    type: Literal["Polygon", "MultiPolygon"] = "Polygon"
    coordinates: _Polygon | _Polygons
    """Longitude, then latitude. An edge of over 180° is taken to cross the date line."""

    @model_validator(mode="before")
    @classmethod
    def _geometry_alone(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        if given.get("type") == "Feature" and isinstance(given.get("geometry"), Mapping):
            given = given["geometry"]
        return {name: value for name, value in given.items() if name != "bbox"}

    @model_validator(mode="after")
    def _is_a_polygon(self) -> Self:
        if shapely.get_num_coordinates(self.shape) > MOST_CORNERS:
            raise ValueError(f"the area has over {MOST_CORNERS:,} corners; simplify it")
        return self

    @property
    def polygons(self) -> Any:
        """The coordinates as a `MultiPolygon` has them."""
        is_single = isinstance(self.coordinates[0][0][0], float)
        return (self.coordinates,) if is_single else self.coordinates

    @cached_property
    def shape(self) -> Any:
        """As a shapely geometry, prepared for many questions."""
        parts = [_polygon(outlines) for outlines in self.polygons]
        shape = shapely.union_all(parts)
        shapely.prepare(shape)
        return shape

    def outlines(self) -> list[tuple[Floats, Floats]]:
        """The latitudes and longitudes of each boundary, to draw it."""
        lines = shapely.get_parts(shapely.segmentize(self.shape.boundary, 1.0))
        corners = map(shapely.get_coordinates, lines)
        return [(line[:, 1], line[:, 0]) for line in corners]

    def holds(self, latitudes: Floats, longitudes: Floats, *, margin: float = 0) -> Bools:
        """Which points are inside or on the boundary.

        With a `margin` in degrees of latitude, it also gives every point that is that near, and
        some that are further.
        """
        shape = self.shape
        if margin:
            west, south, east, north = shape.bounds
            furthest = min(max(-south, north) + margin, 89.9)
            wide = margin / np.cos(np.radians(furthest))
            shape = shapely.box(west - wide, south - margin, east + wide, north + margin)
        found = [shapely.intersects_xy(shape, longitudes + turn, latitudes) for turn in _TURNS]
        return np.asarray(np.logical_or.reduce(found))

    def crossed(self, latitudes: Floats, longitudes: Floats) -> tuple[Floats, Floats]:
        """How far along each line, from 0 to 1, it is first and last inside the area.

        Both arrays are lines × 2, for the two ends. A line that misses has its first above its
        last.
        """
        first, last = np.full(len(latitudes), np.inf), np.full(len(latitudes), -np.inf)
        west, south, east, north = self.shape.bounds
        longitudes = np.unwrap(longitudes, period=360)
        in_band = (latitudes.max(axis=1) >= south) & (latitudes.min(axis=1) <= north)
        for turn in _TURNS:
            turned = longitudes + turn
            at = np.flatnonzero(
                in_band & (turned.max(axis=1) >= west) & (turned.min(axis=1) <= east)
            )
            enters, leaves = self._span(np.stack([turned[at], latitudes[at]], axis=-1))
            first[at], last[at] = np.minimum(first[at], enters), np.maximum(last[at], leaves)
        return first, last

    def _span(self, ends: Floats) -> tuple[Floats, Floats]:
        """`crossed` for lines × 2 ends × (longitude, latitude), with no date line."""
        starts_in, stops_in = shapely.intersects_xy(self.shape, ends[..., 0], ends[..., 1]).T
        first, last = np.where(starts_in, 0.0, np.inf), np.where(stops_in, 1.0, -np.inf)
        steps = ends[:, 1] - ends[:, 0]
        open_ = np.flatnonzero(~(starts_in & stops_in) & steps.any(axis=1))
        lines = shapely.linestrings(ends[open_])
        meets = shapely.intersects(self.shape, lines)
        pieces = shapely.intersection(lines[meets], self.shape)
        points, piece = shapely.get_coordinates(pieces, return_index=True)
        line = open_[meets][piece]
        step = steps[line]
        along = np.clip(np.vecdot(points - ends[line, 0], step) / np.vecdot(step, step), 0, 1)
        np.minimum.at(first, line, along)
        np.maximum.at(last, line, along)
        return first, last


def _polygon(outlines: Any) -> Any:
    """A valid shapely polygon, whose longitudes run on across the date line."""
    rings: list[Floats] = []
    for outline in outlines:
        corners = np.array([position[:2] for position in outline], dtype=np.float64)
        longitudes, latitudes = corners.T
        if np.abs(latitudes).max() > 90 or longitudes.min() < -360 or longitudes.max() > 360:
            raise ValueError(
                "a corner of the area is off the globe; GeoJSON gives the longitude first, then "
                "the latitude"
            )
        # An edge from −180 to 180 goes all the way round, and is left as it is.
        steps = np.diff(longitudes)
        jumps = np.where((np.abs(steps) > 180) & (np.abs(steps) != 360), np.sign(steps), 0)
        longitudes[1:] -= 360 * np.cumsum(jumps)
        if rings:
            longitudes -= 360 * np.round((longitudes.mean() - rings[0][:, 0].mean()) / 360)
        if not np.allclose(corners[0], corners[-1], rtol=0, atol=1e-9):
            raise ValueError("each outline of the area must end at the corner where it starts")
        rings.append(corners)
    polygon = shapely.Polygon(rings[0], rings[1:])
    if not polygon.is_valid:
        raise ValueError(
            f"the area is not a valid polygon ({shapely.is_valid_reason(polygon)}); list its "
            "corners in order, with no edges that cross"
        )
    return polygon
