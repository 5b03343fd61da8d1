"""Draws a figure that is a map, with its land inline.

Positions are projected here: a degree of longitude is drawn as long as it is in the middle of
the map. Vega then only scales them, and knows nothing of the date line.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from tailquote.figures import Figure, MapView, Series
from tailquote.records import Floats
from tailquote_app.charts import style
from tailquote_app.charts.land import land

HEIGHT = 350
_SEA, _LAND, _COAST = "#f1f6fb", "#e7e4dc", "#a9a498"
_DIGITS = 3
_NARROWEST_DEGREE = 0.2

Spec = dict[str, Any]


@dataclass(frozen=True)
class _Frame:
    west: float
    south: float
    east: float
    north: float
    narrowing: float
    """A degree of longitude ÷ a degree of latitude."""

    @classmethod
    def around(cls, view: MapView) -> Self:
        """The view, widened or heightened to the shape of the chart as far as the globe allows."""
        longitude, latitude = (view.west + view.east) / 2, (view.south + view.north) / 2
        narrowing = max(math.cos(math.radians(latitude)), _NARROWEST_DEGREE)
        shape = style.WIDTH / HEIGHT / narrowing
        width = min(max(view.east - view.west, (view.north - view.south) * shape), 360)
        height = max(view.north - view.south, width / shape)
        south, north = max(latitude - height / 2, -90), min(latitude + height / 2, 90)
        return cls(longitude - width / 2, south, longitude + width / 2, north, narrowing)

    @property
    def box(self) -> Any:
        return shapely.box(self.west, self.south, self.east, self.north)

    def turned(self, longitudes: ArrayLike) -> Floats:
        """The same meridians, as numbered on this map."""
        start = (self.west + self.east) / 2 - 180
        return np.asarray((np.asarray(longitudes) - start) % 360 + start)

    def feature(self, shape: Any, **properties: Any) -> Spec:
        scale = np.array([self.narrowing, 1])
        drawn = shapely.transform(shape, lambda points: (points * scale).round(_DIGITS))
        return {"type": "Feature", "geometry": shapely.geometry.mapping(drawn), **properties}

    def line(self, series: Series) -> Any:
        """What is in the frame of a line, which may leave by one side and return by the other."""
        longitudes = np.unwrap(self.turned(series.x), period=360)
        turns = [np.column_stack([longitudes + turn, series.y]) for turn in (-360, 0, 360)]
        return shapely.clip_by_rect(shapely.multilinestrings(turns), *self.box.bounds)


def to_map(figure: Figure, view: MapView) -> Spec:
    """The parts of a Vega-Lite spec that draw the map. Its rows are the features drawn."""
    frame = _Frame.around(view)
    rows = [frame.feature(frame.box, part="sea")]
    if len(countries := land(*frame.box.bounds)):
        rows.append(frame.feature(shapely.multipolygons(countries), part="land"))
    for series in sorted(figure.series, key=style.depth):
        rows += _features(frame, series, view.cell_degrees)

    drawn = {row.get("name") for row in rows}
    colours = style.colours([one for one in figure.series if one.name in drawn])
    by_name = {
        "field": "name",
        "type": "nominal",
        "scale": {"domain": list(colours), "range": list(colours.values())},
        "legend": {"title": None, "symbolType": "circle", "symbolStrokeWidth": 0},
    }
    parts = {row["part"] for row in rows}
    layers = [_layer("sea", {"fill": _SEA}), _layer("land", {"fill": _LAND})]
    if "cells" in parts:
        layers.append(_cells())
    layers.append(_layer("land", {"filled": False, "stroke": _COAST, "strokeWidth": 0.6}))
    if "line" in parts:
        mark = {"filled": False, "strokeWidth": 1.6, "strokeJoin": "round"}
        layers.append(_layer("line", mark, color=by_name, tooltip=[{"field": "name"}]))
    if "points" in parts:
        mark = {"type": "circle", "size": 45, "opacity": 0.9}
        place = {"longitude": {"field": "x"}, "latitude": {"field": "y"}}
        told = [{"field": name} for name in ("name", "latitude", "longitude")]
        layers.append(_layer("points", mark, color=by_name, tooltip=told, **place))
    return {
        "height": HEIGHT,
        "projection": {"type": "identity", "reflectY": True},
        "data": {"values": rows},
        "layer": layers,
    }


def _features(frame: _Frame, series: Series, size: float) -> list[Spec]:
    if series.mark == "line":
        line = frame.line(series)
        return [] if line.is_empty else [frame.feature(line, part="line", name=series.name)]
    rows = []
    for at, (x, y) in enumerate(zip(frame.turned(series.x).tolist(), series.y, strict=True)):
        if not (frame.west <= x <= frame.east and frame.south <= y <= frame.north):
            continue
        told = {"latitude": y, "longitude": series.x[at]}
        if series.mark == "cells":
            cell = shapely.box(x - size / 2, y - size / 2, x + size / 2, y + size / 2)
            value = float(f"{series.values[at]:.3g}")
            rows.append(frame.feature(cell, part="cells", value=value, **told))
        else:
            place = {"x": x * frame.narrowing, "y": y}
            rows.append({"part": "points", "name": series.name, **place, **told})
    return rows


def _layer(part: str, mark: Spec, **encoding: Any) -> Spec:
    return {
        "transform": [{"filter": {"field": "part", "equal": part}}],
        "mark": {"type": "geoshape", **mark},
        "encoding": encoding,
    }


def _cells() -> Spec:
    share = {"field": "value", "type": "quantitative"}
    fill = share | {
        "scale": {"scheme": "yelloworangered", "type": "sqrt", "zero": True},
        "legend": {"title": None, "format": ".2~p", "gradientLength": 240},
    }
    told = [share | {"format": ".3~p"}, {"field": "latitude"}, {"field": "longitude"}]
    return _layer("cells", {"opacity": 0.85}, fill=fill, tooltip=told)
