"""A survival that is straight between knots on logarithmic axes: Pareto pieces, end to end."""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from tailquote.laws.base import Law
from tailquote.records import FloatArray, Floats, Ints


def piece_areas(
    start: ArrayLike, end: ArrayLike, first_hazard: ArrayLike, last_hazard: ArrayLike
) -> Floats:
    """The integral of a Pareto survival between two positive amounts. All four broadcast.

    A hazard is −ln P(X > x), here at the start and at the end.

    >>> round(float(piece_areas(1, 2, 0, np.log(4))), 12)  # the integral of 1 ÷ x²
    0.5
    """
    width = np.log1p(np.subtract(end, start) / start)
    growth = exprel(width - np.subtract(last_hazard, first_hazard))
    return np.asarray(np.exp(np.negative(first_hazard)) * (width * start) * growth)


class PiecewiseParetoLaw(Law):
    """No loss is below the first knot, and whatever would pass the last is paid at it.

    >>> law = PiecewiseParetoLaw(knots=[1, 2, 4], hazards=np.log([1, 4, 16]))
    >>> round(law.mean(), 12), round(float(law.survival(3)), 6), round(law.reaching(4), 6)
    (1.75, 0.111111, 0.0625)
    """

    kind: Literal["piecewise_pareto"] = "piecewise_pareto"
    knots: FloatArray
    """Positive and ascending."""
    hazards: FloatArray
    """−ln P(X ≥ knot), from 0."""

    @cached_property
    def _log_knots(self) -> Floats:
        return np.log(self.knots)

    def _hazard(self, x: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.log(x), self._log_knots, self.hazards))

    def survival(self, x: ArrayLike) -> Floats:
        passes = np.exp(-self._hazard(np.maximum(x, self.knots[0])))
        return np.where(np.less(x, self.knots[-1]), passes, 0.0)

    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        first, last = self.knots[0], self.knots[-1]
        ends = np.array(np.broadcast_arrays(lower, upper), dtype=np.float64)
        below = np.minimum(ends[1], first) - np.minimum(ends[0], first)
        low, high = ends = np.minimum(np.maximum(ends, first), last)
        # Each layer is a part of one piece, or parts of two with whole pieces between them.
        after_low = self.knots[:-1].searchsorted(low, side="right")
        before_high = np.maximum(self.knots.searchsorted(high, side="right") - 1, after_low)
        inner = np.minimum(self.knots[np.array([after_low, before_high])], high)
        cuts = np.array([low, *inner, high])
        hazards = self._hazard(cuts)
        parts = piece_areas(cuts[::2], cuts[1::2], hazards[::2], hazards[1::2]).sum(axis=0)
        return np.asarray(below + parts + self._between(after_low, before_high))

    def _between(self, start: Ints, end: Ints) -> Floats:
        """The integral of the survival between the knots at these positions."""
        before, after = self._areas
        # The difference of the smaller terms keeps the digits of a remote layer.
        from_zero, from_top = before[end], after[start]
        return np.where(from_zero < from_top, from_zero - before[start], from_top - after[end])

    @cached_property
    def _areas(self) -> tuple[Floats, Floats]:
        """That integral from the first knot to each, and from each to the last."""
        areas = piece_areas(self.knots[:-1], self.knots[1:], self.hazards[:-1], self.hazards[1:])
        return np.append(0.0, areas.cumsum()), np.append(areas[::-1].cumsum()[::-1], 0.0)

    def exceeded(self, chances: Floats) -> Floats:
        logs = np.interp(-np.log(chances), self.hazards, self._log_knots)
        return np.asarray(np.minimum(np.exp(logs), self.knots[-1]))

    @property
    def upper_bound(self) -> float:
        return float(self.knots[-1])

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        return self.knots[-1:], np.exp(-self.hazards[-1:])

    @property
    def kinks(self) -> Floats:
        return self.knots[:1]


class ParetoTable:
    """Many such laws on the same knots, whose means in one layer are found together."""

    def __init__(self, knots: Floats, hazards: Floats) -> None:
        """`hazards` has a row for each knot and a column for each law."""
        self.knots, self.hazards = knots, hazards
        self._areas = piece_areas(knots[:-1, None], knots[1:, None], hazards[:-1], hazards[1:])

    def law(self, number: int) -> PiecewiseParetoLaw:
        return PiecewiseParetoLaw.model_construct(knots=self.knots, hazards=self.hazards[:, number])

    def layer_means(self, lower: float, upper: float) -> Floats:
        """One mean for each law."""
        first, last = self.knots[0], self.knots[-1]
        low, high = (min(max(end, first), last) for end in (lower, upper))
        start, end = self.knots[1:-1].searchsorted([low, high], side="right")
        means = self._areas[start + 1 : end].sum(axis=0) + (min(upper, first) - min(lower, first))
        means += self._within(start, low, min(high, self.knots[start + 1]))
        if end > start:
            means += self._within(end, self.knots[end], high)
        return np.asarray(means)

    def _within(self, piece: int, low: float, high: float) -> Floats:
        start, hazard = self.knots[piece], self.hazards[piece]
        slope = (self.hazards[piece + 1] - hazard) / np.log(self.knots[piece + 1] / start)
        at_low, at_high = (hazard + slope * np.log(end / start) for end in (low, high))
        return piece_areas(low, high, at_low, at_high)
