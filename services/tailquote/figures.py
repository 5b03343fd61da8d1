"""Charts as plain data. A method says what to draw; the service decides how it looks."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import StrictFloat

from tailquote.records import Floats, Ints, Record

MOST_POINTS = 1000

Mark = Literal["line", "step", "points", "band", "bars", "vertical", "horizontal", "cells"]
Tone = Literal["normal", "alert", "muted"]


class Axis(Record):
    title: str
    unit: str | None = None
    """`money` stands for the data's currency and unit, and `share` is shown as a percentage."""
    log: bool = False


class Series(Record):
    """One thing drawn. A `vertical` rule has only x, and a `horizontal` one only y."""

    name: str
    mark: Mark
    x: tuple[StrictFloat, ...] | tuple[str, ...] = ()
    y: tuple[float, ...] = ()
    upper: tuple[float, ...] = ()
    """The top of a `band`, whose bottom is y."""
    values: tuple[float, ...] = ()
    """The shares that colour a map's `cells`."""
    tone: Tone = "normal"
    on_right: bool = False
    """Drawn against the figure's `right` axis."""

    @classmethod
    def of(
        cls,
        name: str,
        mark: Mark,
        x: ArrayLike,
        y: ArrayLike,
        *,
        upper: ArrayLike | None = None,
        tone: Tone = "normal",
    ) -> "Series":
        """Numbers against numbers, less what is not finite, thinned with the extremes kept."""
        columns = [np.asarray(v, dtype=np.float64) for v in (x, y, upper) if v is not None]
        finite = np.flatnonzero(np.logical_and.reduce([np.isfinite(v) for v in columns]))
        keep = finite[_thin(columns[0][finite], columns[1][finite])]
        xs, ys, *tops = (tuple(v[keep].tolist()) for v in columns)
        return cls(name=name, mark=mark, x=xs, y=ys, upper=tops[0] if tops else (), tone=tone)

    @classmethod
    def bars(
        cls, name: str, labels: Sequence[str], heights: ArrayLike, *, tone: Tone = "normal"
    ) -> "Series":
        y = tuple(np.asarray(heights, dtype=np.float64).tolist())
        return cls(name=name, mark="bars", x=tuple(labels), y=y, tone=tone)


class MapView(Record):
    """The least that a map must show, in degrees. Across the date line, `east` is above 180."""

    west: float
    east: float
    south: float
    north: float
    cell_degrees: float = 1
    """The side of each of the `cells`."""


class Figure(Record):
    name: str
    """Stable, in snake case."""
    title: str
    x: Axis
    y: Axis
    right: Axis | None = None
    """A second y axis, for series whose sizes would flatten the others."""
    series: tuple[Series, ...]
    note: str | None = None
    """One sentence on how to read it."""
    map: MapView | None = None
    """Set for a map, whose x is the longitude and whose y is the latitude."""


def _thin(x: Floats, y: Floats) -> Ints:
    """Both ends of both axes, and an even spread of the rest, in their own order."""
    if len(x) <= MOST_POINTS:
        return np.arange(len(x))
    ends = MOST_POINTS // 10
    chosen = [np.linspace(0, len(x) - 1, MOST_POINTS - 4 * ends).astype(np.intp)]
    for values in (x, y):
        order = np.argpartition(values, (ends, len(x) - ends))
        chosen += [order[:ends], order[-ends:]]
    return np.unique(np.concatenate(chosen))
