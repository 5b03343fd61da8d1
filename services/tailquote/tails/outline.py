"""The edge of a tail's confidence region, kept so that any price gets its range with no refit."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import rel_entr

from tailquote.numerics.roots import step_to
from tailquote.records import FloatArray, Floats, Ints, Record

NO_DEVIANCE = 1e-7
"""Less spare deviance than this is rounding."""

_PATCH = 5
_ZOOMS = 2
# Takes five evenly spaced values to seventeen on the quartic through them.
_REFINE = np.vander(np.linspace(-2, 2, 17), _PATCH) @ np.linalg.inv(np.vander(np.arange(-2.0, 3)))


class TailPoint(NamedTuple):
    """P(X > u + y) = probability × (1 + shape × y ÷ scale)^(−1/shape)."""

    probability: float
    shape: float
    scale: float


class TailOutline(Record):
    """A grid over the shapes and scales that the data allow, with the range of p at each node.

    p is the probability of passing the threshold. The four arrays have one size: a row for each
    shape of a GPD, and a single row for a Pareto tail, whose scale follows from its shape.
    """

    shapes: FloatArray
    scales: FloatArray
    lowest_probabilities: FloatArray
    highest_probabilities: FloatArray

    @cached_property
    def shape_range(self) -> tuple[float, float]:
        """The confidence interval of the shape."""
        return float(self.shapes.min()), float(self.shapes.max())

    @cached_property
    def _log_scales(self) -> Floats:
        return np.log(self.scales)

    def extreme(
        self,
        value: Callable[[Floats, Floats, Floats], Floats],
        *,
        highest: bool,
        rising: bool = True,
    ) -> TailPoint:
        """The point of the region where `value(probability, shape, scale)` is highest or lowest.

        `value` works element by element on two-dimensional arrays, and may be infinite. It must
        be `rising` with the probability, or else falling. After one pass over the grid, two more
        look between the nodes around the best.
        """
        chances = self.highest_probabilities if highest == rising else self.lowest_probabilities
        shapes, log_scales = self.shapes, self._log_scales
        least, most = self.shape_range
        for zooms_left in range(_ZOOMS, -1, -1):
            values = value(chances, shapes, np.exp(log_scales))
            values = values if highest else -values
            row, column = divmod(int(values.argmax()), values.shape[1])
            if not zooms_left or math.isinf(values[row, column]):
                break
            grid = np.array([chances, shapes, log_scales])
            if len(values) > 1:
                # An end row may be a single point, which says nothing of the best column.
                column = int(values[min(max(row, 1), len(values) - 2)].argmax())
                grid = _REFINE @ grid[:, _around(row, len(values))]
            chances, shapes, log_scales = grid[:, :, _around(column, values.shape[1])] @ _REFINE.T
            chances = np.minimum(np.maximum(chances, 0), 1)
            shapes = np.minimum(np.maximum(shapes, least), most)
        best = row, column
        return TailPoint(float(chances[best]), float(shapes[best]), float(np.exp(log_scales[best])))


def _around(node: int, size: int) -> slice:
    start = min(max(node - _PATCH // 2, 0), size - _PATCH)
    return slice(start, start + _PATCH)


def across(low: float, high: float, nodes: int) -> Floats:
    """Nodes that crowd at both ends as a circle's do, so that an outline is smooth along them."""
    share = (1 - np.cos(np.linspace(0, np.pi, nodes))) / 2
    return np.asarray(low * (1 - share) + high * share)


def bernoulli_divergence(first: ArrayLike, second: ArrayLike) -> Floats:
    """KL(first‖second) between two probabilities of one event."""
    rest = rel_entr(np.subtract(1, first), np.subtract(1, second))
    return np.asarray(np.maximum(rel_entr(first, second) + rest, 0))


def probability_range(
    centre: ArrayLike, rows: int, spare: Floats, *, tilting: bool = False
) -> tuple[Floats, Floats]:
    """The two p at which 2 × rows × KL(centre‖p) uses up the `spare` deviance.

    With `tilting`, the divergence is KL(p‖centre).
    """
    middle = np.broadcast_to(centre, spare.shape).ravel()
    # The highest p is 1 − the lowest for the opposite event.
    starts = np.concatenate([middle, 1 - middle])
    usable = np.tile(np.where(spare > NO_DEVIANCE, spare, 0).ravel(), 2)
    roots = np.sqrt(np.where(starts > 0, usable, 0))

    def level(steps: Floats, at: Ints) -> Floats:
        pair = starts[at], starts[at] * np.exp(-steps)
        return np.sqrt(2 * rows * bernoulli_divergence(*(pair[::-1] if tilting else pair)))

    guess = roots * np.sqrt((1 - starts + 1 / rows) / (rows * starts + 1))
    lowest, opposite = np.split(starts * np.exp(-step_to(level, roots, guess, 50)), 2)
    return lowest.reshape(spare.shape), 1 - opposite.reshape(spare.shape)
