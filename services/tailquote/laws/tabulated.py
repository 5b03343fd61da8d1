"""A continuous law that is costly to evaluate, tabulated once so that quotes are quick."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import ArrayLike

from tailquote.laws.base import Law
from tailquote.records import FloatArray, Floats, Ints

_DEGREE = 9
_NODES = (1 + chebyshev.chebpts2(_DEGREE + 1)) / 2
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(2 * _NODES - 1, _DEGREE))
_TO_POWERS = np.linalg.inv(polynomial.polyvander(2 * _NODES - 1, _DEGREE))
_TOLERANCE = 1e-7
_NEGLIGIBLE = 1e-25
_NARROWEST = 1e-9


class TabulatedLaw(Law):
    """P(X > x) as a polynomial between each pair of knots.

    >>> law, error = TabulatedLaw.of(lambda x: np.exp(-x), 1e-9, 50, most_points=2000)
    >>> round(law.mean(), 7), round(float(law.survival(2.0)), 7), error < 1e-7
    (1.0, 0.1353353, True)
    """

    kind: Literal["tabulated"] = "tabulated"
    knots: FloatArray
    """Ascending, from 0 to the largest payout."""
    heights: FloatArray
    """For each cell, the survival at its ten Chebyshev extreme points, both ends included."""

    @classmethod
    def of(
        cls, survival: Callable[[Floats], Floats], smallest: float, largest: float, most_points: int
    ) -> tuple[Self, float]:
        """The table of a survival function, and about the largest relative error that it leaves
        in the mean above any amount. Below `smallest` the table is a straight line up to 1.
        """
        knots = np.geomspace(smallest, largest, int(np.log2(largest / smallest)) + 2)
        starts, ends = knots[:-1], knots[1:]

        def sample(starts: Floats, ends: Floats) -> Floats:
            points = starts[:, None] + (ends - starts)[:, None] * _NODES
            return survival(points.ravel()).reshape(points.shape)

        heights = sample(starts, ends)
        spare = most_points // len(_NODES) - len(starts)
        while True:
            gaps = np.abs(heights @ _TO_SERIES[-2:].T).sum(axis=1)
            widths = ends - starts
            above = np.cumsum((widths * heights.mean(axis=1))[::-1])[::-1]
            errors = gaps * widths / (above + 1e-6 * above[0])
            rough = (gaps > _TOLERANCE * heights[:, -1] + _NEGLIGIBLE) & (
                widths > _NARROWEST * ends
            )
            # With few points to spare, spend them where a price would gain most.
            split = np.argsort(np.where(rough, -errors, np.inf))[: min(rough.sum(), spare // 4)]
            if not len(split):
                break
            spare -= 2 * len(split)
            middles = (starts[split] + ends[split]) / 2
            new = np.append(starts[split], middles), np.append(middles, ends[split])
            starts = np.append(np.delete(starts, split), new[0])
            ends = np.append(np.delete(ends, split), new[1])
            heights = np.vstack([np.delete(heights, split, axis=0), sample(*new)])
            order = np.argsort(starts)
            starts, ends, heights = starts[order], ends[order], heights[order]

        # A polynomial that has not settled may wave up and down, which a line cannot.
        waves = gaps > 0.01 * (heights[:, 0] - heights[:, -1])
        heights[waves] = _line(heights[waves, :1], heights[waves, -1:])
        used = max(int(np.count_nonzero(heights[:, 0] > 0)), 1)
        law = cls(
            knots=np.concatenate([[0.0], starts[:1], ends[:used]]),
            heights=np.vstack([_line(np.ones((1, 1)), heights[:1, :1]), heights[:used]]),
        )
        return law, float(errors.max(where=rough, initial=0.0))

    @cached_property
    def _powers(self) -> Floats:
        """Each cell's polynomial in t, which runs from −1 to 1 across it; one column a cell."""
        return _TO_POWERS @ self.heights.T

    @cached_property
    def _areas(self) -> Floats:
        """Likewise, the integral of the survival from t to the cell's end."""
        return np.asarray(-polynomial.polyint(self._powers, lbnd=1) * np.diff(self.knots) / 2)

    @cached_property
    def _beyond(self) -> Floats:
        """The integral of the survival past each cell."""
        cells = np.asarray(polynomial.polyval(-1.0, self._areas))
        return np.append(np.cumsum(cells[:0:-1])[::-1], 0.0)

    def _locate(self, x: Floats) -> tuple[Ints, Floats]:
        x = np.minimum(np.maximum(x, 0), self.knots[-1])
        cell = self.knots[1:-1].searchsorted(x, side="right")
        start = self.knots[cell]
        return cell, 2 * (x - start) / (self.knots[cell + 1] - start) - 1

    def survival(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=np.float64)
        cell, t = self._locate(x)
        chance = polynomial.polyval(t, self._powers[:, cell], tensor=False)
        return np.where(x < self.knots[-1], np.minimum(np.maximum(chance, 0), 1), 0.0)

    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        ends = np.array(np.broadcast_arrays(lower, upper), dtype=np.float64)
        cell, t = self._locate(ends)
        rest, beyond = polynomial.polyval(t, self._areas[:, cell], tensor=False), self._beyond[cell]
        means = (rest[0] - rest[1]) + (beyond[0] - beyond[1])
        # Near 0 the area past a cell dwarfs the cell's own, so there count from 0 instead.
        before = self._before[cell]
        near_zero = before[1] < beyond[0]
        means = np.where(near_zero, (rest[0] - rest[1]) + (before[1] - before[0]), means)
        negative = np.minimum(ends, 0)
        return np.asarray(np.maximum(means, 0) + (negative[1] - negative[0]))

    @cached_property
    def _before(self) -> Floats:
        """The integral of the survival up to each cell's end."""
        return np.asarray(np.cumsum(polynomial.polyval(-1.0, self._areas)))

    @property
    def upper_bound(self) -> float:
        return float(self.knots[-1])


def _line(start: Floats, end: Floats) -> Floats:
    return start + (end - start) * _NODES
