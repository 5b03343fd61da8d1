"""The textbook laws of a loss, other than the generalised Pareto."""

from abc import abstractmethod
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field
from scipy.special import gamma, gammainc, gammaincc, gammainccinv, ndtr, ndtri

from tailquote.laws.base import Law
from tailquote.laws.gpd import GpdLaw
from tailquote.records import Floats, Positive

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


class ParetoLaw(Law):
    """P(X > x) = (minimum ÷ x)^shape above the minimum.

    >>> round(ParetoLaw(minimum=10, shape=3).mean(), 12)
    15.0
    """

    kind: Literal["pareto"] = "pareto"
    minimum: Positive
    """The smallest loss."""
    shape: Annotated[float, Field(strict=True, ge=0.1, le=1000)]
    """α: lower is heavier, and the mean is infinite at 1 or less. The tail index is 1 ÷ α."""

    @cached_property
    def _gpd(self) -> GpdLaw:
        return GpdLaw.model_construct(
            location=self.minimum, shape=1 / self.shape, scale=self.minimum / self.shape
        )

    def survival(self, x: ArrayLike) -> Floats:
        return self._gpd.survival(x)

    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        return self._gpd.layer_mean(lower, upper)

    def exceeded(self, chances: Floats) -> Floats:
        return self._gpd.exceeded(chances)

    @property
    def upper_bound(self) -> float:
        return np.inf

    @property
    def tail_index(self) -> float:
        return 1 / self.shape

    @property
    def kinks(self) -> Floats:
        return self._gpd.kinks


class _PartialMeanLaw(Law):
    """A smooth law on (0, ∞) whose partial means have a closed form."""

    @abstractmethod
    def _partial_mean(self, x: Floats, *, above: bool) -> Floats:
        """E[X; X > x], or E[X; X ≤ x]."""

    @property
    def upper_bound(self) -> float:
        return np.inf

    def layer_mean(self, lower: ArrayLike, upper: ArrayLike) -> Floats:
        ends = np.array(np.broadcast_arrays(lower, upper), dtype=np.float64)
        shape, ends = ends.shape[1:], ends.reshape(2, -1)
        x = np.clip(ends, 0, np.finfo(float).max)
        below, above = self._partial_mean(x, above=False), self._partial_mean(x, above=True)
        capped = x * self.survival(x)
        # Of the two ways to take the difference, use the one with the smaller terms.
        from_zero, from_top = below[1] + capped[1], above[0]
        inside = np.where(from_zero < from_top, below[1] - below[0], above[0] - above[1])
        means = inside + capped[1] - capped[0]
        thin = (means < 1e-4 * np.minimum(from_zero, from_top)) & (x[1] - x[0] < 0.01 * x[0])
        if thin.any():
            half = (x[1, thin] - x[0, thin]) / 2
            points = x[0, thin, None] + half[:, None] * (1 + _NODES)
            means[thin] = half * (self.survival(points) @ _WEIGHTS)
        negative = np.minimum(ends, 0)
        return np.asarray((np.maximum(means, 0) + (negative[1] - negative[0])).reshape(shape))


class LognormalLaw(_PartialMeanLaw):
    """ln X is normal.

    >>> round(LognormalLaw(log_mean=0, log_deviation=2).mean(), 6)
    7.389056
    """

    kind: Literal["lognormal"] = "lognormal"
    log_mean: Annotated[float, Field(strict=True, ge=-60, le=60)]
    """μ, the mean of ln X."""
    log_deviation: Annotated[float, Field(strict=True, ge=0.01, le=6)]
    """σ, the standard deviation of ln X."""

    def _score(self, x: ArrayLike) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray((np.log(np.maximum(x, 0.0)) - self.log_mean) / self.log_deviation)

    def survival(self, x: ArrayLike) -> Floats:
        return np.asarray(ndtr(-self._score(x)))

    def exceeded(self, chances: Floats) -> Floats:
        return np.asarray(np.exp(self.log_mean - self.log_deviation * ndtri(chances)))

    def _partial_mean(self, x: Floats, *, above: bool) -> Floats:
        score = self._score(x) - self.log_deviation
        mean = np.exp(self.log_mean + self.log_deviation**2 / 2)
        return np.asarray(mean * ndtr(-score if above else score))


class GammaLaw(_PartialMeanLaw):
    """The density is proportional to x^(shape − 1) · exp(−x ÷ scale).

    >>> round(GammaLaw(shape=2, scale=5).mean(), 12)
    10.0
    """

    kind: Literal["gamma"] = "gamma"
    shape: Annotated[float, Field(strict=True, ge=1e-3, le=1e4)]
    """1 ÷ the squared coefficient of variation."""
    scale: Positive
    """The mean ÷ shape."""

    def _scaled(self, x: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(np.maximum(x, 0.0) / self.scale)

    def survival(self, x: ArrayLike) -> Floats:
        return np.asarray(gammaincc(self.shape, self._scaled(x)))

    def exceeded(self, chances: Floats) -> Floats:
        return np.asarray(self.scale * gammainccinv(self.shape, chances))

    def _partial_mean(self, x: Floats, *, above: bool) -> Floats:
        share = (gammaincc if above else gammainc)(self.shape + 1, self._scaled(x))
        return np.asarray(self.shape * self.scale * share)


class WeibullLaw(_PartialMeanLaw):
    """P(X > x) = exp(−(x ÷ scale)^shape).

    >>> round(WeibullLaw(shape=0.5, scale=5).mean(), 12)
    10.0
    """

    kind: Literal["weibull"] = "weibull"
    shape: Annotated[float, Field(strict=True, ge=0.1, le=100)]
    """Below 1 the tail is heavier than exponential."""
    scale: Positive
    """The loss that 36.8% of events exceed."""

    def _hazard(self, x: ArrayLike) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray((np.maximum(x, 0.0) / self.scale) ** self.shape)

    def survival(self, x: ArrayLike) -> Floats:
        return np.asarray(np.exp(-self._hazard(x)))

    def exceeded(self, chances: Floats) -> Floats:
        return np.asarray(self.scale * (-np.log(chances)) ** (1 / self.shape))

    def _partial_mean(self, x: Floats, *, above: bool) -> Floats:
        order = 1 + 1 / self.shape
        share = (gammaincc if above else gammainc)(order, self._hazard(x))
        return np.asarray(self.scale * gamma(order) * share)
