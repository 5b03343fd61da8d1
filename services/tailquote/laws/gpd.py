"""The generalised Pareto law. A Pareto tail above u is the case location u, scale γu."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import exprel

from tailquote.laws.base import Law
from tailquote.records import Floats, NonNegative, Positive

_EXPONENTIAL = 1e-100


class GpdLaw(Law):
    """P(X > x) = (1 + shape · (x − location) / scale)^(−1/shape) above the location.

    >>> round(GpdLaw(location=10, shape=0.5, scale=5).mean(), 12)
    20.0
    """

    kind: Literal["gpd"] = "gpd"
    location: NonNegative = 0
    """The smallest loss."""
    shape: Annotated[float, Field(strict=True, ge=-10, le=10)]
    """ξ, the tail index: higher is heavier, and the mean is infinite at 1 or more."""
    scale: Positive
    """σ, in the unit of the loss."""

    def survival(self, x: ArrayLike) -> Floats:
        if isinstance(x, float):
            return np.asarray(_one_survival(max(x - self.location, 0.0), self.shape, self.scale))
        excess = np.maximum(np.asarray(x, dtype=np.float64) - self.location, 0)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.asarray(np.exp(-gpd_hazard(excess, self.shape, self.scale)))

    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        start = self.location
        if isinstance(lower, float) and isinstance(upper, float):
            excesses = max(lower - start, 0.0), max(upper - start, 0.0)
            below = min(upper, start) - min(lower, start)
            return np.asarray(below + gpd_layer_mean(*excesses, self.shape, self.scale))
        low, high = np.maximum(lower, start) - start, np.maximum(upper, start) - start
        above = gpd_layer_mean(low, high, self.shape, self.scale)
        return np.asarray(np.minimum(upper, start) - np.minimum(lower, start) + above)

    def exceeded(self, chances: Floats) -> Floats:
        hazard = -np.log(chances)
        return np.asarray(self.location + self.scale * hazard * exprel(self.shape * hazard))

    @property
    def upper_bound(self) -> float:
        return self.location - self.scale / self.shape if self.shape < 0 else np.inf

    @property
    def tail_index(self) -> float:
        return max(self.shape, 0.0)

    @property
    def kinks(self) -> Floats:
        return np.array([self.location])


def gpd_hazard(excess: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """−ln P(X − location > excess). The caller silences the overflow that stands for 0 or 1."""
    z = np.divide(excess, scale)
    curved: Floats = np.divide(np.log1p(np.maximum(np.multiply(shape, z), -1)), shape)
    if isinstance(shape, float):
        return z if abs(shape) < _EXPONENTIAL else curved
    return np.where(np.abs(shape) < _EXPONENTIAL, z, curved)


def gpd_layer_mean(
    lower: ArrayLike, upper: ArrayLike, shape: ArrayLike, scale: ArrayLike
) -> Floats:
    """The integral of the survival function between two excesses. All four broadcast.

    Above `lower` the excess is again a GPD, with scale σ' = σ + ξ·lower. With H its hazard over
    the layer, the integral is S(lower) · σ' · H · exprel((ξ − 1)H), which has no cancellation
    and needs no special case at ξ = 0 or ξ = 1.
    """
    if (
        isinstance(lower, float)
        and isinstance(upper, float)
        and isinstance(shape, float)
        and isinstance(scale, float)
    ):
        return np.asarray(_one_layer_mean(float(lower), float(upper), float(shape), float(scale)))
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        is_one_layer = isinstance(lower, float) and isinstance(upper, float) and upper < math.inf
        if is_one_layer and isinstance(shape, np.ndarray) and shape.min(initial=1) > _EXPONENTIAL:
            return _under_heavy_tails(lower, upper, shape, scale)
        reach = np.exp(-gpd_hazard(lower, shape, scale))
        local = np.add(scale, np.multiply(shape, lower))
        hazard = gpd_hazard(np.subtract(upper, lower), shape, local)
        if isinstance(shape, float) and 0 <= shape != 1:
            # One heavy tail, as in most quotes, needs fewer steps.
            means = reach * local * np.expm1((shape - 1) * hazard) / (shape - 1)
            return np.where(reach > 0, means, 0.0)
        slack = np.subtract(1, shape)
        whole = np.where(slack > 0, 1 / slack, np.inf)
        span = np.where(np.isinf(hazard), whole, hazard * exprel(-slack * hazard))
        return np.where((reach > 0) & (local > 0), reach * local * span, 0.0)


def _under_heavy_tails(lower: Any, upper: Any, shapes: Floats, scales: ArrayLike) -> Floats:
    """One finite layer under many tails with no end, as an interval's search asks for."""
    rise = shapes * lower
    local = rise + scales
    reach = np.exp(np.log1p(rise / scales) / -shapes)
    hazard = np.log1p(shapes * (upper - lower) / local) / shapes
    return np.where(reach > 0, reach * local * hazard * exprel((shapes - 1) * hazard), 0.0)


# A quote asks for single values several times, and NumPy takes ten times as long over those.


def _one_hazard(excess: float, shape: float, scale: float) -> float:
    z = float(excess) / scale
    if abs(shape) < _EXPONENTIAL:
        return z
    return math.log1p(shape * z) / shape if shape * z > -1 else math.inf


def _one_survival(excess: float, shape: float, scale: float) -> float:
    return math.exp(-_one_hazard(excess, shape, scale))


def _one_layer_mean(lower: float, upper: float, shape: float, scale: float) -> float:
    reach, local = _one_survival(lower, shape, scale), scale + shape * lower
    if not (reach > 0 and local > 0):
        return 0.0
    hazard, slack = _one_hazard(upper - lower, shape, local), 1 - shape
    if hazard == math.inf:
        return reach * local / slack if slack > 0 else math.inf
    return reach * local * hazard * float(exprel(-slack * hazard))
