"""The generalised Pareto law. A Pareto tail above u is the case location u, scale γu."""

from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import exprel

from tailquote.laws.base import Law
from tailquote.records import Floats, NonNegative, Positive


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
        excess = np.maximum(np.asarray(x, dtype=np.float64) - self.location, 0)
        return np.asarray(np.exp(-_hazard(excess, self.shape, self.scale)))

    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        low = np.asarray(lower, dtype=np.float64) - self.location
        high = np.asarray(upper, dtype=np.float64) - self.location
        below = np.minimum(high, 0) - np.minimum(low, 0)
        above = gpd_layer_mean(np.maximum(low, 0), np.maximum(high, 0), self.shape, self.scale)
        return np.asarray(below + above)

    @property
    def upper_bound(self) -> float:
        return self.location - self.scale / self.shape if self.shape < 0 else np.inf

    @property
    def tail_index(self) -> float:
        return max(self.shape, 0.0)

    @property
    def kinks(self) -> Floats:
        return np.array([self.location])


def _hazard(excess: ArrayLike, shape: ArrayLike, scale: ArrayLike) -> Floats:
    """−ln P(X − location > excess)."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        z = np.divide(excess, scale)
        curved = np.log1p(np.maximum(np.multiply(shape, z), -1)) / shape
    return np.where(np.abs(shape) < 1e-100, z, curved)


def gpd_layer_mean(
    lower: ArrayLike, upper: ArrayLike, shape: ArrayLike, scale: ArrayLike
) -> Floats:
    """The integral of the survival function between two excesses. All four broadcast.

    Above `lower` the excess is again a GPD, with scale σ' = σ + ξ·lower. With H its hazard over
    the layer, the integral is S(lower) · σ' · H · exprel((ξ − 1)H), which has no cancellation
    and needs no special case at ξ = 0 or ξ = 1.
    """
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        reach = np.exp(-_hazard(lower, shape, scale))
        local = np.add(scale, np.multiply(shape, lower))
        hazard = _hazard(np.subtract(upper, lower), shape, local)
        slack = np.subtract(1, shape)
        whole = np.where(slack > 0, 1 / slack, np.inf)
        span = np.where(np.isinf(hazard), whole, hazard * exprel(-slack * hazard))
        return np.where((reach > 0) & (local > 0), reach * local * span, 0.0)
